"""What a snapshot holds of the tape. The prints themselves are in the day's file."""

from dataclasses import dataclass


@dataclass
class SavedSymbolTape:
    symbol: str
    count: int
    extents: list[int]
    crc: int  # of all its records
    busted: list[int]
    high: int
    low: int
    volume: int
    notional: str  # in digits, since it may pass the 64 bits of a stored number
    opening_price: int
    closing_price: int


@dataclass
class SavedTape:
    number: int  # of the file
    length: int
    markets: list[str]
    symbols: list[SavedSymbolTape]
