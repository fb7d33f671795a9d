"""Writes a drive of KITTI's raw data as a ROS bag, with rosbags and nothing of wayfix's."""

import calendar
import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from bag_writer import Array, MessageMaker, Record
from scipy.spatial.transform import Rotation

WGS84_RADIUS_M = 6378137.0
WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3


def read_times_ns(path: Path) -> list[int]:
    times = []
    for line in path.read_text().splitlines():
        whole, fraction = line.split(".")
        seconds = calendar.timegm(time.strptime(whole, "%Y-%m-%d %H:%M:%S"))
        times.append(seconds * 10**9 + int(fraction))
    return times


def read_oxts(drive: Path) -> list[Array]:
    return [np.loadtxt(path) for path in sorted((drive / "oxts/data").iterdir())]


def ecef_and_enu_axes(oxts: Array) -> tuple[Array, Array]:
    latitude, longitude = np.radians(oxts[:2])
    up = np.array([math.cos(longitude), math.sin(longitude), math.tan(latitude)])
    up *= math.cos(latitude)
    east = np.array([-math.sin(longitude), math.cos(longitude), 0])
    normal_m = WGS84_RADIUS_M / math.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * up[2] ** 2)
    position = (normal_m + oxts[2]) * up
    position[2] -= WGS84_ECCENTRICITY_SQUARED * normal_m * up[2]
    return position, np.column_stack([east, np.cross(up, east), up])


def rig_records(maker: MessageMaker, drive: Path, time_ns: int) -> Iterator[Record]:
    lines = (drive.parent / "calib_imu_to_velo.txt").read_text().splitlines()
    entries = dict(line.split(":", 1) for line in lines)
    lidar_from_imu = np.array(entries["R"].split(), float).reshape(3, 3)
    place = -lidar_from_imu.T @ np.array(entries["T"].split(), float)
    turn = Rotation.from_matrix(lidar_from_imu.T).as_quat()
    yield maker.transforms(
        time_ns,
        [
            ("base_link", "imu", [0, 0, 0.93, 0, 0, 0, 1]),
            ("imu", "lidar", [*place, *turn]),
            ("imu", "antenna", [0, 0, 0, 0, 0, 0, 1]),
        ],
    )


def oxts_records(maker: MessageMaker, drive: Path) -> Iterator[Record]:
    """The poses are east, north and up from the first record."""
    records = read_oxts(drive)
    origin, origin_axes = ecef_and_enu_axes(records[0])
    for time_ns, oxts in zip(read_times_ns(drive / "oxts/timestamps.txt"), records, strict=True):
        position, axes = ecef_and_enu_axes(oxts)
        turn = Rotation.from_matrix(origin_axes.T @ axes) * Rotation.from_euler("xyz", oxts[3:6])
        pose = [*(origin_axes.T @ (position - origin)), *turn.as_quat()]
        yield maker.imu(time_ns, oxts[11:14], oxts[17:20])
        yield maker.fix(time_ns, oxts[:3], oxts[23])
        yield maker.odometry(time_ns, "imu", pose, oxts[23])


def sweep_records(maker: MessageMaker, drive: Path) -> Iterator[Record]:
    """As Velodyne's driver writes them: stamped at the end, with negative times."""
    folder = drive / "velodyne_points"
    layout = np.dtype([(name, "f4") for name in ("x", "y", "z", "intensity", "time")])
    starts = read_times_ns(folder / "timestamps_start.txt")
    ends = read_times_ns(folder / "timestamps_end.txt")
    for path, start, end in zip(sorted((folder / "data").iterdir()), starts, ends, strict=True):
        stored = np.fromfile(path, "f4").reshape(-1, 4)
        turns_left = 0.5 + np.arctan2(stored[:, 1], stored[:, 0]) / (2 * math.pi)
        times_s = -turns_left * (end - start) * 1e-9
        points = np.column_stack([stored, times_s]).astype("f4").view(layout)
        yield maker.cloud(end, points.reshape(1, -1))


def drive_records(maker: MessageMaker, drive: Path) -> Iterator[Record]:
    """One topic after another, as converters write them."""
    yield from rig_records(maker, drive, read_times_ns(drive / "oxts/timestamps.txt")[0])
    yield from oxts_records(maker, drive)
    yield from sweep_records(maker, drive)
