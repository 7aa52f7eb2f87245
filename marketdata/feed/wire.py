"""The layouts of Integrated Feed 2.5g, BBO 2.5d and Common Client 2.4p. All are little-endian.

Each message's layout begins with its size and type. Reserved bytes are zeros.
"""

from struct import Struct
from typing import Final

from openbell.model.durations import SECOND

MAX_PACKET: Final = 1400
HEADER_SIZE: Final = 16
MAX_U32: Final = 0xFFFF_FFFF
MAX_PX: Final = 0x7FFF_FFFF
SYSTEM: Final = 1  # the one matching engine partition
NO_FIRM: Final = b"     "

# Delivery flags.
HEARTBEAT: Final = 1
ORIGINAL: Final = 11
SEQUENCE_RESET: Final = 12
SOLE_RETRANSMISSION: Final = 13
RETRANSMISSION: Final = 15
SOLE_REFRESH: Final = 17
REFRESH_START: Final = 18
REFRESH_MIDDLE: Final = 19
REFRESH_END: Final = 20
UNAVAILABLE: Final = 21

# Product IDs, by market ID.
INTEGRATED_PRODUCTS: Final = {1: 11, 10: 109}
BBO_PRODUCTS: Final = {1: 3, 10: 102}

HEADER: Final = Struct("<HBBIII")
RESET: Final = Struct("<HHIIBB")  # 1
TIME_REFERENCE: Final = Struct("<HHI4xI")  # 2
MAPPING: Final = Struct("<HHI11sxHBcBcHiIBcHH2x")  # 3
RETRANSMISSION_REQUEST: Final = Struct("<HHII10sBB")  # 10
RESPONSE: Final = Struct("<HHIII10sBBc")  # 11
MAPPING_REQUEST: Final = Struct("<HHI10sBBB")  # 13
REFRESH_REQUEST: Final = Struct("<HHI10sBB")  # 15
MESSAGE_UNAVAILABLE: Final = Struct("<HHIIBB")  # 31
CLEAR: Final = Struct("<HHIIII")  # 32
STATUS: Final = Struct("<HHIIIIcc4xiicIIccx")  # 34
REFRESH_HEADER: Final = Struct("<HHHHII")  # 35
SHORT_REFRESH_HEADER: Final = Struct("<HHHH")  # 35, in a symbol's later packets
ADD: Final = Struct("<HHIIIQiIc5sx")  # 100
MODIFY: Final = Struct("<HHIIIQiIBcx")  # 101
DELETE: Final = Struct("<HHIIIQx")  # 102
EXECUTION: Final = Struct("<HHIIIQIiIBx4s")  # 103
REPLACE: Final = Struct("<HHIIIQQiIcx")  # 104
IMBALANCE: Final = Struct("<HHIIIIiIIIHcciiiiiiBBBIcc")  # 105
ADD_REFRESH: Final = Struct("<HHIIIIQiIc5sx")  # 106
HIDDEN_TRADE: Final = Struct("<HHIIIIiIB4s")  # 110
CROSS: Final = Struct("<HHIIIIiIc")  # 111
TRADE_CANCEL: Final = Struct("<HHIIII")  # 112
CROSS_CORRECTION: Final = Struct("<HHIIIII")  # 113
QUOTE: Final = Struct("<HHIIIiIiIcc")  # 140
SUMMARY: Final = Struct("<HHIIIiiiiI")  # 223


def packet(flag: int, seq: int, now_ns: int, messages: list[bytes]) -> bytes:
    body = b"".join(messages)
    size = HEADER_SIZE + len(body)
    return HEADER.pack(size, flag, len(messages), seq, now_ns // SECOND, now_ns % SECOND) + body


def bundles(messages: list[bytes], reserved: int = 0) -> list[list[bytes]]:
    """Share messages out among as few packets as hold them, leaving `reserved` bytes in each."""
    room = MAX_PACKET - HEADER_SIZE - reserved
    result: list[list[bytes]] = []
    start = used = 0
    for end in range(len(messages)):
        size = len(messages[end])
        if used + size > room:
            result.append(messages[start:end])
            start, used = end, 0
        used += size
    if used:
        result.append(messages[start:])
    return result
