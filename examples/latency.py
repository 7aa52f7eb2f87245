"""Time orders on a bare socket, one at a time, from the send to the acknowledgement.

With the sandbox running: python examples/latency.py [HOST:PORT] [--orders N]
"""

import argparse
import itertools
import re
import socket
import statistics
import sys
import time

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("address", nargs="?", default="127.0.0.1:9878")
parser.add_argument("--orders", type=int, default=10_000)
options = parser.parse_args()
host, _, port = options.address.rpartition(":")

link = socket.create_connection((host, int(port)), timeout=30)
link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
numbers, replies = itertools.count(1), bytearray()


def timestamp():
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


def ask(msg_type, fields, answers):
    """Sends a message and reads so many. Returns the microseconds to the first bytes back."""
    header = {35: msg_type, 34: next(numbers), 49: "LATENCY", 52: timestamp(), 56: "XNYS"}
    body = "".join(f"{tag}={value}\x01" for tag, value in (header | fields).items())
    data = f"8=FIX.4.2\x019={len(body)}\x01{body}".encode()
    data += b"10=%03d\x01" % (sum(data) % 256)
    sent = time.perf_counter()
    link.sendall(data)
    link.recv(1, socket.MSG_PEEK)
    took = time.perf_counter() - sent
    for _ in range(answers):
        while not (end := re.search(rb"\x0110=...\x01", replies)):
            replies.extend(link.recv(65536) or sys.exit("the venue hung up"))
        reply = replies[: end.end()].decode("latin-1").replace("\x01", "|")
        del replies[: end.end()]
        if re.search(r"\|(150=8|35=[3j])\|", reply):
            sys.exit(f"rejected: {reply}")
    return took * 1e6


ask("A", {98: 0, 108: 0, 141: "Y"}, answers=1)
run, now = time.time_ns(), timestamp()
order = {21: 1, 55: "IBM", 54: 1, 38: 100, 40: 2, 44: "1.00", 59: 3, 60: now}
# An IOC far from the market is acknowledged and cancelled, and leaves the book as it was.
times = [ask("D", {11: f"{run}-{n}", **order}, answers=2) for n in range(max(options.orders, 2))]
ask("5", {}, answers=1)
cuts = statistics.quantiles(times, n=100, method="inclusive")
figures = ", ".join(f"p{percent} {cuts[percent - 1]:.0f}" for percent in (50, 90, 99))
print(f"{len(times)} orders, in microseconds: {figures}, max {max(times):.0f}")
