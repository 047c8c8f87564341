"""The robot's own nodes, on models of its devices."""

import os
import signal
import subprocess

import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rufa_msgs.msg import Action, Status
from sensor_msgs.msg import CameraInfo, Image, Range
from sensor_msgs.srv import SetCameraInfo
from std_msgs.msg import Bool, String
from tf2_msgs.msg import TFMessage

from support.bases import LATCHED
from support.command import ROOT
from support.graph import seconds

PI = ROOT / "config/robots/pi.yaml"
LEFT = {"pwm_channel": 0, "forward_pin": 20, "backward_pin": 21, "encoder_pins": [5, 6]}
RIGHT = {"pwm_channel": 1, "forward_pin": 19, "backward_pin": 26, "encoder_pins": [7, 8]}


def motors(left, right):
    return {
        f"{side}.{name}": value
        for side, motor in (("left", left), ("right", right))
        for name, value in motor.items()
    }


def start_base(graph, driver=None):
    return graph.start("base_driver", {"board": "model", **(driver or {})}), graph.start(
        "supervisor", {"board": "model"}
    )


def check(graph, **parameters):
    node = graph.start("bringup_check", {"camera": False, "listen_for": 60, **parameters})
    return graph.exit_status(node), node.log


@pytest.mark.parametrize(
    ("driver", "finding"),
    [
        ({}, "Faults found: 0"),
        ({"left.encoder_pins": [6, 5]}, "FAULT  the left encoder counts against its motor"),
        (
            motors(LEFT, {**RIGHT, "forward_pin": 26, "backward_pin": 19, "encoder_pins": [8, 7]}),
            "one motor is reversed, the right",
        ),
        ({**motors(RIGHT, LEFT), "gyro": True}, "FAULT  the robot turned right when told left"),
        ({"model.mirrored_compass": True, "gyro": True}, "FAULT  the compass is mirrored"),
        ({"model.hard_iron": 12e-6, "model.compass": "QMC5883P"}, "FAULT  the compass is uncalibrated"),
    ],
    ids=["sound", "encoder", "reversed", "swapped", "mirrored", "uncalibrated"],
)
def test_the_bringup_check_names_what_is_miswired(graph, driver, finding):
    start_base(graph, driver)
    for executable in ("fusion", "bridge"):
        graph.start(executable, {"use_sim_time": True})
    status, log = check(graph, drive=True)
    assert finding in log
    assert status == (1 if driver else 0)


def test_the_bringup_check_takes_the_compass_as_fusion_does(graph):
    start_base(graph, {"model.mirrored_compass": True, "gyro": True})
    graph.start("fusion", {"use_sim_time": True, "compass.rotation": [3.1416, 0.0, 0.0]})
    graph.start("bridge", {"use_sim_time": True})
    status, log = check(graph, drive=True)
    assert status == 0 and "wheels.scale_error: 0.0" in log


def test_the_bringup_check_names_silence_and_mismatches(graph):
    graph.publisher(String, "/odom", subscribers=0)
    graph.publisher(Action, "/actions_topic", qos_profile_sensor_data, subscribers=0)
    frames = graph.publisher(Image, "/camera/image_raw", subscribers=0)
    blank = Image(width=64, height=48, step=64, encoding="mono8", data=bytes(64 * 48))
    server = graph.start("aruco_server")
    graph.until(lambda: "calibrat" in server.log, "the server's own warning", lambda: frames.publish(blank))
    node = graph.start("bringup_check", {"listen_for": 8})
    graph.until(lambda: node.poll() is not None, "the check", lambda: frames.publish(blank))
    assert node.returncode == 1
    for finding in [
        "/imu/mag is silent",
        "/odom is published as std_msgs/msg/String",
        "/actions_topic with best-effort QoS",
        "calibrat",
    ]:
        assert any(finding in line for line in node.log.splitlines() if line.startswith("FAULT")), finding


def test_the_supervisor_cuts_a_frozen_driver_and_the_driver_stops_without_its_supervisor(graph):
    driver, supervisor = start_base(graph)
    enabled, odometry = graph.collect(Bool, "/motors_enabled"), graph.collect(Odometry, "/odom")
    commands, spin = graph.publisher(Twist, "/cmd_vel"), Twist()
    spin.angular.z = 1.0

    def until(condition, what):
        graph.until(
            lambda: enabled and len(odometry) > 10 and condition(), what, lambda: commands.publish(spin)
        )

    until(lambda: odometry[-1].twist.twist.angular.z > 0.8, "a spin")
    driver.send_signal(signal.SIGSTOP)
    until(lambda: len(enabled) > 5 and not any(line.data for line in enabled[-5:]), "the enable line to fall")
    driver.send_signal(signal.SIGCONT)
    until(lambda: enabled[-1].data and odometry[-1].twist.twist.angular.z > 0.8, "the driver to rejoin")
    supervisor.send_signal(signal.SIGSTOP)
    until(lambda: all(each.twist.twist.angular.z == 0 for each in odometry[-10:]), "the wheels to stop")


@pytest.mark.parametrize(
    "behaviour", ["forager", "situational_planner", "line_planner", "bug_navigator", "tile_carrier"]
)
def test_each_behaviour_starts_from_the_robots_launch_file(graph, behaviour):
    statuses = graph.collect(Status, "/red/status")
    launch = graph.launch(
        "robot.launch.xml", behaviour=behaviour, board="model", camera="false", namespace="red"
    )
    graph.until(lambda: len(statuses) > 10 or launch.poll() is not None, "the behaviour to answer")
    assert launch.poll() is None
    assert "ended with status" not in launch.log


def test_a_robot_in_a_namespace_has_its_own_frames_and_publishes_where_its_sensors_are(graph):
    fixed, moving = graph.collect(TFMessage, "/tf_static", LATCHED), graph.collect(TFMessage, "/tf")
    pings, description = (
        graph.collect(Range, "/red/sonar/front"),
        graph.collect(String, "/red/robot_description", LATCHED),
    )
    graph.launch("robot.launch.xml", board="model", camera="false", markers="false", namespace="red")
    graph.until(lambda: fixed and moving and pings and description, "the frames")
    parents = {
        each.child_frame_id: each.header.frame_id for each in fixed[0].transforms + moving[0].transforms
    }
    assert (parents[pings[0].header.frame_id], parents["red/base_link"]) == ("red/base_link", "red/odom")
    assert {"red/imu", "red/compass", "red/camera_optical_frame"} < parents.keys()


def test_a_robot_file_that_is_missing_ends_the_launch(graph):
    launch = graph.launch("robot.launch.xml", robot="absent.yaml")
    assert graph.exit_status(launch) != 0
    assert "absent.yaml" in launch.log


def test_the_installer_sets_a_pi_up_and_can_be_run_again(tmp_path):
    boot, workspace = tmp_path / "boot/firmware/config.txt", tmp_path / "workspace"
    for file in (boot, workspace / "install/setup.bash"):
        file.parent.mkdir(parents=True)
        file.write_text("[pi4]\narm_boost=1")
    command = ["bash", ROOT / "config/pi/install", PI, workspace, "behaviour:=bug_navigator"]
    for _ in range(2):
        subprocess.run(command, env={**os.environ, "DESTDIR": tmp_path, "SUDO_USER": "ada"}, check=True)
    assert boot.read_text() == "[pi4]\narm_boost=1\n\n[all]\ndtoverlay=\ninclude rufa.txt\n"
    assert "dtparam=strict_gpiod" in boot.with_name("rufa.txt").read_text()
    assert "RemoveIPC=no" in (tmp_path / "etc/systemd/logind.conf.d/rufa.conf").read_text()
    assert 'SUBSYSTEM=="pwm"' in (tmp_path / "etc/udev/rules.d/60-rufa.rules").read_text()
    unit = (tmp_path / "etc/systemd/system/rufa.service").read_text()
    assert "User=ada" in unit and f'ROBOT={PI} "ARGUMENTS=behaviour:=bug_navigator"' in unit


def test_the_robots_file_holds_the_drivers_defaults(graph):
    start_base(graph)
    for name, value in yaml.safe_load(PI.read_text())["base_driver"]["ros__parameters"].items():
        for key, expected in value.items() if isinstance(value, dict) else [("", value)]:
            assert graph.get_parameter("/base_driver", f"{name}.{key}".strip(".")) == expected


@pytest.mark.parametrize(
    ("executable", "parameters", "remedy"),
    [
        ("camera", {"device": "/dev/video99"}, "plug one in"),
        ("base_driver", {"gpio_chip": "absent"}, "set `gpio_chip`"),
    ],
)
def test_missing_hardware_is_an_error_with_its_remedy(graph, executable, parameters, remedy):
    node = graph.start(executable, parameters)
    assert graph.exit_status(node) == 2
    assert remedy in node.log


def test_the_camera_node_publishes_what_opencv_captures(graph):
    for index in range(3000):
        (graph.folder / f"{index:04}.pgm").write_bytes(b"P5 32 24 255\n" + bytes([200]) * 768)
    frames = graph.collect(Image, "/camera/image_raw")
    # It ends with its pictures, perhaps before it has been discovered; the launch file would start it again.
    cameras = []
    graph.until(
        lambda: frames,
        "a frame",
        lambda: all(camera.poll() is not None for camera in cameras)
        and cameras.append(graph.start("camera", {"device": "./%04d.pgm"})),
    )
    assert (frames[0].width, frames[0].height, frames[0].encoding) == (32, 24, "mono8")
    assert abs(frames[0].data[100] - 200) <= 2


def endless_camera(graph, name):
    """A camera node on a pipe of video."""
    os.mkfifo(graph.folder / name)
    frames = "while printf 'FRAME\\n%768s' ''; do sleep 0.02; done"
    graph.run("sh", "-c", f"exec >{name}; echo YUV4MPEG2 W32 H24 F1:1 Cmono; {frames}")
    return graph.start("camera", {"device": f"./{name}"})


def test_the_camera_node_keeps_the_calibration_that_it_is_given(graph):
    calibrations, camera = (
        graph.collect(CameraInfo, "/camera/camera_info"),
        endless_camera(graph, "first.y4m"),
    )
    blank = graph.call(SetCameraInfo, "/camera/set_camera_info")
    assert not blank.success and "focal" in blank.status_message
    given = CameraInfo(width=32, height=24, distortion_model="plumb_bob", d=[0.1, 0.0, 0.0, 0.0, 0.0])
    given.k = [30.0, 0.0, 16.0, 0.0, 30.0, 12.0, 0.0, 0.0, 1.0]
    assert graph.call(SetCameraInfo, "/camera/set_camera_info", camera_info=given).success
    camera.terminate()
    graph.exit_status(camera)
    stopped = graph.node.get_clock().now().to_msg()
    endless_camera(graph, "second.y4m")
    graph.until(
        lambda: calibrations and seconds(calibrations[-1].header.stamp) > seconds(stopped), "it again"
    )
    assert (list(calibrations[-1].k), calibrations[-1].d) == (list(given.k), given.d)
