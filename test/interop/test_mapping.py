"""Interrupts map builds with signals, and builds a map on a Dask cluster that loses a worker."""

import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path

from distributed import Client, LocalCluster

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build/bin/wayfix"
DRIVER = [sys.executable, ROOT / "tools/deploy/build_map.py"]
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)
LOGS = [FOLDER / "first.mcap", FOLDER / "a second; log.mcap"]
SWEEPS = "--sweeps=::3"
PATIENCE_S = 120  # Only ends a hang.


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, text=True, capture_output=True, timeout=PATIENCE_S)


def files_of(name: str) -> dict[Path, bytes]:
    """Of a map and of its sums."""
    return {
        file.relative_to(folder): file.read_bytes()
        for folder in (FOLDER / name, FOLDER / f"{name}.sums")
        for file in folder.rglob("*")
        if file.is_file()
    }


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def setUpModule() -> None:
    unittest.addModuleCleanup(SCRATCH.cleanup)
    scene = [PROGRAM, "simulate", "suburb", "--length", "60", "--beams", "16"]
    run(*scene, "--mapping", "-o", LOGS[0]).check_returncode()
    run(*scene, "-o", LOGS[1]).check_returncode()
    run(PROGRAM, "map", "build", *LOGS, SWEEPS, "-o", FOLDER / "whole").check_returncode()


class Interruptions(unittest.TestCase):
    def test_the_old_map_stays_and_the_same_command_goes_on(self) -> None:
        for stop in (signal.SIGKILL, signal.SIGINT):
            with self.subTest(stop.name):
                output = FOLDER / stop.name
                run(PROGRAM, "map", "build", LOGS[0], "--sweeps=:1", "-o", output)
                before = files_of(stop.name)
                self.assertGreater(len(before), 2)

                build = [PROGRAM, "map", "build", *LOGS, SWEEPS, "-o", output]
                unfinished = output.with_suffix(".unfinished")
                with subprocess.Popen(
                    [*build, "--set=map.sweeps_per_save=3"], stderr=subprocess.DEVNULL
                ) as process:
                    wait_until((unfinished / "sums/sums.index").exists)
                    process.send_signal(stop)
                self.assertEqual(process.returncode, 1 if stop == signal.SIGINT else -stop)
                self.assertEqual(files_of(stop.name), before)

                self.assertIn("going on from", run(*build).stderr)
                self.assertEqual(files_of(stop.name), files_of("whole"))
                self.assertFalse(unfinished.exists())


class Surveys(unittest.TestCase):
    def test_an_interrupted_survey_and_one_on_a_cluster_equal_a_plain_one(self) -> None:
        logs = [FOLDER / "there.mcap", FOLDER / "again.mcap"]
        scene = [PROGRAM, "simulate", "suburb", "--length", "60", "--beams", "16"]
        run(*scene, "--mapping", "--unposed", FOLDER / "truth.mcap", "-o", logs[0])
        run(*scene, "-o", logs[1])
        run(PROGRAM, "survey", *logs, "-o", FOLDER / "plain").check_returncode()
        poses = (FOLDER / "plain/poses.csv").read_bytes()

        survey = [PROGRAM, "survey", *logs, "--threads=1", "-o", FOLDER / "stopped"]
        saves = FOLDER / "stopped.unfinished"
        with subprocess.Popen(
            [*survey, "--set=map.sweeps_per_save=3"], stderr=subprocess.PIPE, text=True
        ) as process:
            wait_until(lambda: list(saves.glob("*.track")))
            process.send_signal(signal.SIGINT)
            self.assertIn("the same command goes on", process.communicate()[1])
        run(*survey).check_returncode()
        self.assertEqual((FOLDER / "stopped/poses.csv").read_bytes(), poses)
        self.assertFalse(saves.exists())

        spread = ["--survey", FOLDER / "spread", "--run-survey", "--workers=2", "--wayfix", PROGRAM]
        run(*DRIVER, *logs, SWEEPS, *spread, "-o", FOLDER / "city").check_returncode()
        self.assertEqual((FOLDER / "spread/poses.csv").read_bytes(), poses)
        self.assertTrue((FOLDER / "city/map.index").exists())


class Cluster(unittest.TestCase):
    def test_a_worker_is_killed_in_mid_run(self) -> None:
        # The program tells which worker runs it, and waits until that one has been killed.
        told, go_on, program = FOLDER / "worker", FOLDER / "go_on", FOLDER / "held_wayfix"
        program.write_text(
            f'#!/bin/sh\necho $PPID >>"{told}"\n'
            f'while [ ! -e "{go_on}" ] && [ -e "$0" ]; do sleep 0.05; done\n'
            f'exec "{PROGRAM}" "$@"\n'
        )
        program.chmod(0o755)
        command = [*DRIVER, *LOGS, SWEEPS, "--wayfix", program, "-o", FOLDER / "local"]
        with subprocess.Popen([*command, "--workers=2"], stdout=subprocess.DEVNULL) as driver:
            try:
                wait_until(lambda: told.exists() and len(set(told.read_text().split())) == 2)
                os.kill(int(told.read_text().split()[0]), signal.SIGKILL)
            finally:
                go_on.touch()
        self.assertEqual(driver.returncode, 0)
        self.assertEqual(files_of("local"), files_of("whole"))
        self.assertFalse((FOLDER / "local.parts").exists())

    def test_a_given_scheduler_does_the_work_and_a_bad_log_is_named(self) -> None:
        bad = FOLDER / "bad.mcap"
        bad.write_text("not a log at all, but long enough to be read as one")
        with (
            LocalCluster(
                host="127.0.0.1",
                protocol="tcp://",
                processes=False,
                n_workers=1,
                dashboard_address=None,
                silence_logs="CRITICAL",
            ) as cluster,
            Client(cluster) as client,
        ):
            scheduler = ["--scheduler", cluster.scheduler_address, "--wayfix", PROGRAM]
            result = run(*DRIVER, bad, *scheduler, "-o", FOLDER / "remote")
            tasks = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
        self.assertEqual((result.returncode, tasks), (1, 1))
        self.assertIn("bad.mcap", result.stderr)
        self.assertNotIn("Traceback", result.stderr)
        self.assertFalse((FOLDER / "remote").exists())
