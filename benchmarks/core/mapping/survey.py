"""Measures the survey.

Usage: survey.py views DRIVE      maps what a KITTI drive saw behind, and localizes what was ahead
       survey.py speed DRIVE      against KISS-ICP, which `pip install kiss-icp` provides
       survey.py loops [METRES]   a simulated ring of identical blocks, and a tenth of that route
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from scipy.spatial import cKDTree

WAYFIX = Path(__file__).resolve().parents[3] / "build" / "bin" / "wayfix"
FALSE_CLOSURE_M = 0.5
Array: TypeAlias = Any


def wayfix(*arguments: str) -> tuple[str, float, float]:
    """Its output, its CPU seconds and its peak megabytes."""
    command = [str(WAYFIX), *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {command}")
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def columns(path: str, *names: str) -> Array:
    with open(path) as file:
        rows = [row for row in csv.DictReader(file) if row["x_m"]]
    return np.array([[float(row[name]) for name in names] for row in rows])


def at_times(track: Array, times: Array) -> Array:
    return np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2)])


def describe(errors: Array, bounds: Array) -> str:
    rms, inside = np.sqrt(np.mean(errors**2)), np.mean(errors <= bounds)
    return f"{rms:.3f} m RMS, at worst {errors.max():.3f} m, {inside:.1%} inside the map's bound"


def views(drive: Path) -> None:
    for view, sign in ("ahead", 1), ("behind", -1):
        copy = Path(view, drive.name)
        shutil.copytree(drive, copy, copy_function=shutil.copyfile)
        shutil.copyfile(drive.parent / "calib_imu_to_velo.txt", f"{view}/calib_imu_to_velo.txt")
        for file in (copy / "velodyne_points/data").iterdir():
            points = np.fromfile(file, np.float32).reshape(-1, 4)
            points[sign * points[:, 0] > 0].tofile(file)
        wayfix("import", "kitti", str(copy), "-o", f"{view}.mcap")
    wayfix("import", "kitti", str(drive), "-o", "whole.mcap")
    wayfix("survey", "whole.mcap", "-o", "survey")
    truth = columns("survey/poses.csv", "time", "x_m", "y_m")
    for mapped, matched in ("behind", "ahead"), ("ahead", "behind"):
        wayfix("map", "build", f"{mapped}.mcap", "--sweeps=0::2", "--survey=survey", "-o", "map")
        options = ["--sweeps=1::2", "--sensors=lidar,imu", "--start=reference"]
        wayfix("localize", f"{matched}.mcap", "--map=map", *options, "-o", "run")
        run = columns("run/trajectory.csv", "time", "x_m", "y_m", "map_bound_m")
        # What lies behind the start was never seen ahead.
        run = run[(run[:, 0] >= truth[0, 0] + 4) & (run[:, 0] <= truth[-1, 0])]
        errors = np.linalg.norm(run[:, 1:3] - at_times(truth, run[:, 0]), axis=1)
        print(f"{matched} in a map of {mapped}: {describe(errors, run[:, 3])}")


def speed(drive: Path) -> None:
    from kiss_icp.config import load_config
    from kiss_icp.kiss_icp import KissICP

    wayfix("import", "kitti", str(drive), "-o", "drive.mcap")
    _, ours_s, _ = wayfix("survey", "drive.mcap", "-o", "survey", "--threads=1")
    times = columns("survey/poses.csv", "time")
    config = load_config(None)
    config.registration.max_num_threads = 1
    odometry = KissICP(config)
    theirs_s = 0.0
    for file in sorted((drive / "velodyne_points/data").iterdir()):
        points = np.fromfile(file, np.float32).reshape(-1, 4)[:, :3].astype(np.float64)
        shares = 0.5 - np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi)
        began = time.process_time()
        odometry.register_frame(points, shares)
        theirs_s += time.process_time() - began
    print(
        f"{1e3 * ours_s / len(times):.1f} ms of CPU a sweep, reading and solving included: "
        f"{theirs_s / ours_s:.1f} times as fast as KISS-ICP's registration alone, "
        f"and {np.ptp(times) / ours_s:.1f} times real time"
    )


def true_track(run: str, log: str) -> Array:
    """In level axes at the run's first pose."""
    wayfix("eval", run, "--reference", log, "--reference-tum", "truth.tum")
    return np.loadtxt("truth.tum")[:, :3]


def score_second_day() -> None:
    """A row's error is in the map: against the surveyed pose that was truly nearest."""
    survey = columns("survey/poses.csv", "time", "x_m", "y_m")
    run = columns("run/trajectory.csv", "time", "x_m", "y_m", "map_bound_m")
    surveyed = at_times(true_track("run", "truth.mcap"), survey[:, 0])
    driven = at_times(true_track("run", "drive.mcap"), run[:, 0])
    # The grid is turned against true north, and the whole map a little more.
    true_m, mapped_m = (surveyed @ [1, 1j], survey[:, 1:] @ [1, 1j])
    turn = np.exp(1j * np.angle(np.vdot(true_m - true_m.mean(), mapped_m - mapped_m.mean())))
    places = cKDTree(surveyed)
    nearest = places.query(driven)[1]
    errors = run[:, 1:3] @ [1, 1j] - mapped_m[nearest] - turn * (driven @ [1, 1j] - true_m[nearest])
    print(f"a second day's drive: {describe(np.abs(errors), run[:, 3])}")
    first, second = places.query_pairs(3, output_type="ndarray").T
    apart = np.abs(mapped_m[first] - mapped_m[second] - turn * (true_m[first] - true_m[second]))
    print(
        f"the survey's passes lie at worst {apart.max():.3f} m off each other; a false closure "
        f"would put them over {FALSE_CLOSURE_M} m"
    )


def loops(length_m: int) -> None:
    costs = []
    for route_m in length_m // 10, length_m:
        scene = ["simulate", "blocks", f"--length={route_m}", "--beams=16", "--imu-grade=consumer"]
        wayfix(*scene, "--mapping", "--unposed=truth.mcap", "-o", "survey.mcap")
        summary, seconds, megabytes = wayfix("survey", "survey.mcap", "-o", "survey", "--json")
        costs.append((seconds, megabytes))
        closures = json.loads(summary)["closures"]
        print(f"{route_m} m: {seconds:.1f} s of CPU, {megabytes:.0f} MB, {closures} closures")
    (short_s, short_mb), (long_s, long_mb) = costs
    far_mb = long_mb + (long_mb - short_mb) * (50_000 - length_m) / (0.9 * length_m)
    print(f"ten times the route: {long_s / short_s:.1f} times the time; 50 km: {far_mb:.0f} MB")
    wayfix("map", "build", "survey.mcap", "--survey=survey", "--sweeps=::2", "-o", "map")
    wayfix(*scene, "-o", "drive.mcap")
    x_m, y_m = columns("survey/poses.csv", "x_m", "y_m")[0] + [6, -8]
    near = f"--near-xy={x_m},{y_m}"
    wayfix("localize", "drive.mcap", "--map=map", "--sensors=lidar,imu", near, "-o", "run")
    score_second_day()


def main(arguments: list[str]) -> None:
    drive = Path(arguments[-1]).resolve() if arguments else Path()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        match arguments:
            case ["views", _]:
                views(drive)
            case ["speed", _]:
                speed(drive)
            case ["loops", *length]:
                loops(int(length[0]) if length else 5000)
            case _:
                sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
