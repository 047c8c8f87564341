"""aruco_server, with cameras as they really behave."""

import json
import math
import signal

import numpy as np
import pytest
from rclpy.qos import qos_profile_sensor_data
from rufa_msgs.msg import Markers
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from tf2_msgs.msg import TFMessage

from support.command import ROOT
from support.pictures import camera_matrix, pgm, picture


class Camera:
    """A best-effort publisher, and what the node makes of its frames."""

    def __init__(self, graph, parameters=None, compressed=False):
        self.graph, self.second = graph, 0
        self.node = graph.start("aruco_server", parameters)
        self.found = graph.collect(Markers, "markers")
        kind, topic = (CompressedImage, "/compressed") if compressed else (Image, "")
        self.frames = graph.publisher(kind, f"camera/image_raw{topic}", qos_profile_sensor_data)
        self.calibration = graph.publisher(CameraInfo, "camera/camera_info", qos_profile_sensor_data)

    def show(self, frame, calibration=None, until=lambda markers: True):
        """The markers of this frame, which is sent again until it is answered so."""
        self.second += 1
        frame.header.stamp.sec, frame.header.frame_id = self.second, "optical"

        def send():
            if calibration:
                self.calibration.publish(calibration)
            self.frames.publish(frame)

        def is_answered():
            return (
                self.found
                and self.found[-1].header.stamp.sec == self.second
                and until(self.found[-1].markers)
            )

        self.graph.until(is_answered, "markers", meanwhile=send)
        return self.found[-1].markers

    def warns(self, words, frame=None):
        send = frame and (lambda: self.frames.publish(frame))
        self.graph.until(lambda: words in self.node.log, f"a warning with {words}", meanwhile=send)


def image(pixels, padding=0, encoding="mono8"):
    height, width = pixels.shape
    data = np.pad(pixels, ((0, 0), (0, padding))).tobytes()
    return Image(width=width, height=height, step=width + padding, encoding=encoding, data=data)


def have_poses(markers):
    return all(marker.has_pose for marker in markers)


def test_two_markers_with_one_id_get_poses_frames_and_a_picture(graph):
    transforms, pictures = graph.collect(TFMessage, "/tf"), graph.collect(Image, "markers/image")
    camera = Camera(graph, {"field_of_view": 0, "publish_tf": True, "debug_image": True})
    frame = image(picture([(0, 1), (0.6, 1.5)], width=650, height=100), padding=22)
    calibration = CameraInfo(width=650, height=100, k=camera_matrix(650, 100))
    ahead, right = camera.show(
        frame, calibration, lambda markers: have_poses(markers) and transforms and pictures
    )

    assert (ahead.id, right.id) == (7, 7)
    assert (ahead.pose.position.x, ahead.pose.position.z) == pytest.approx((0, 1), abs=0.005)
    # What the bridge makes of it: 1 m along the base's x.
    assert (ahead.range, ahead.bearing) == pytest.approx((1, 0), abs=0.005)
    assert right.bearing == pytest.approx(-math.atan(0.4), abs=0.005)
    assert 0 < ahead.range_variance < right.range_variance < 0.001
    frames = [(each.header.frame_id, each.child_frame_id) for each in transforms[-1].transforms]
    assert frames == [("optical", "marker_7"), ("optical", "marker_7_2")]
    assert (pictures[-1].width, pictures[-1].encoding) == (650, "bgr8")


def test_each_fault_of_a_camera_is_named_and_the_node_lives(graph):
    camera, pixels = Camera(graph), picture([(0, 1)])
    camera.warns("no frames on /camera/image_raw")
    camera.warns("`16SC2`", image(pixels, encoding="16SC2"))
    camera.warns("too few", image(pixels, encoding="rgb8"))
    assert [marker.id for marker in camera.show(image(pixels), CameraInfo(width=320, height=240))] == [7]
    camera.calibration.publish(CameraInfo(width=320, height=240))
    camera.warns("calibrate the camera", image(pixels))
    assert camera.show(image(picture([]))) == []


def test_of_frames_that_come_too_fast_the_newest_is_used_with_its_own_stamp(graph):
    camera, frame = Camera(graph), image(picture([(0, 1)], width=100, height=100))
    camera.show(frame)
    camera.node.send_signal(signal.SIGSTOP)
    for frame.header.stamp.sec in range(100, 112):
        camera.frames.publish(frame)
    camera.node.send_signal(signal.SIGCONT)
    graph.until(lambda: camera.found[-1].header.stamp.sec == 111, "the newest frame")
    stamps = [found.header.stamp.sec for found in camera.found]
    assert stamps == sorted(stamps)


def test_compressed_frames_serve_and_settings_change_while_it_runs(graph):
    camera, frame = Camera(graph, compressed=True), CompressedImage(data=pgm(picture([(0, 1)])))
    assert [marker.size for marker in camera.show(frame)] == [0.2]
    assert graph.set_parameter("aruco_server", "marker_sizes", "5-9=0.1").successful
    assert "4X4_50" in graph.set_parameter("aruco_server", "dictionary", "4X4_5").reason
    assert [marker.size for marker in camera.show(frame)] == [0.1]


@pytest.mark.data
def test_real_photographs_give_the_expected_markers(graph, data):
    camera = Camera(graph, compressed=True)
    for name, expected in json.loads((data / "aruco/expected.json").read_text()).items():
        dictionary = expected["dictionary"]
        dictionary = str(data / "aruco" / dictionary) if "." in dictionary else dictionary
        assert graph.set_parameter("aruco_server", "dictionary", dictionary).successful
        found = camera.show(CompressedImage(data=(data / "aruco" / name).read_bytes()))
        wanted = sorted(expected["markers"], key=lambda marker: marker["id"])
        assert [marker.id for marker in found] == [marker["id"] for marker in wanted], name
        for marker, truth in zip(found, wanted, strict=True):
            for corner, place in zip(marker.corners, truth.get("corners", []), strict=False):
                assert math.dist((corner.x, corner.y), place) < 2, (name, marker.id)


def test_a_board_is_published_as_one_marker_and_one_frame(graph):
    boards, transforms = graph.collect(Markers, "boards"), graph.collect(TFMessage, "/tf")
    settings = {"boards": ROOT / "test/formats/board-v1.yaml", "marker_size": 0.05, "publish_tf": True}
    camera = Camera(graph, {**settings, "field_of_view": 0})
    calibration = CameraInfo(width=320, height=240, k=camera_matrix())
    camera.show(image(picture([(0, 1)])), calibration, lambda _: transforms and boards and boards[-1].markers)

    (board,) = boards[-1].markers
    # The board reaches from the left of marker 7 to the right of marker 8, which is hidden.
    assert (board.id, board.size) == (7, pytest.approx(0.45))
    assert (board.pose.position.x, board.pose.position.z) == pytest.approx((0.125, 1), abs=0.02)
    assert [each.child_frame_id for each in transforms[-1].transforms] == ["marker_7", "marker_board_7"]
