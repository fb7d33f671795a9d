"""Builds one map from many logs on a Dask cluster: a build for each log, then merges by tile.

It gives the same files as one `wayfix map build` over all the logs. Every worker must see the logs,
the program and the output's folder under the same paths. Work that is done is kept in MAP.parts
until the end, so the same command goes on after an interruption. With --run-survey it first follows
each log on a worker, and then solves the survey's graph itself.
"""

import argparse
import contextlib
import fcntl
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from distributed import Client, KilledWorker, LocalCluster

TILES_PER_PART = 8  # At least.
PARTS_PER_THREAD = 4
STEP_NAME = re.compile(r"\.?[0-9a-f]{16}(\.\w+)*")


class Failure(Exception):
    """Its message is for the user."""


@dataclass(frozen=True)
class Step:
    """One command that writes a map. `output` is named for all that decides that map."""

    command: tuple[str, ...]
    output: Path


@dataclass(frozen=True)
class Result:
    map: Path
    zone: str
    tiles: int
    messages: list[str]


def read_result(output: Path) -> Result | None:
    """What the command printed as its last act, if it came so far."""
    try:
        summary = json.loads(output.with_suffix(".json").read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    return Result(output, summary["utm_zone"], summary["tiles"], messages_of(output))


def messages_of(output: Path) -> list[str]:
    lines = output.with_suffix(".txt").read_text(errors="replace").splitlines()
    return [line for line in lines if line.startswith("wayfix: ")]


def run_step(step: Step) -> Result:
    """Runs on a worker. A command outlives a worker that is killed, and keeps the lock until it
    ends, so the next try waits for it and finds its result."""
    with step.output.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if result := read_result(step.output):
            return result
        out, err = step.output.with_suffix(".json"), step.output.with_suffix(".txt")
        with out.open("w") as stdout, err.open("w") as stderr:
            status = subprocess.call(
                [*step.command, "--json", "-o", str(step.output)],
                stdout=stdout,
                stderr=stderr,
                pass_fds=[lock.fileno()],
            )
        if status == 0 and (result := read_result(step.output)):
            return result
        said = err.read_text(errors="replace").strip().splitlines()
        raise Failure("\n".join(messages_of(step.output) or said) or f"{step.command}: {status}")


def run_command(command: list[str]) -> None:
    """Runs on a worker. The command keeps its own work, so it can simply be run again."""
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        raise Failure(done.stderr.strip().rpartition("\n")[2] or f"{command}: {done.returncode}")


class Job:
    def __init__(self, options: argparse.Namespace) -> None:
        program = shutil.which(options.wayfix)
        if program is None:
            raise Failure(f"{options.wayfix}: there is no such program; name it with --wayfix")
        self.program = os.path.abspath(program)
        self.logs = [log.resolve() for log in options.logs]
        self.output = options.output.resolve()
        self.work = self.output.with_name(self.output.name + ".parts")
        self.zone = options.utm_zone
        self.config = [options.config.resolve()] if options.config else []
        self.settings = [f"--set={item}" for item in options.set]
        self.settings += [f"--config={file}" for file in self.config]
        self.flags = [f"--sweeps={options.sweeps}", *self.settings]
        self.survey = options.survey.resolve() if options.survey else None
        self.runs_survey = options.run_survey
        for file in self.logs + self.config:
            if not file.is_file():
                raise Failure(f"{file}: there is no such file")
        self.work.mkdir(exist_ok=True)
        if not all(STEP_NAME.fullmatch(name) for name in os.listdir(self.work)):
            raise Failure(f"{self.work}: is in the way; move it, or name another output")

    def step(self, arguments: list[str], inputs: list[Path]) -> Step:
        command = (self.program, "map", *arguments)
        stamps = [(file.stat().st_size, file.stat().st_mtime_ns) for file in inputs]
        name = hashlib.sha256(ascii((command, stamps)).encode()).hexdigest()[:16]
        return Step(command, self.work / name)

    def build(self, log: Path, zone: str | None) -> Step:
        zone_flag = [f"--utm-zone={zone}"] if zone else []
        survey_flag = [f"--survey={self.survey}"] if self.survey else []
        poses = [self.survey / "poses.csv"] if self.survey else []
        arguments = ["build", str(log), *self.flags, *zone_flag, *survey_flag]
        return self.step(arguments, [log, *self.config, *poses])

    def survey_command(self, logs: list[Path]) -> list[str]:
        return [self.program, "survey", *map(str, logs), *self.settings, "-o", str(self.survey)]

    def merge(self, maps: list[Result], tiles: str) -> Step:
        return self.step(["merge", *(str(built.map) for built in maps), f"--tiles={tiles}"], [])


def run_steps(client: Client, steps: list[Step]) -> list[Result]:
    results: list[Result] = client.gather(client.map(run_step, steps, pure=False))
    return results


def run_survey(client: Client, job: Job) -> int:
    """A build that was interrupted keeps the survey that it began with."""
    stamps = [(str(file), file.stat().st_mtime_ns) for file in job.logs + job.config]
    done = job.step([*job.survey_command(job.logs), ascii(stamps)], []).output
    if done.exists() and job.survey and job.survey.exists():
        return 0
    print(f"following each of {len(job.logs)} logs", file=sys.stderr, flush=True)
    commands = [[*job.survey_command([log]), "--odometry-only"] for log in job.logs]
    client.gather(client.map(run_command, commands, pure=False))
    status = subprocess.call(job.survey_command(job.logs))
    if status == 0:
        done.touch()
    return status


def build_map(client: Client, job: Job) -> int:
    if job.runs_survey and (status := run_survey(client, job)):
        return status
    print(f"building a map of each of {len(job.logs)} logs", file=sys.stderr, flush=True)
    maps = run_steps(client, [job.build(log, job.zone) for log in job.logs])
    # One build would take the first log's zone. The logs that start in another are built again.
    strays = [index for index, built in enumerate(maps) if built.zone != maps[0].zone]
    rebuilt = run_steps(client, [job.build(job.logs[index], maps[0].zone) for index in strays])
    for index, built in zip(strays, rebuilt, strict=True):
        maps[index] = built
    if len(maps) > 1 and any(built.map.with_suffix(".survey").exists() for built in maps):
        raise Failure("a log has no poses; give --survey SURVEY --run-survey, to join the logs")
    for log, built in zip(job.logs, maps, strict=True):
        for message in built.messages:
            print(f"{log}: {message}", file=sys.stderr)

    most = max(built.tiles for built in maps) // TILES_PER_PART
    count = max(1, min(most, PARTS_PER_THREAD * sum(client.nthreads().values())))
    print(f"merging them in {count} parts", file=sys.stderr, flush=True)
    parts = run_steps(client, [job.merge(maps, f"{part}::{count}") for part in range(count)])
    # No two parts share a tile, so this only copies files.
    join = [job.program, "map", "merge", *(str(part.map) for part in parts), "-o", str(job.output)]
    status = subprocess.call(join)
    if status == 0:
        shutil.rmtree(job.work)
    return status


@contextlib.contextmanager
def connect(options: argparse.Namespace) -> Iterator[Client]:
    with contextlib.ExitStack() as stack:
        scheduler = options.scheduler or stack.enter_context(
            LocalCluster(
                host="127.0.0.1",
                n_workers=options.workers,
                threads_per_worker=1,
                dashboard_address=None,
                silence_logs="CRITICAL",
            )
        )
        yield stack.enter_context(Client(scheduler))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", metavar="LOG", nargs="+", type=Path)
    parser.add_argument("-o", "--output", metavar="MAP", type=Path, required=True)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a running Dask cluster")
    where.add_argument("--workers", type=int, help="of the local cluster; by default one per core")
    parser.add_argument("--wayfix", metavar="PROGRAM", default="wayfix")
    parser.add_argument("--run-survey", action="store_true", help="make the --survey first")
    build = parser.add_argument_group("as for `wayfix map build`")
    build.add_argument("--sweeps", metavar="SLICE", default=":")
    build.add_argument("--survey", type=Path)
    build.add_argument("--utm-zone")
    build.add_argument("--config", metavar="FILE", type=Path)
    build.add_argument("--set", metavar="KEY=VALUE", action="append", default=[])
    options = parser.parse_args()
    if options.workers is not None and options.workers < 1:
        parser.error("--workers must be at least 1")
    if options.run_survey and not options.survey:
        parser.error("--run-survey needs --survey, to name its folder")
    return options


def main() -> int:
    options = parse_arguments()
    try:
        job = Job(options)
        with connect(options) as client:
            return build_map(client, job)
    except (Failure, KilledWorker, OSError) as failure:
        print(f"build_map: {failure}", file=sys.stderr)
    except KeyboardInterrupt:
        print("build_map: interrupted; the same command goes on from here", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
