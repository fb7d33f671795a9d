"""Imports bags that rosbags wrote, and reads the logs with mcap."""

import json
import os
import subprocess
import tempfile
import unittest
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from bag_writer import Array, Message, MessageMaker, Record, write_bag
from kitti_bag import drive_records, read_oxts
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

PROGRAM = Path(__file__).resolve().parents[2] / "build/bin/wayfix"
START_NS = 1_700_000_000 * 10**9
STEP_NS = 10**8
STEPS = 12
ORIGIN = "--origin=48,11,500"

PLACES_M = np.random.default_rng(1).uniform(-30, 30, (64, 3)).astype("f4")
BRIGHTNESS: Array = np.arange(64) * 3
TIMES_NS: Array = np.arange(64) * 1_500_000


def wayfix(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    result = subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result


def points_of(size: int, rows: int = 1, **columns: tuple[str, int, Array]) -> Array:
    """Each column is its type, its offset and its values. The places come first."""
    columns |= {axis: ("f4", 4 * index, PLACES_M[:, index]) for index, axis in enumerate("xyz")}
    formats, offsets, _ = zip(*columns.values(), strict=True)
    layout = {"names": list(columns), "formats": formats, "offsets": offsets, "itemsize": size}
    points: Array = np.zeros(len(PLACES_M), np.dtype(layout))
    for name, (_, _, values) in columns.items():
        points[name] = values
    return points.reshape(rows, -1)


def driver_cloud(maker: MessageMaker, driver: str, time_ns: int) -> Record:
    """The same sweep, which starts at `time_ns`, as each driver publishes it."""
    bright = ("f4", 12, BRIGHTNESS)
    if driver == "velodyne":
        before_end = ("f4", 18, (TIMES_NS - TIMES_NS[-1]) * 1e-9)
        return maker.cloud(
            time_ns + int(TIMES_NS[-1]), points_of(22, intensity=bright, time=before_end)
        )
    if driver == "ouster":
        signal = ("f4", 16, 2000 - BRIGHTNESS)
        calibrated = ("u2", 24, BRIGHTNESS)
        points = points_of(48, 4, intensity=signal, t=("u4", 20, TIMES_NS), reflectivity=calibrated)
    elif driver == "hesai":
        points = points_of(26, intensity=bright, timestamp=("f8", 18, (time_ns + TIMES_NS) * 1e-9))
    elif driver == "livox":
        points = points_of(26, intensity=bright, timestamp=("f8", 18, time_ns + TIMES_NS))
    else:
        rows = zip(TIMES_NS.tolist(), *PLACES_M.T.tolist(), BRIGHTNESS.tolist(), strict=True)
        return maker.livox_cloud(time_ns, list(rows))
    return maker.cloud(time_ns, points)


def short_drive(maker: MessageMaker, driver: str = "ouster") -> list[Record]:
    links = [("base_link", "imu", [0, 0, 0, 0, 0, 0, 1]), ("imu", "lidar", [1, 2, 3, 0, 0, 0, 1])]
    records = [maker.transforms(START_NS, links)]
    for step in range(STEPS):
        time_ns = START_NS + step * STEP_NS
        records += [
            maker.imu(time_ns, [0.5, 0.25, 9.75], [0.125, 0, 0]),
            maker.fix(time_ns, [48, 11, 500], 0.5),
            maker.odometry(time_ns, "base_link", [0, 0, 0.01 * step, 0, 0, 0, 1], 0.25),
            driver_cloud(maker, driver, time_ns),
        ]
    return records


class Bags(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.log = self.folder / "log.mcap"

    def imported(self, *arguments: str | Path) -> dict[str, list[Message]]:
        self.remarks = wayfix("import", "bag", *arguments, "-o", self.log).stderr
        messages = defaultdict(list)
        with self.log.open("rb") as stream:
            reader = make_reader(stream, decoder_factories=[DecoderFactory()])
            for _, channel, _, message in reader.iter_decoded_messages():
                messages[channel.topic].append(message)
        return messages

    def assert_is_the_short_drive(self, log: dict[str, list[Message]]) -> None:
        for topic in ("/sweep", "/imu", "/gnss_fix", "/reference"):
            self.assertEqual(len(log[topic]), STEPS, topic)
        rig = log["/header"][0].rig
        mount = rig.t_body_lidar.translation_m
        self.assertEqual((mount.x, mount.y, mount.z, rig.intensity_full_scale), (-2, 1, 3, 255))

        last_ns = START_NS + (STEPS - 1) * STEP_NS
        sweep = log["/sweep"][-1]
        np.testing.assert_array_equal(np.transpose([sweep.x_m, sweep.y_m, sweep.z_m]), PLACES_M)
        np.testing.assert_array_equal(sweep.intensity, BRIGHTNESS)
        times_ns = sweep.time_ns - last_ns + np.array(sweep.time_offset_s) * 1e9
        np.testing.assert_allclose(times_ns, TIMES_NS, atol=1000)

        imu = log["/imu"][-1]
        force = imu.specific_force_mps2
        self.assertEqual((imu.time_ns, force.x, force.y, force.z), (last_ns, -0.25, 0.5, 9.75))
        self.assertEqual(imu.angular_rate_radps.y, 0.125)
        fix = log["/gnss_fix"][-1]
        self.assertEqual((fix.position.longitude_deg, fix.covariance_enu_m2[8]), (11, 1))
        self.assertAlmostEqual(log["/reference"][-1].position.height_m, 500.11, places=6)

    def test_each_container_and_compression(self) -> None:
        ros1, ros2 = MessageMaker(1), MessageMaker(2)
        for maker, storage, compression in [
            (ros1, "bag", ""),
            (ros1, "bag", "LZ4"),
            (ros1, "bag", "BZ2"),
            *[(ros2, "SQLITE3", mode) for mode in ("", "FILE", "MESSAGE")],
            *[(ros2, "MCAP", mode) for mode in ("", "FILE", "MESSAGE", "STORAGE")],
        ]:
            with self.subTest(storage=storage, compression=compression):
                bag = self.folder / f"{storage}_{compression}"
                write_bag(bag, maker, short_drive(maker), storage, compression)
                self.assert_is_the_short_drive(self.imported(bag, ORIGIN))

    def test_each_driver_in_each_serialization(self) -> None:
        for version, big_endian in ((1, False), (2, False), (2, True)):
            maker = MessageMaker(version)
            for driver in ("velodyne", "ouster", "hesai", "livox", "livox_custom"):
                with self.subTest(version=version, big_endian=big_endian, driver=driver):
                    bag = self.folder / f"{driver}_{version}_{big_endian}"
                    write_bag(bag, maker, short_drive(maker, driver), "MCAP", big_endian=big_endian)
                    self.assert_is_the_short_drive(self.imported(bag, ORIGIN))

    def test_each_type_of_pose(self) -> None:
        maker = MessageMaker(2)
        records = short_drive(maker)
        for record in [record for record in records if record.topic == "/odometry"]:
            header, uncertain = record.message.header, record.message.pose
            place = [0, 0, uncertain.pose.position.z, 0, 0, 0, 1]
            messages = {
                "/pose": maker.make("geometry_msgs/PoseStamped", header, uncertain.pose),
                "/fused": maker.make("geometry_msgs/PoseWithCovarianceStamped", header, uncertain),
                "/tracked": maker.transform(record.time_ns, "map", "imu", place),
            }
            records += [Record(topic, record.time_ns, each) for topic, each in messages.items()]
            lifted = [0, 0, place[2] - 5, 0, 0, 0, 1]
            chain = [("map", "odom", [0, 0, 5, 0, 0, 0, 1]), ("odom", "base_link", lifted)]
            records.append(
                Record("/tf", record.time_ns, maker.transforms(record.time_ns, chain).message)
            )
        write_bag(self.folder / "bag", maker, records, "SQLITE3")
        for topic, sigma_m in {
            "/odometry": 0.25,
            "/pose": 0,
            "/fused": 0.25,
            "/tracked": 0,
            "/tf": 0,
        }.items():
            log = self.imported(self.folder / "bag", ORIGIN, "--pose-topic", topic)
            self.assert_is_the_short_drive(log)
            self.assertEqual(log["/reference"][0].position_sigma_m, sigma_m)

    def test_a_recording_that_is_split_by_time_and_by_topic(self) -> None:
        maker = MessageMaker(1)
        records = short_drive(maker)
        clouds = [record for record in records if record.topic == "/points"]
        others = [record for record in records if record.topic != "/points"]
        for name, part in {"9": clouds[:5], "10": clouds[5:], "others": others}.items():
            write_bag(self.folder / f"{name}.bag", maker, part)
        self.assert_is_the_short_drive(self.imported(*sorted(self.folder.glob("*.bag")), ORIGIN))

    def test_a_file_that_is_cut_short_gives_its_whole_chunks(self) -> None:
        ros1, ros2 = MessageMaker(1), MessageMaker(2)
        write_bag(self.folder / "lz4.bag", ros1, short_drive(ros1), compression="LZ4")
        # MCAP's chunks have a megabyte.
        filler = ros2.make("std_msgs/String", "x" * 2**20)
        records = short_drive(ros2)
        records[25:25] = [Record("/filler", START_NS, filler)]
        write_bag(
            self.folder / "two", ros2, [*records, Record("/filler", START_NS, filler)], "MCAP"
        )
        for path in (self.folder / "lz4.bag", self.folder / "two/two.mcap"):
            whole = self.imported(path)["/sweep"]
            os.truncate(path, path.stat().st_size * 6 // 10)
            sweeps = self.imported(path)["/sweep"]
            self.assertIn("is cut short", self.remarks)
            self.assertIn(len(sweeps), range(4, STEPS))
            self.assertEqual(list(map(str, sweeps)), list(map(str, whole[: len(sweeps)])))

    def score(self, log: Path) -> dict[str, float]:
        """Maps from the even sweeps, and localizes the odd ones."""
        map_folder, run = log.with_suffix(".map"), log.with_suffix(".run")
        wayfix("map", "build", log, "-o", map_folder, "--sweeps", "0::2")
        options = ("--sweeps", "1::2", "--sensors", "lidar,imu", "--start", "reference")
        wayfix("localize", log, "--map", map_folder, "-o", run, *options)
        truth = self.folder / "kitti.mcap"
        return dict(json.loads(wayfix("eval", run, "--reference", truth, "--json").stdout))

    def import_as_ros2_bag(self, drive: Path) -> None:
        maker = MessageMaker(2)
        write_bag(self.folder / "bag", maker, drive_records(maker, drive), "MCAP")
        origin = "--origin={},{},{}".format(*read_oxts(drive)[0][:3])
        rig = ("--imu-grade", "tactical", "--body-height", "0.93")
        result = wayfix("import", "bag", self.folder / "bag", origin, *rig, "-o", self.log)
        self.assertNotIn("warning", result.stderr)

    def test_a_real_drive_localizes_as_well_from_a_bag_as_from_its_own_files(self) -> None:
        data = Path(os.environ.get("WAYFIX_DATA", "$WAYFIX_DATA"))
        drive = data / "kitti/2011_09_26/2011_09_26_drive_0001_sync"
        if not drive.exists() and "WAYFIX_REQUIRE_DATA" not in os.environ:
            self.skipTest(f"the recording {drive} is missing")
        with ThreadPoolExecutor() as pool:
            own_import = pool.submit(
                wayfix, "import", "kitti", drive, "-o", self.folder / "kitti.mcap"
            )
            self.import_as_ros2_bag(drive)
            own_import.result()
            own, from_bag = pool.map(self.score, (self.folder / "kitti.mcap", self.log))
        margins = {"horizontal_rms_m": 0.001, "vertical_rms_m": 0.002, "heading_rms_deg": 0.005}
        for figure, margin in margins.items():
            print(
                f"{figure}: {own[figure]:.4f} from the files, {from_bag[figure]:.4f} from the bag"
            )
            self.assertLess(from_bag[figure], own[figure] + margin, figure)
        self.assertEqual(from_bag["scored_rows"], own["scored_rows"])
        self.assertEqual(from_bag["share_inside_bound"], 1)
