"""Reads what `wayfix export foxglove` writes with mcap, and with Foxglove's own classes."""

import importlib
import math
import struct
import subprocess
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path

from google.protobuf.descriptor import Descriptor
from google.protobuf.message import Message
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "test/drives/data"


def wayfix(*arguments: str | Path) -> str:
    program = ROOT / "build/bin/wayfix"
    return subprocess.check_output([program, *arguments], text=True, stderr=subprocess.STDOUT)


def first_of(log: Path, topic: str) -> Message:
    with log.open("rb") as stream:
        reader = make_reader(stream, decoder_factories=[DecoderFactory()])
        return next(reader.iter_decoded_messages([topic])).decoded_message


class Foxglove(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def assert_part_of(self, ours: Descriptor, theirs: Descriptor) -> None:
        self.assertEqual(ours.full_name, theirs.full_name)
        for field in ours.fields:
            twin = theirs.fields_by_name[field.name]
            self.assertEqual((field.number, field.type), (twin.number, twin.type))
            if field.message_type:
                self.assert_part_of(field.message_type, twin.message_type)
            for value in field.enum_type.values if field.enum_type else []:
                self.assertEqual(value.number, twin.enum_type.values_by_name[value.name].number)

    def export(self, *inputs: Path) -> dict[str, list[Message]]:
        view = self.folder / "view.mcap"
        wayfix("export", "foxglove", *inputs, "-o", view)
        messages = defaultdict(list)
        with view.open("rb") as stream:
            reader = make_reader(stream, validate_crcs=True, decoder_factories=[DecoderFactory()])
            for schema, channel, message, ours in reader.iter_decoded_messages():
                name = schema.name.removeprefix("foxglove.")
                module = importlib.import_module(f"foxglove_schemas_protobuf.{name}_pb2")
                theirs = getattr(module, name).FromString(message.data)
                self.assert_part_of(ours.DESCRIPTOR, theirs.DESCRIPTOR)
                self.assertEqual(theirs.timestamp.ToNanoseconds(), message.log_time)
                messages[channel.topic].append(theirs)
        return messages

    def test_a_log_and_its_run_show_the_cloud_on_the_estimated_poses(self) -> None:
        log, run = DATA / "drive.mcap", self.folder / "run"
        wayfix("localize", log, "--map", DATA / "map", "-o", run, "--start", "reference")
        view = self.export(log, run)
        self.assertEqual(len(view["/cloud"]), 4)
        for topic in ("/tf", "/estimate/pose", "/estimate/fix", "/reference/pose"):
            self.assertEqual(len(view[topic]), 26, topic)

        cloud, sweep = view["/cloud"][0], first_of(log, "/sweep")
        self.assertEqual([field.name for field in cloud.fields], ["x", "y", "z", "intensity"])
        self.assertEqual(
            list(struct.iter_unpack("<4f", cloud.data)),
            list(zip(sweep.x_m, sweep.y_m, sweep.z_m, sweep.intensity, strict=True)),
        )
        mount = first_of(log, "/header").rig.t_body_lidar
        self.assertEqual(cloud.pose.position.z, mount.translation_m.z)
        self.assertEqual(cloud.frame_id, view["/tf"][0].child_frame_id)

        last = (run / "trajectory.tum").read_text().splitlines()[-1].split()
        body = view["/tf"][-1]
        self.assertAlmostEqual(body.translation.x, float(last[1]), places=3)
        self.assertAlmostEqual(abs(body.rotation.z), abs(float(last[6])), places=4)
        # The drive is eastward, which is along the map's x axis, and so is the arrow.
        arrow = view["/estimate/pose"][-1].pose.orientation
        self.assertGreater(body.translation.x, 2)
        self.assertLess(2 * math.acos(abs(arrow.w)), 0.3)

    def test_a_log_alone_shows_its_fixes_and_its_reference(self) -> None:
        log = self.folder / "log.mcap"
        wayfix("import", "kitti", ROOT / "test/core/formats/import/data/kitti/drive", "-o", log)
        view = self.export(log)
        self.assertEqual([len(view[topic]) for topic in ("/cloud", "/tf", "/gnss/fix")], [3, 3, 2])
        fix = first_of(log, "/gnss_fix")
        self.assertAlmostEqual(view["/gnss/fix"][0].latitude, fix.position.latitude_deg, places=10)
        self.assertEqual(list(view["/gnss/fix"][0].position_covariance), fix.covariance_enu_m2)

    def test_a_killed_recording_of_version_1_is_replayed_and_shown(self) -> None:
        log, run = ROOT / "test/core/runtime/data/recording_v1.mcap", self.folder / "run"
        said = wayfix("localize", log, "-o", run)
        self.assertIn("never finished", said)
        self.assertIn("recorded estimates", said)
        recorded, replayed = (self.export(source)["/estimate/fix"] for source in (log, run))
        self.assertGreater(len(recorded), 10)
        self.assertEqual(len(replayed), len(recorded))
        self.assertAlmostEqual(replayed[-1].longitude, recorded[-1].longitude, places=5)
