"""Hold the codecs of CQS and CTS to captured packets. Usage: sip_captures.py SHARED_FOLDER

The client must read each capture as the message that its name gives, with no byte left over, and
write the same bytes back. The server's way of packing must make them from the same values.
"""

import sys
from pathlib import Path

from openbell.client.feed import Block, SipMessage, read_capture
from openbell.model import sip


def server_bytes(message: SipMessage) -> bytes:
    layout = sip.LAYOUTS[message.type]
    return layout.pack(
        *(
            value.encode().ljust(layout.widths[name]) if name in layout.widths else value
            for name, value in message.fields.items()
        )
    )


def faults(capture: Path) -> list[str]:
    [datagram] = read_capture(capture)
    block = Block.decode(datagram.payload)
    feed = sip.CQS if block.feed == "cqs" else sip.CTS
    remade = [server_bytes(message) for message in block.messages]
    comparisons = {
        "feed": (block.feed, capture.parent.name[:3].lower()),
        "types": ({each.type for each in block.messages}, {capture.name[0] + capture.name[2]}),
        "bytes left over": (b"".join(each.tail for each in block.messages), b""),
        "client's bytes": (block.encode(), datagram.payload),
        "server's bytes": (sip.block(feed, block.seq, block.time_ns, remade), datagram.payload),
    }
    return [f"{what}: {a!r}, not {b!r}" for what, (a, b) in comparisons.items() if a != b]


def main() -> int:
    captures = sorted(Path(sys.argv[1], "data", "sip-captures").glob("*/*.pcap"))
    problems = [f"{path.name}: {fault}" for path in captures for fault in faults(path)]
    print(*problems, f"{len(captures)} captures, {len(problems)} faults", sep="\n")
    return 1 if problems or not captures else 0


if __name__ == "__main__":
    sys.exit(main())
