"""Runs `wayfix serve` as a process, and checks it from outside with pyzmq and mcap."""

import contextlib
import functools
import importlib
import json
import os
import re
import resource
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from collections.abc import Callable, Iterator
from pathlib import Path

import zmq
from evo.core import metrics, sync
from evo.tools.file_interface import read_tum_trajectory_file
from google.protobuf.message import Message
from mcap.exceptions import EndOfFile
from mcap.reader import NonSeekingReader, make_reader

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build/bin/wayfix"
SCRATCH = tempfile.TemporaryDirectory()
SHARED = Path(SCRATCH.name)
DRIVE = SHARED / "drive.mcap"
PATIENCE_S = 120  # Only ends a hang.
FRAME_TOPICS = ["/imu", "/sweep", "/gnss_fix", "/gnss_raw", "/wheel_speed"]
GOOD, LOST = 1, 3


def run(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([PROGRAM, *arguments], text=True, capture_output=True, timeout=PATIENCE_S)


def output_of(*arguments: str | Path) -> str:
    result = run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout + result.stderr


def setUpModule() -> None:
    unittest.addModuleCleanup(SCRATCH.cleanup)
    schemas = (ROOT / "proto/wayfix/v1").glob("*.proto")
    subprocess.check_call(["protoc", f"-I{ROOT}/proto", f"--python_out={SHARED}", *schemas])
    sys.path.insert(0, str(SHARED))
    scene = ["simulate", "suburb", "--length", "100", "--beams", "16"]
    output_of(*scene, "-o", DRIVE)
    output_of(*scene, "--mapping", "-o", SHARED / "survey.mcap")
    output_of("map", "build", SHARED / "survey.mcap", "-o", SHARED / "map")


@functools.cache
def drive_frames() -> list[tuple[str, bytes]]:
    frame_type = importlib.import_module("wayfix.v1.frame_pb2").Frame
    frames = []
    with DRIVE.open("rb") as stream:
        for _, channel, message in make_reader(stream).iter_messages(FRAME_TOPICS):
            frame = frame_type()
            getattr(frame, channel.topic[1:]).ParseFromString(message.data)
            frames.append((channel.topic, frame.SerializeToString()))
    return frames


def sample_count(frames: list[tuple[str, bytes]]) -> int:
    return sum(topic == "/imu" for topic, _ in frames)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def key_of(path: Path) -> bytes:
    return path.read_bytes().split()[1]


class Live(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.log = self.folder / "live.mcap"
        self.addCleanup(os.environ.update, os.environ.copy())
        os.environ["XDG_RUNTIME_DIR"] = scratch.name
        self.frames_address = f"ipc://{self.folder}/wayfix/frames"
        self.output_address = f"ipc://{self.folder}/wayfix/output"
        self.context = zmq.Context()
        self.addCleanup(self.context.destroy, 0)
        self.estimates: list[Message] = []
        self.sent = 0

    def connect(self, kind: int, address: str, client: str | None = None) -> zmq.SyncSocket:
        end = self.context.socket(kind)
        self.addCleanup(end.close, 0)
        end.sndtimeo = 1000 * PATIENCE_S
        if client:
            end.curve_serverkey = key_of(self.folder / "server.public")
            end.curve_publickey = key_of(self.folder / f"{client}.public")
            end.curve_secretkey = key_of(self.folder / f"{client}.secret")
        if kind == zmq.SUB:
            end.rcvhwm = 0
            end.subscribe(b"")
        end.connect(address)
        return end

    def serve(self, *options: str | Path, client: str | None = None) -> None:
        self.server = subprocess.Popen(
            [PROGRAM, "serve", "--rig", DRIVE, *options],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.addCleanup(self.server.communicate)
        self.addCleanup(self.server.kill)
        self.sender = self.connect(zmq.PUSH, self.frames_address, client)
        self.subscriber = self.connect(zmq.SUB, self.output_address, client)
        self.await_health(lambda health: True)

    def await_health(self, holds: Callable[[Message], bool]) -> Message:
        output_type = importlib.import_module("wayfix.v1.live_pb2").Output
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            if not self.subscriber.poll(1000):
                self.assertIsNone(self.server.poll(), "the service has ended")
                continue
            output = output_type.FromString(self.subscriber.recv())
            if output.HasField("estimate"):
                self.estimates.append(output.estimate)
            elif holds(output.health):
                return output.health
        self.fail("waited in vain")

    def drive(self, share: float) -> Message:
        """Sends the drive up to that share of it, in parts, and waits for filter 2 after each."""
        end = int(share * len(drive_frames()))
        while True:
            for _, message in drive_frames()[self.sent : min(self.sent + 200, end)]:
                self.sender.send(message)
                self.sent += 1
            health = self.await_health(
                lambda health: (
                    health.imu_samples == sample_count(drive_frames()[: self.sent])
                    and health.waiting_frames == 0
                )
            )
            if self.sent == end:
                return health

    def stop(self, how: signal.Signals = signal.SIGTERM) -> str:
        self.server.send_signal(how)
        said = self.server.communicate(timeout=PATIENCE_S)[0]
        self.assertEqual(self.server.returncode, 0, said)
        return said

    def recorded_estimates(self) -> Iterator[bytes]:
        with self.log.open("rb") as stream, contextlib.suppress(EndOfFile):
            reader = NonSeekingReader(stream, validate_crcs=True)
            for _, _, message in reader.iter_messages(["/live/estimate"], log_time_order=False):
                yield message.data

    def repeat(self, *options: str | Path) -> int:
        said = output_of("localize", self.log, "-o", self.folder / "run", *options)
        found = re.search(r"all (\d+) recorded estimates are repeated exactly", said)
        assert found, said
        return int(found[1])

    def test_the_last_pose_is_kept_and_searched_at_the_next_start(self) -> None:
        kept = self.folder / "last-pose"
        kept.write_text("cut off by a power fail")
        self.serve("--map", SHARED / "map", "--last-pose", kept)
        self.assertEqual(self.drive(0.25).map_status, GOOD)
        self.assertIn("starting with no last pose", self.stop())
        self.assertIn("latitude_deg: 47.", kept.read_text())

        self.serve("--map", SHARED / "map", "--last-pose", kept)
        self.assertIn("searching first at the pose in", self.stop())

    def test_a_played_drive_is_localized_recorded_and_repeated(self) -> None:
        self.serve("--map", SHARED / "map", "--record", self.log)
        client = subprocess.Popen(
            [sys.executable, ROOT / "tools/deploy/client.py", self.output_address],
            env=os.environ | {"PYTHONPATH": str(SHARED)},
            stdout=subprocess.PIPE,
            text=True,
        )
        self.addCleanup(client.communicate)
        self.addCleanup(client.kill)
        assert client.stdout
        self.assertIn("do not steer", client.stdout.readline())

        self.assertIn(f"sent {len(drive_frames())} frames", output_of("play", DRIVE, "--speed=2"))
        samples = sample_count(drive_frames())
        self.await_health(lambda health: health.estimates == samples)
        self.assertIn(f"{samples} IMU samples, {samples} estimates", self.stop(signal.SIGINT))
        last = self.await_health(lambda health: health.reason == "the service has stopped")
        self.assertEqual(last.status, LOST)
        client.kill()
        self.assertRegex(client.stdout.read(), r"47\.\d+ 10\.\d+ within")

        published = [estimate.SerializeToString() for estimate in self.estimates]
        self.assertEqual(len(published), samples)
        self.assertTrue(list(self.recorded_estimates()) == published)
        self.assertEqual(self.repeat("--map", SHARED / "map"), samples)
        truth = ["--reference", str(DRIVE), "--reference-tum", f"{self.folder}/truth.tum"]
        score = json.loads(run("eval", self.folder / "run", "--json", *truth).stdout)
        self.assertGreater(score["share_inside_bound"], 0.99)

        error = metrics.APE(metrics.PoseRelation.translation_part)
        error.process_data(
            sync.associate_trajectories(
                read_tum_trajectory_file(self.folder / "truth.tum"),
                read_tum_trajectory_file(self.folder / "run/trajectory.tum"),
                max_diff=0.002,
            )
        )
        self.assertLess(error.get_statistic(metrics.StatisticsType.median), 0.3)

    def test_a_killed_service_leaves_a_log_and_a_free_address(self) -> None:
        self.serve("--record", self.log)
        self.assertIn("in use", run("serve", "--rig", DRIVE).stderr)
        self.drive(0.7)
        self.await_health(lambda _: len(list(self.recorded_estimates())) == len(self.estimates))
        self.server.kill()
        self.server.wait()
        self.assertEqual(self.repeat(), len(self.estimates))

        self.assertIn("exists already", run("serve", "--rig", DRIVE, "--record", self.log).stderr)
        self.serve("--record", self.folder)
        self.stop()
        self.assertEqual(len(list(self.folder.glob("*.mcap"))), 2)

    def test_a_disk_that_fills_ends_the_recording_alone(self) -> None:
        self.serve("--map", SHARED / "map", "--record", self.log)
        self.drive(0.6)
        self.await_health(lambda _: len(list(self.recorded_estimates())) == len(self.estimates))
        kept = len(self.estimates)
        limit = self.log.stat().st_size + 1000
        resource.prlimit(self.server.pid, resource.RLIMIT_FSIZE, (limit, limit))
        self.drive(1)
        health = self.await_health(lambda health: health.recording == health.FAILED)
        self.assertIn("cannot write", health.recording_fault)
        self.assertEqual(len(self.estimates), sample_count(drive_frames()))
        self.assertEqual(self.estimates[-1].status, GOOD)
        self.assertIn("the recording is incomplete", self.stop())
        self.assertGreaterEqual(self.repeat("--map", SHARED / "map"), kept)

    def test_tiles_that_go_bad_in_mid_drive_are_reported_and_passed_over(self) -> None:
        spoilers: list[Callable[[Path], object]] = [
            lambda tile: tile.unlink(),
            lambda tile: tile.write_bytes(tile.read_bytes()[::-1]),
        ]
        for number, spoil in enumerate(spoilers):
            map_folder = shutil.copytree(SHARED / "map", self.folder / f"map{number}")
            self.estimates, self.sent = [], 0
            self.serve("--map", map_folder)
            self.assertEqual(self.drive(0.3).map_faults, 0)
            for tile in map_folder.glob("tiles/*"):
                spoil(tile)
            health = self.drive(1)
            self.assertGreater(health.map_faults, 0)
            self.assertIn(".tile", health.map_fault)
            self.assertEqual(len(self.estimates), sample_count(drive_frames()))
            self.assertEqual(self.estimates[-1].status, GOOD)  # By RTK.
            self.assertIn(".tile", self.stop())
            self.subscriber.close()

    def test_an_address_that_is_not_local_needs_keys_or_a_waiver(self) -> None:
        # The service cannot tell that an interface's name is the loopback's.
        port = free_port()
        for option in ("--frames", "--publish"):
            refusal = run("serve", "--rig", DRIVE, option, f"tcp://lo:{port}")
            self.assertEqual(refusal.returncode, 1)
            self.assertIn("--insecure", refusal.stderr)
        self.frames_address = f"tcp://127.0.0.1:{port}"
        self.serve("--frames", f"tcp://lo:{port}", "--insecure")
        self.assertGreater(self.drive(0.05).estimates, 0)

    def test_keys_admit_only_the_allowed_clients(self) -> None:
        for name in ("server", "friend", "stranger"):
            output_of("keygen", self.folder / name)
        secret = ["--key", f"{self.folder}/server.secret"]
        self.assertEqual(run("serve", "--rig", DRIVE, *secret).returncode, 2)
        port = free_port()
        self.frames_address = f"tcp://127.0.0.1:{port}"
        allowed = ["--allow", f"{self.folder}/friend.public"]
        self.serve("--frames", f"tcp://lo:{port}", *secret, *allowed, client="friend")

        listeners = []
        for outsider in ("stranger", None):
            with contextlib.suppress(zmq.Again):
                self.connect(zmq.PUSH, self.frames_address, outsider).send(b"junk", zmq.DONTWAIT)
            listeners.append(self.connect(zmq.SUB, self.output_address, outsider))

        def play(client: str) -> subprocess.CompletedProcess[str]:
            keys = [f"--key={self.folder}/{client}.secret"]
            keys.append(f"--server-key={self.folder}/server.public")
            return run("play", DRIVE, "--speed=20", "--frames", self.frames_address, *keys)

        self.assertIn("are the keys right", play("stranger").stderr)
        self.assertEqual(play("friend").returncode, 0)
        health = self.await_health(lambda now: now.imu_samples >= sample_count(drive_frames()))
        self.assertEqual(health.imu_samples, sample_count(drive_frames()))
        self.assertEqual(health.garbage_messages, 0)
        self.assertEqual([listener.poll(0) for listener in listeners], [0, 0])
        self.stop()

    def test_a_rig_is_read_from_text_and_a_bad_one_is_named(self) -> None:
        rig = self.folder / "rig.txtpb"
        rig.write_text("imu { grade: TACTICAL }\nantenna_position { z: 1 }\n")
        self.assertIn("rig.txtpb: line 2", run("serve", "--rig", rig).stderr)
        refusal = run("serve", "--rig", ROOT / "tools/deploy/rig.txtpb", "--map", self.folder)
        self.assertIn("is not a map", refusal.stderr)
