"""Recording a pcap, reading captures, and `openbell feed dump`."""

import gzip
import json
import shutil
import socket
import struct
import subprocess
import threading

import pytest

from exchange.events import Displayed
from marketdata.feed.faults import DROP
from marketdata.feed.pcap import FILE_HEADER, Framer
from marketdata.feed.settings import ChannelSettings
from openbell.client.feed import FeedError, FeedHandler, read_capture
from openbell.model import feed
from openbell.model.terms import BUY
from tests.feed.support import HOST, NOW, Bench, Flow, px, queues, udp_socket
from tests.serving import OPENBELL, ROOT, environment, refused, run_openbell

GROUP = ("239.255.77.1", 9880)


@pytest.fixture
def packets():
    bench = Bench()
    bench.send(Displayed(1, BUY, px("9.99"), 100))
    return bench.packets


@pytest.fixture
def recording(tmp_path, packets):
    path = tmp_path / "feed.pcap"
    path.write_bytes(FILE_HEADER + b"".join(map(Framer(GROUP).record, packets)))
    return path


def pcap(frames, link=1, order="<"):
    records = (struct.pack(order + "IIII", 0, 0, len(f), len(f)) + f for f in frames)
    return struct.pack(order + "IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link) + b"".join(records)


def pcapng(frames, order="<"):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + size + body + size

    blocks = [
        block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1)),
        block(1, struct.pack(order + "HHI", 1, 0, 65535)),
        *(block(6, struct.pack(order + "5I", 0, 0, 0, len(f), len(f)) + f) for f in frames),
        block(5, bytes(12)),
    ]
    return b"".join(blocks)


FORMATS = {
    "big-endian": lambda frames: pcap(frames, order=">"),
    "gzip": lambda frames: gzip.compress(pcap(frames)),
    "pcapng": pcapng,
    "big-endian pcapng": lambda frames: pcapng(frames, ">"),
    "vlan": lambda frames: pcap(f[:12] + b"\x81\x00\x00\x05" + f[12:] for f in frames),
    "padded": lambda frames: pcap(f + bytes(4) for f in frames),
    "among other traffic": lambda frames: pcap([bytes(12) + b"\x08\x06" + bytes(28), *frames]),
    "raw": lambda frames: pcap((f[14:] for f in frames), link=101),
    "bsd loopback": lambda frames: pcap((b"\2\0\0\0" + f[14:] for f in frames), link=0),
    "linux any": lambda frames: pcap((bytes(2) + f for f in frames), link=113),
    "linux any 2": lambda frames: pcap((bytes(20) + f[14:] for f in frames), link=276),
}


@pytest.mark.parametrize("form", FORMATS)
def test_captures_read_the_same_however_they_were_saved(tmp_path, packets, form):
    path = tmp_path / "capture"
    path.write_bytes(FORMATS[form]([Framer(GROUP).record(packet)[16:] for packet in packets]))
    assert [each[1:] for each in read_capture(path)] == [(*GROUP, packet) for packet in packets]


@pytest.mark.parametrize("form", ["big-endian", "gzip", "pcapng"])
def test_a_capture_cut_anywhere_gives_whole_packets_or_an_error(tmp_path, packets, form):
    whole = FORMATS[form]([Framer(GROUP).record(packet)[16:] for packet in packets])
    path, errors = tmp_path / "capture", 0
    for cut in range(len(whole)):
        path.write_bytes(whole[:cut])
        try:
            read = [datagram.payload for datagram in read_capture(path)]
            assert read == packets[: len(read)]
        except FeedError:
            errors += 1
    assert errors >= len(whole) - 6


def test_a_recording_rebuilds_the_books_and_goes_on_after_a_crash(running, keep, tmp_path):
    path, flow, address = tmp_path / "new" / "feed.pcap", Flow(1), keep(udp_socket()).getsockname()
    settings = {"pcap": str(path), "integrated": ChannelSettings(0, (address,)), "heartbeat_s": 60}
    venue = running(**settings)
    venue.feed.fault = lambda *_: DROP
    venue.run(flow, 200)
    handler, first = FeedHandler(), list(read_capture(path))
    for datagram in first:
        assert (datagram.host, datagram.port) == address
        handler.handle(datagram.payload)
    assert queues(handler.books) == flow.expected()
    venue.stop()
    path.write_bytes(path.read_bytes()[:-5])
    running(**settings).stop()
    assert [d.payload for d in read_capture(path)] == [d.payload for d in first[:-1] + first[:2]]


def test_a_recording_stops_at_its_limit_and_spares_other_files(running, tmp_path):
    path = tmp_path / "feed.pcap"
    running(pcap=str(path), max_pcap_bytes=4096).run(Flow(1), 200)
    assert 3000 < path.stat().st_size <= 4096 and list(read_capture(path))
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    with pytest.raises(OSError, match=r"feed\.pcap: cannot record to .* not a recording"):
        running(pcap=str(notes))
    assert notes.read_text() == "mine"


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs Wireshark's tshark")
def test_wireshark_reads_a_recording(recording, packets):
    fields = ["frame.time_epoch", "eth.dst", "ip.dst", "ip.checksum.status", "udp.payload"]
    command = ["tshark", "-n", "-r", recording, "-o", "ip.check_checksum:TRUE", "-T", "fields"]
    command += [f"-e{field}" for field in fields]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    assert [line.split() for line in output.splitlines()] == [
        [f"{NOW // 10**9}.000000000", "01:00:5e:7f:4d:01", GROUP[0], "1", packet.hex()]
        for packet in packets
    ]


def test_dump_prints_a_capture(recording):
    lines = run_openbell("feed", "dump", recording).stdout.splitlines()
    assert lines[0] == "2026-03-02T16:00:00.000000000Z 239.255.77.1:9880 sequence reset seq=1"
    assert lines[-1].endswith("order_id=1 price=9.99 volume=100 side=B")
    output = run_openbell("feed", "dump", recording, "--json", "--symbol=ibm", "--count=1").stdout
    assert [message["type"] for message in json.loads(output)["messages"]] == [3, 32, 34, 34]


def test_dump_does_not_take_an_older_executions_id_for_conditions(recording):
    old = feed.EXECUTION.pack(0, 1, 1, 7, 5, 100, 100, 1, b"\x39", b"\x30", b"", b"")
    new = feed.EXECUTION.pack(0, 1, 2, 7, 6, 100, 100, 1, b"@", b"F", b" ", b"I")
    recording.write_bytes(FILE_HEADER + Framer(GROUP).record(feed.packet(11, 1, NOW, [old, new])))
    result = run_openbell("feed", "dump", recording)
    _, first, second = result.stdout.splitlines()
    assert first.endswith("printable=1 db_exec_id=12345") and "older than 2.4" in result.stderr
    assert second.endswith("condition1=@ condition2=F condition4=I")


def test_dump_says_why_a_symbol_picks_nothing(recording, packets):
    refused(run_openbell("feed", "dump", recording, "--symbol=NOPE"), "names NOPE: there are IBM")
    recording.write_bytes(FILE_HEADER + Framer(GROUP).record(packets[-1]))
    refused(run_openbell("feed", "dump", recording, "--symbol=IBM"), "give its index")
    assert "price=9990000" in run_openbell("feed", "dump", recording, "--symbol=1").stdout


@pytest.mark.parametrize("named", [True, False])
def test_dump_joins_udp_after_the_mappings(running, keep, named):
    with udp_socket() as early:
        address = early.getsockname()
        venue = running(integrated=ChannelSettings(port=0, udp=(address,)))
    command = [*OPENBELL, "feed", "dump", f"--udp={address[1]}", "--symbol=IBM", "--count=1"]
    command += [f"--feed={venue.at['feed'][1]}"] if named else []
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    dump = keep(subprocess.Popen(command, cwd=ROOT, env=environment(), **pipes))
    try:
        assert any(line == f"reading {address[1]}\n" for line in dump.stderr)
        venue.publish("IBM", [Displayed(1, BUY, px("9.99"), 100)])
        if named:
            assert "price=9.99 " in dump.stdout.read()
        else:
            assert "add --feed" in dump.stderr.readline()
    finally:
        dump.kill()


def test_dump_tells_of_a_port_that_is_not_the_feed(keep):
    server = keep(socket.create_server((HOST, 0)))
    threading.Thread(target=lambda: server.accept()[0].close(), daemon=True).start()
    refused(run_openbell("feed", "dump", f"--feed={server.getsockname()[1]}"), "without a packet")


def test_dump_prints_the_live_stream(running):
    port = running().at["feed"][1]
    output = run_openbell("feed", "dump", f"--feed={HOST}:{port}", "--count=4", "--json").stdout
    assert [json.loads(line)["flag"] for line in output.splitlines()] == [18, 19, 20, 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"time,price\n", "neither a pcap"),
        (FILE_HEADER, "no feed packet"),
        (FILE_HEADER + bytes(5), "cut short"),
        (None, "No such file"),
    ],
)
def test_dump_says_what_is_wrong_with_a_file(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "x.pcap").write_bytes(content)
    result = run_openbell("feed", "dump", tmp_path / "x.pcap")
    assert result.returncode == 2 and cause in result.stderr and "Traceback" not in result.stderr
