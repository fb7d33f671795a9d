"""Runs the commands of docs/tutorial.md as they are typed, on bags with and without GNSS."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

from bag_writer import MessageMaker, write_bag
from kitti_bag import drive_records

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build/bin/wayfix"
TUTORIAL = ROOT / "docs/tutorial.md"
WITH_GNSS, WITHOUT_GNSS = "With GNSS", "Without GNSS"
HEADING_OR_BLOCK = re.compile(r"^#+ (.*?)$|^```sh\n(.*?)^```", re.M | re.S)
SWEEPS = 60


def commands_for(case: str) -> Iterator[str]:
    """The lines of the page's `sh` blocks, but for those under the other case's headings."""
    other = WITHOUT_GNSS if case == WITH_GNSS else WITH_GNSS
    heading = ""
    for title, block in HEADING_OR_BLOCK.findall(TUTORIAL.read_text()):
        heading = title or heading
        if heading != other:
            yield from block.splitlines()


class Tutorial(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write_bags(self, case: str) -> None:
        """The survey has the even sweeps of a real drive's start, and the drive the odd ones."""
        data = Path(os.environ.get("WAYFIX_DATA", "$WAYFIX_DATA"))
        drive = data / "kitti/2011_09_26/2011_09_26_drive_0001_sync"
        if not drive.exists() and "WAYFIX_REQUIRE_DATA" not in os.environ:
            self.skipTest(f"the recording {drive} is missing")
        maker = MessageMaker(1)
        records = list(drive_records(maker, drive))
        sweeps = [record for record in records if record.topic == "/points"][:SWEEPS]
        left_out = {"/points"} if case == WITH_GNSS else {"/points", "/fix"}
        others = [
            record
            for record in records
            if record.topic not in left_out and record.time_ns <= sweeps[-1].time_ns
        ]
        write_bag(self.folder / "survey.bag", maker, others + sweeps[0::2])
        write_bag(self.folder / "drive.bag", maker, others + sweeps[1::2])

    def shell(self, command: str) -> str:
        result = subprocess.run(
            ["bash", "-c", command],
            cwd=self.folder,
            env=os.environ | {"PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"},
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(result.returncode, 0, f"{command}\n{result.stdout}{result.stderr}")
        return result.stdout

    def follow(self, case: str, sensors: set[str]) -> None:
        self.write_bags(case)
        self.assertTrue(PROGRAM.exists(), f"{PROGRAM} is not built")
        commands = list(commands_for(case))
        for command in commands:
            self.shell(command)

        (scoring,) = (command for command in commands if command.startswith("wayfix eval "))
        score = json.loads(self.shell(f"{scoring} --json"))
        summary = json.loads((self.folder / "run/summary.json").read_text())
        self.assertEqual(set(summary["sensors"]), sensors)
        self.assertGreater(summary["frames"]["lidar"]["used"], 20)
        self.assertGreater(score["scored_rows"], 45)
        self.assertLess(score["horizontal_rms_m"], 0.05)
        self.assertEqual(score["share_inside_bound"], 1)
        self.assertIn("</html>", (self.folder / "run/report.html").read_text())

    def test_leads_from_bags_with_gnss_to_a_scored_report(self) -> None:
        self.follow(WITH_GNSS, {"lidar", "imu", "gnss"})

    def test_leads_from_bags_without_gnss_to_a_scored_report(self) -> None:
        self.follow(WITHOUT_GNSS, {"lidar", "imu"})

    def test_no_command_stands_outside_the_blocks_that_are_run(self) -> None:
        typed = re.findall(r"^\s*(wayfix .*)$", TUTORIAL.read_text(), re.M)
        self.assertEqual(set(typed), {*commands_for(WITH_GNSS), *commands_for(WITHOUT_GNSS)})
