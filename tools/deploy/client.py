"""Prints the newest pose of `wayfix serve` ten times a second, and says when there is none.

Usage: client.py ADDRESS    It needs pyzmq, protobuf, and the classes that protoc makes of proto/.
"""

import sys
import time

import zmq
from wayfix.v1.estimate_pb2 import Estimate
from wayfix.v1.live_pb2 import Output


def main(address: str) -> None:
    socket = zmq.Context().socket(zmq.SUB)
    socket.setsockopt(zmq.CONFLATE, 1)  # Keep only the newest: an old pose is a wrong pose.
    socket.subscribe(b"\x0a")  # Estimates. The health starts with 0x12.
    socket.connect(address)
    while True:
        if not socket.poll(timeout=250):
            print("no estimates are coming: do not steer", flush=True)
            continue
        estimate = Output.FromString(socket.recv()).estimate
        line = f"{estimate.time_ns / 1e9:.3f} {Estimate.Status.Name(estimate.status)}"
        if estimate.HasField("position"):
            line += f" {estimate.position.latitude_deg:.8f} {estimate.position.longitude_deg:.8f}"
            line += f" within {estimate.horizontal_bound_m:.2f} m"
        print(line, estimate.reason, flush=True)
        time.sleep(0.1)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    main(sys.argv[1])
