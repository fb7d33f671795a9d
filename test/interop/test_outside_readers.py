"""Checks the program's files with readers that share no code with it: mcap and evo."""

import json
import os
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path

from evo.core import metrics, sync
from evo.tools.file_interface import read_tum_trajectory_file
from mcap.reader import NonSeekingReader, SeekingReader
from mcap_protobuf.decoder import DecoderFactory

ROOT = Path(__file__).resolve().parents[2]


def wayfix(*arguments: str | Path) -> str:
    return subprocess.check_output([ROOT / "build/bin/wayfix", *arguments], text=True)


class OutsideReaders(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.log = self.folder / "log.mcap"

    def test_mcap_reads_a_log_by_its_index_and_as_a_stream(self) -> None:
        wayfix(
            "import", "kitti", ROOT / "test/core/formats/import/data/kitti/drive", "-o", self.log
        )
        expected = {"/header": 1, "/sweep": 3, "/imu": 3, "/gnss_fix": 2, "/reference": 3}
        for kind in (SeekingReader, NonSeekingReader):
            with self.log.open("rb") as stream:
                reader = kind(stream, validate_crcs=True, decoder_factories=[DecoderFactory()])
                messages = list(reader.iter_decoded_messages())
            self.assertEqual(Counter(message.channel.topic for message in messages), expected)
            last = messages[-1]
            self.assertEqual(list(last.decoded_message.x_m), [0, 12, 0])
            self.assertEqual(last.message.log_time, last.decoded_message.arrival_time_ns)

    def test_evo_agrees_with_eval_on_a_real_drive(self) -> None:
        data = Path(os.environ.get("WAYFIX_DATA", "$WAYFIX_DATA"))
        drive = data / "kitti/2011_09_26/2011_09_26_drive_0009_sync"
        if not drive.exists() and "WAYFIX_REQUIRE_DATA" not in os.environ:
            self.skipTest(f"the recording {drive} is missing")
        run = self.folder / "run"
        truth = self.folder / "reference.tum"
        wayfix("import", "kitti", drive, "-o", self.log)
        wayfix("localize", self.log, "-o", run, "--sensors", "imu", "--start", "reference")
        score = json.loads(
            wayfix("eval", run, "--reference", self.log, "--json", "--reference-tum", truth)
        )

        pair = sync.associate_trajectories(
            read_tum_trajectory_file(truth), read_tum_trajectory_file(run / "trajectory.tum")
        )
        self.assertTrue(pair[1].check()[0])
        self.assertEqual(pair[1].num_poses, score["scored_rows"])
        error = metrics.APE(metrics.PoseRelation.translation_part)
        error.process_data(pair)
        rms_m = (score["horizontal_rms_m"] ** 2 + score["vertical_rms_m"] ** 2) ** 0.5
        self.assertGreater(rms_m, 0.01)
        self.assertAlmostEqual(error.get_statistic(metrics.StatisticsType.rmse), rms_m, places=3)
