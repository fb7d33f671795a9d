"""Times the matcher on a KITTI drive beside small_gicp's VGICP, and prints the ratios of one run.

The map is of the even sweeps, and the odd ones are timed, on one thread. VGICP's own downsampling
and covariances count toward its time; its map, and the de-skewing that it is given, do not.

Usage: matcher.py DRIVE     with the Python that tools/dev/python_tools.sh names
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import small_gicp
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory
from scipy.interpolate import interp1d
from scipy.spatial.transform import Rotation

WAYFIX = Path(__file__).resolve().parents[3] / "build" / "bin" / "wayfix"


def wayfix(*arguments: str) -> str:
    return subprocess.check_output([str(WAYFIX), *arguments], text=True, stderr=subprocess.DEVNULL)


def messages(log: str, topic: str) -> Iterator[Any]:
    with open(log, "rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        for *_, message in reader.iter_decoded_messages(topics=[topic]):
            yield message


def posed_clouds(log: str, reference_tum: str) -> Iterator[tuple[Any, Any]]:
    """Each sweep, de-skewed in level axes about the body, with the body's position."""
    mounting = next(messages(log, "/header")).rig.t_body_lidar
    turn, shift = mounting.rotation, mounting.translation_m
    table = np.loadtxt(reference_tum)
    rotations = Rotation.from_quat(table[:, 4:])
    columns = np.c_[table[:, 1:4], (rotations[0].inv() * rotations).as_rotvec()]
    motion = interp1d(table[:, 0], columns, axis=0, fill_value="extrapolate")
    for sweep in messages(log, "/sweep"):
        points = np.c_[list(sweep.x_m), list(sweep.y_m), list(sweep.z_m)]
        points = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).apply(points)
        points += [shift.x, shift.y, shift.z]
        states = motion(1e-9 * sweep.time_ns + np.array(list(sweep.time_offset_s)))
        position = motion(1e-9 * sweep.time_ns)[:3]
        points = rotations[0].apply(Rotation.from_rotvec(states[:, 3:]).apply(points))
        yield points + states[:, :3] - position, position


def time_vgicp(clouds: list[tuple[Any, Any]]) -> dict[str, float]:
    voxels = small_gicp.GaussianVoxelMap(1.0)
    world = np.concatenate([points + position for points, position in clouds[0::2]])
    voxels.insert(small_gicp.preprocess_points(world, 0.25)[0])
    random = np.random.default_rng(1)
    times, errors, turns = [], [], []
    for points, position in clouds[1::2]:
        start = np.eye(4)
        start[:3, :3] = Rotation.from_euler("z", random.uniform(-1, 1), degrees=True).as_matrix()
        start[:3, 3] = position + np.r_[random.uniform(-0.5, 0.5, 2), 0]
        began = time.perf_counter()
        source = small_gicp.preprocess_points(points, 0.5)[0]
        pose = small_gicp.align(voxels, source, start).T_target_source
        times.append(1e3 * (time.perf_counter() - began))
        errors.append(np.linalg.norm(pose[:2, 3] - position[:2]))
        turns.append(np.degrees(np.arctan2(pose[1, 0], pose[0, 0])))
    return {
        "median_ms": float(np.median(times)),
        "p99_ms": float(np.max(times)),
        "horizontal_rms_m": float(np.sqrt(np.mean(np.square(errors)))),
        "heading_rms_deg": float(np.sqrt(np.mean(np.square(turns)))),
    }


def measure(drive: str, folder: str) -> dict[str, Any]:
    log, tum = f"{folder}/drive.mcap", f"{folder}/reference.tum"
    wayfix("import", "kitti", drive, "-o", log)
    wayfix("map", "build", log, "-o", f"{folder}/map", "--sweeps", "0::2")
    wayfix("localize", log, "-o", f"{folder}/run", "--sensors", "imu", "--start", "reference")
    wayfix("eval", f"{folder}/run", "--reference", log, "--reference-tum", tum)
    clouds = list(posed_clouds(log, tum))

    def bench(*options: str) -> dict[str, Any]:
        common = ["--map", f"{folder}/map", "--sweeps", "1::2", "--json"]
        return dict(json.loads(wayfix("bench", log, *common, *options)))

    return {
        "VGICP": time_vgicp(clouds),
        "cpu": bench("--backend", "cpu", "--passes", "10"),
        "cpu, 41 x 41": bench("--backend", "cpu", "--passes", "3", "--window", "41"),
        "cpu, 10 times the points": bench("--backend", "cpu", "--copies", "10"),
        "reference": bench("--backend", "reference"),
    }


def main(drive: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        results = measure(drive, folder)
    ours = results["cpu"]
    print("| Matcher | Median | Against `cpu` | 99th percentile | Horizontal RMS | Heading RMS |")
    print("|---|---|---|---|---|---|")
    for name, result in results.items():
        print(
            f"| {name} | {result['median_ms']:.2f} ms "
            f"| {result['median_ms'] / ours['median_ms']:.1f} times "
            f"| {result['p99_ms'] / result['median_ms']:.2f} medians "
            f"| {result['horizontal_rms_m']:.3f} m | {result['heading_rms_deg']:.3f}° |"
        )
    stages = ", ".join(f"{name} {ms:.2f}" for name, ms in ours["stages_ms"].items())
    print(f"\n`cpu` is {ours['hardware']}. Its stages, in ms: {stages}.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
