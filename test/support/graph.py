"""Real nodes as child processes, and an rclpy node that talks to them as any outside client would."""

import json
import os
import signal
import subprocess
import time

import rclpy
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock

from .command import BINARIES, ROOT

# Only a broken test waits this long, so it can be generous to a busy machine.
PATIENCE = 120.0
# The tests kill nodes, which Fast DDS's shared memory does not always survive: see docs/nodes.md.
PROFILE, BY_UDP = "FASTRTPS_DEFAULT_PROFILES_FILE", str(ROOT / "config/fastdds_udp.xml")
os.environ[PROFILE] = BY_UDP
LATCHED = QoSProfile(depth=64, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def set_stamp(stamp, when):
    stamp.sec, stamp.nanosec = divmod(round(when * 1e9), 10**9)


class Child(subprocess.Popen):
    """A process whose output is kept in a file."""

    def __init__(self, command, log_file, **options):
        self.log_file = log_file
        with log_file.open("w") as log:
            super().__init__(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")


class Graph:
    def __init__(self, domain, folder):
        self.folder = folder
        self.environment = {**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_HOME": str(folder / "ros")}
        del self.environment[PROFILE]
        self.children = []
        self.context = rclpy.Context()
        self.context.init(domain_id=domain, initialize_logging=False)
        self.node = rclpy.create_node("test", context=self.context, enable_rosout=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self._clock = None

    def run(self, *command):
        log_file = self.folder / f"{len(self.children)}.log"
        self.children.append(Child(list(map(str, command)), log_file, env=self.environment, cwd=self.folder))
        return self.children[-1]

    def start(self, executable, parameters=None, remap=None, namespace=None, host=None):
        """Starts one of rufa's nodes, here or on a host of `support.network`."""
        remap = {**(remap or {}), **({"__ns": namespace} if namespace else {})}
        arguments = []
        for name, value in (parameters or {}).items():
            arguments += ["-p", f"{name}:={json.dumps(value, default=str)}"]
        for old, new in remap.items():
            arguments += ["-r", f"{old}:={new}"]
        prefix = [*host.prefix, "env", f"--chdir={self.folder}"] if host else []
        return self.run(*prefix, BINARIES / executable, "--ros-args", *arguments)

    def launch(self, file, **arguments):
        return self.run(
            ROOT / "scripts/launch", file, *(f"{name}:={value}" for name, value in arguments.items())
        )

    def until(self, condition, what, meanwhile=None, patience=PATIENCE):
        """Handles messages until `condition` gives something true. `meanwhile` runs 10 times a second."""
        deadline, next_call = time.monotonic() + patience, 0.0
        while not (outcome := condition()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            if meanwhile and time.monotonic() >= next_call:
                meanwhile()
                next_call = time.monotonic() + 0.1
            self.executor.spin_once(timeout_sec=0.02)
        return outcome

    def exit_status(self, child, patience=PATIENCE):
        self.until(lambda: child.poll() is not None, f"{child.args[0]} to end", patience=patience)
        return child.returncode

    def collect(self, kind, topic, qos=None):
        """A list that fills with the topic's messages while the test waits."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos or QoSProfile(depth=10_000))
        return messages

    def publisher(self, kind, topic, qos=10, subscribers=1):
        """A publisher that this many subscribers have found."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(lambda: publisher.get_subscription_count() >= subscribers, f"a subscriber to {topic}")
        return publisher

    def set_clock(self, when):
        """Publishes /clock, for nodes that were started with use_sim_time."""
        self._clock = self._clock or self.publisher(Clock, "/clock")
        clock = Clock()
        set_stamp(clock.clock, when)
        self._clock.publish(clock)

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready, f"the service {service}")
        answer = client.call_async(kind.Request(**fields))
        self.until(answer.done, f"an answer from {service}")
        self.node.destroy_client(client)
        return answer.result()

    def get_parameter(self, node, name):
        return parameter_value_to_python(
            self.call(GetParameters, f"{node}/get_parameters", names=[name]).values[0]
        )

    def set_parameter(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0]

    def close(self, show_logs=True):
        for child in self.children:
            child.send_signal(signal.SIGCONT)
            child.send_signal(signal.SIGINT)
        for child in self.children:
            try:
                child.wait(30)
            except subprocess.TimeoutExpired:
                child.kill()
            # pytest shows this only when the test has failed.
            if show_logs:
                print(f"--- {' '.join(child.args)}\n{child.log[-4000:]}")
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
