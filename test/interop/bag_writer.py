"""Makes ROS messages and bags with rosbags, which shares no code with wayfix."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

POINT_FIELD_TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"]
MORE_TYPES = {
    "livox_ros_driver2/msg/CustomPoint": "uint32 offset_time\nfloat32 x\nfloat32 y\nfloat32 z\n"
    "uint8 reflectivity\nuint8 tag\nuint8 line",
    "livox_ros_driver2/msg/CustomMsg": "std_msgs/Header header\nuint64 timebase\n"
    "uint32 point_num\nuint8 lidar_id\nuint8[3] rsvd\nCustomPoint[] points",
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
}

Message = Any
Array = Any


@dataclass
class Record:
    topic: str
    time_ns: int
    message: Message


class MessageMaker:
    """Each message is recorded at its stamp."""

    def __init__(self, ros_version: int) -> None:
        self.ros_version = ros_version
        self.store = get_typestore(Stores.ROS1_NOETIC if ros_version == 1 else Stores.ROS2_HUMBLE)
        for name, text in MORE_TYPES.items():
            self.store.register(get_types_from_msg(text, name))

    def make(self, name: str, *values: object) -> Message:
        return self.store.types[name.replace("/", "/msg/")](*values)

    def header(self, time_ns: int, frame: str) -> Message:
        stamp = self.make("builtin_interfaces/Time", *divmod(time_ns, 10**9))
        return self.make("std_msgs/Header", *([0] if self.ros_version == 1 else []), stamp, frame)

    def vector(self, values: Sequence[float]) -> Message:
        return self.make("geometry_msgs/Vector3", *values)

    def pose(self, values: Sequence[float]) -> Message:
        position = self.make("geometry_msgs/Point", *values[:3])
        rotation = self.make("geometry_msgs/Quaternion", *values[3:])
        return self.make("geometry_msgs/Pose", position, rotation)

    def cloud(self, time_ns: int, points: Array) -> Record:
        """`points` is a structured array of rows and columns."""
        layout = [
            self.make(
                "sensor_msgs/PointField", name, at, POINT_FIELD_TYPES.index(kind.str[1:]) + 1, 1
            )
            for name, (kind, at) in points.dtype.fields.items()
        ]
        steps = (points.itemsize, points.strides[0])
        data: Array = np.frombuffer(points.tobytes(), "u1")
        values = (self.header(time_ns, "lidar"), *points.shape, layout, False, *steps, data, True)
        return Record("/points", time_ns, self.make("sensor_msgs/PointCloud2", *values))

    def livox_cloud(self, time_ns: int, rows: Sequence[Sequence[float]]) -> Record:
        points = [self.make("livox_ros_driver2/CustomPoint", *row, 0, 0) for row in rows]
        spare: Array = np.zeros(3, "u1")
        values = (self.header(time_ns, "lidar"), time_ns, len(rows), 0, spare, points)
        return Record("/livox/lidar", time_ns, self.make("livox_ros_driver2/CustomMsg", *values))

    def imu(self, time_ns: int, force: Sequence[float], rate: Sequence[float]) -> Record:
        unknown = np.zeros(9)
        level = self.make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        values = (level, unknown, self.vector(rate), unknown, self.vector(force), unknown)
        return Record(
            "/imu", time_ns, self.make("sensor_msgs/Imu", self.header(time_ns, "imu"), *values)
        )

    def fix(self, time_ns: int, place: Sequence[float], sigma_m: float) -> Record:
        status = self.make("sensor_msgs/NavSatStatus", 2, 1)
        covariance = np.diag([1.0, 1.0, 4.0]).ravel() * sigma_m**2
        values = (self.header(time_ns, "antenna"), status, *place, covariance, 2)
        return Record("/fix", time_ns, self.make("sensor_msgs/NavSatFix", *values))

    def uncertain_pose(self, pose: Sequence[float], sigma_m: float) -> Message:
        covariance = np.eye(6).ravel() * sigma_m**2
        return self.make("geometry_msgs/PoseWithCovariance", self.pose(pose), covariance)

    def odometry(self, time_ns: int, child: str, pose: Sequence[float], sigma_m: float) -> Record:
        still = self.make("geometry_msgs/Twist", self.vector([0, 0, 0]), self.vector([0, 0, 0]))
        twist = self.make("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
        values = (self.header(time_ns, "map"), child, self.uncertain_pose(pose, sigma_m), twist)
        return Record("/odometry", time_ns, self.make("nav_msgs/Odometry", *values))

    def transform(self, time_ns: int, parent: str, child: str, pose: Sequence[float]) -> Message:
        rotation = self.make("geometry_msgs/Quaternion", *pose[3:])
        transform = self.make("geometry_msgs/Transform", self.vector(pose[:3]), rotation)
        return self.make(
            "geometry_msgs/TransformStamped", self.header(time_ns, parent), child, transform
        )

    def transforms(self, time_ns: int, links: Iterable[tuple[str, str, Sequence[float]]]) -> Record:
        stamped = [self.transform(time_ns, *link) for link in links]
        return Record("/tf_static", time_ns, self.make("tf2_msgs/TFMessage", stamped))


def write_bag(
    path: Path,
    maker: MessageMaker,
    records: Iterable[Record],
    storage: str = "",
    compression: str = "",
    big_endian: bool = False,
) -> None:
    """`storage` and `compression` are the names of rosbags' choices, such as MCAP and LZ4."""
    writer: Any
    if maker.ros_version == 1:
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 4096
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )
    connections = {}
    with writer:
        for record in records:
            kind = record.message.__msgtype__
            if record.topic not in connections:
                connections[record.topic] = writer.add_connection(
                    record.topic, kind, typestore=maker.store
                )
            if maker.ros_version == 1:
                data = maker.store.serialize_ros1(record.message, kind)
            else:
                data = maker.store.serialize_cdr(record.message, kind, little_endian=not big_endian)
            writer.write(connections[record.topic], record.time_ns, data)
