"""FIX's market data fields and messages. gateway.wire.dictionary describes the notation."""

from typing import Final

from gateway.wire.dictionary import unsupported

# The values are left open, so that an unsupported one gets a Market Data Request Reject.
MARKET_FIELDS: Final = """
146 NoRelatedSym NUMINGROUP
262 MDReqID STRING
263 SubscriptionRequestType CHAR
264 MarketDepth INT
265 MDUpdateType INT
266 AggregatedBook BOOLEAN
267 NoMDEntryTypes NUMINGROUP
268 NoMDEntries NUMINGROUP
269 MDEntryType CHAR
270 MDEntryPx PRICE
271 MDEntrySize QTY
272 MDEntryDate STRING
273 MDEntryTime STRING
275 MDMkt STRING
276 QuoteCondition MULTIPLEVALUESTRING D:CONSOLIDATED_BEST
278 MDEntryID STRING
279 MDUpdateAction CHAR 0:NEW 1:CHANGE 2:DELETE
281 MDReqRejReason CHAR
"""

_REQUEST: Final = "262! 263! 264 265 266 267( 269 ) 146( 55 65 48 22 106 107 167 207"
DERIVATIVES: Final = "200 201 202 206 223 231 348 349 350 351"
_MORE_OF_44: Final = """224 225 226 227 228 239 240 255 454( 455 456 ) 460 461 470 471 472 541 543
667 691 762 864( 865 866 867 868 ) 873 874 875 876 947"""

MARKET_REQUEST_42: Final = {
    "V MarketDataRequest": _REQUEST + unsupported(f"{DERIVATIVES} 205 336") + ")"
}
MARKET_REQUEST_44: Final = {
    "V MarketDataRequest": _REQUEST
    + unsupported(f"{DERIVATIVES} {_MORE_OF_44} ) 286 386( 336 625 ) 546 547 812 815")
}
MARKET_ANSWERS: Final = {
    "W MarketDataSnapshotFullRefresh": "262 55! 65 207 268!( 269! 270! 271 272 273 275 276 )",
    "X MarketDataIncrementalRefresh": "262 268!( 279! 269 278 55 65 270 271 272 273 275 276 )",
    "Y MarketDataRequestReject": "262! 281 58",
}
