"""The fields, messages and reason codes of NYSE's Pillar gateway.

gateway.wire.dictionary describes the notation, and docs/pillar.md which parts are readings.
"""

import re
from dataclasses import replace
from typing import Final

from gateway.dialects.common.reasons import BAD_VALUE_CODES
from gateway.dialects.standard.tables import (
    ORDER_FIELDS,
    PILLAR_FIELDS,
    SESSION_FIELDS,
    term_fields,
    with_terms,
)
from gateway.wire import dictionary as d
from gateway.wire.dictionary import Dictionary
from openbell.model import terms as t
from openbell.model.tags import Tag
from openbell.model.term_table import NAMED_TERMS, PILLAR_SPELLINGS, Spellings

# Two values are for Floor brokers, and the standard dialect has neither: 528=Q, the error account,
# and 9202=8, which keeps a D Order from indications of interest.
SPELLINGS: Final[Spellings] = PILLAR_SPELLINGS | {
    Tag.ORDER_CAPACITY: PILLAR_SPELLINGS[Tag.ORDER_CAPACITY] | {"Q": t.PRINCIPAL},
    Tag.SPECIAL_ORD_TYPE: {"8": 0},
}

_TERMS: Final = [term for term in NAMED_TERMS if term.in_pillar]
_PLAIN: Final = r"""~[^\x00-\x1f\x7f-\xff,;@<>&'"|]+"""
_MILLIS: Final = r"UTCTIMESTAMP ~.{21}"
_STATUS: Final = """0:NEW 1:PARTIALLY_FILLED 2:FILLED 3:DONE_FOR_DAY 4:CANCELED 5:REPLACED
  6:PENDING_CANCEL 8:REJECTED C:SELF_TRADE_PREVENTED E:PENDING_REPLACE M:PENDING_MODIFY"""

_FIELDS: Final = f"""
1 Account STRING <=16 {_PLAIN}
9 BodyLength LENGTH <=6
11 ClOrdID STRING <=20 {_PLAIN}
18 ExecInst CHAR f:ISO y:TRADE_AT_ISO M:MIDPOINT N:NON_DISPLAYED L:LAST_SALE_PEG R:PRIMARY_PEG
  P:MARKET_PEG d:TRACKING
20 ExecTransType CHAR 0:NEW 1:BUST 2:CORRECT
32 LastQty QTY
37 OrderID STRING <=20
38 OrderQty QTY <=9
39 OrdStatus CHAR {_STATUS}
40 OrdType CHAR 1:MARKET 2:LIMIT 7:INSIDE_LIMIT P:PEGGED
41 OrigClOrdID STRING <=20 {_PLAIN}
44 Price PRICE <=16
109 ClientID STRING <=4
49 SenderCompID STRING <=32
50 SenderSubID STRING <=32
52 SendingTime {_MILLIS}
54 Side CHAR 1:BUY 2:SELL 5:SELL_SHORT 6:SELL_SHORT_EXEMPT
55 Symbol STRING <=16 ~[A-Z0-9]+
58 Text STRING <=100
59 TimeInForce CHAR 0:DAY 2:AT_THE_OPENING 3:IOC 7:AT_THE_CLOSE
60 TransactTime {_MILLIS}
65 SymbolSfx STRING <=10
98 EncryptMethod INT 0:NONE
110 MinQty QTY <=5
111 MaxFloor QTY <=5
112 TestReqID STRING <=20
115 OnBehalfOfCompID STRING <=4
116 OnBehalfOfSubID STRING <=4 {_PLAIN}
122 OrigSendingTime {_MILLIS}
126 ExpireTime UTCTIMESTAMP
128 DeliverToCompID STRING <=5
150 ExecType CHAR {_STATUS}
168 EffectiveTime UTCTIMESTAMP
336 TradingSessionID STRING 1:EARLY 2:CORE 3:LATE 4:EARLY_CORE 5:CORE_LATE 6:ALL
386 NoTradingSessions NUMINGROUP ~1
528 OrderCapacity CHAR A:AGENCY P:PRINCIPAL R:RISKLESS_PRINCIPAL Q:ERROR_ACCOUNT
553 Username STRING <=16
554 Password STRING <=32
789 NextExpectedMsgSeqNum SEQNUM
849 ParticipationRate FLOAT
1409 SessionStatus INT 0:ACTIVE 4:LOGOUT_COMPLETE 5:BAD_CREDENTIALS
5700 LocateBroker STRING <=4
9403 OffsetPrice PRICE <=16
9448 IntroducingBadgeID STRING ~[0-9]{{1,4}}
9449 BillTo STRING <=4
9451 ParentFirmClOrdID STRING <=20 {_PLAIN}
9483 DealID STRING
9565 DOrderAuctionPrice PRICE <=16
9730 LiquidityIndicator STRING
20004 WorkingPrice PRICE
20005 FlowIndicator CHAR 0:NOT_THROTTLED 1:THROTTLED
20006 WorkingAwayFromDisplay CHAR 0:NO 1:YES
20007 UnsolicitedAckType CHAR 2:RESERVE_REPLENISHED
20008 ParticipantType CHAR 1:CUSTOMER 2:MARKET_MAKER 3:DMM 4:SLP 5:FLOOR_BROKER
20009 NanosecondSendingTime STRING
20010 NanosecondTransactTime STRING
20042 CATIMID STRING <=4
"""

# With `Rnnn: ` before it, each fits tag 58's 40 characters.
REASONS: Final = {
    6: "MPID or SenderSubID does not match",
    11: "Invalid or duplicate ClOrdID",
    20: "Invalid or unknown Symbol",
    76: "System not available",
    79: "Symbol is halted",
    81: "Limit too far through the market",
    82: "Market-wide halt",
    83: "Market is closed",
    84: "Symbol is closed",
    85: "Cancelled at the price band",
    86: "Short sale cannot be repriced",
    98: "Order type not offered",
    99: "Order is out",
    101: "No quote to peg to",
    102: "No quote for a market order",
    103: "Would trade on entry",
    104: "Day has ended",
    106: "IOC remainder",
    107: "Too late to cancel",
    109: "Cancel in progress",
    110: "The open has passed",
    111: "Bulk cancel",
    112: "MPID is blocked",
    114: "Replace in progress",
    115: "Modify in progress",
    116: "Would flip the imbalance",
    117: "Would enlarge the imbalance",
    125: "Too many identical orders",
    126: "Cancelled by the exchange",
    133: "Self-trade prevention",
    136: "Invalid bulk cancel",
    138: "Not open yet",
    139: "Symbol is suspended",
    141: "Barred in the freeze",
    142: "Past the cutoff",
    146: "Instruction not allowed on IOC",
    152: "Short ISO under the bid",
    153: "IOC during an auction",
    164: "MPID is blocked",
    169: "No last sale to peg to",
    170: "Awaiting the closing auction",
    200: "Would lock or cross an away quote",
    213: "Trading collar",
    223: "Over the size limit",
    224: "Over the value limit",
    225: "Gross credit breach",
    226: "Kill switch",
    230: "Would lock a displayed order",
    241: "Cancelled instead of repriced",
    260: "Risk control",
    263: "Too late to replace",
}

# What an acknowledgement repeats of its request, beyond what every report carries.
ECHOED_TAGS: Final = with_terms(
    "1 18 114 5700 7928 9202 9303 9416 9448 9449 9451 9478 20001 20002 20003 20013 20042 20052",
    _TERMS,
)

_ECHOED: Final = " ".join(map(str, ECHOED_TAGS))
_ORDER: Final = f"""11! 55! 54! 38! 40! 59! 386!( 336! ) 528! 44 58 60 65 {_ECHOED}
126? 168? 849? 20046? 20047? 20048? 20049? 20050? 20051?"""


def pillar() -> Dictionary:
    inbound = {
        "0 Heartbeat": "112",
        "1 TestRequest": "112!",
        "2 ResendRequest": "7! 16!",
        "3 Reject": "45! 58 371 372 373 789",
        "4 SequenceReset": "123 36!",  # 7.6 requires 123, but 7.1 says what happens without it
        "5 Logout": "58 789 1409",
        "A Logon": "98! 108! 553! 554! 95 96 141",
        "D NewOrderSingle": _ORDER,
        "F OrderCancelRequest": "11! 41! 54! 55! 60 65",
        "F* OrderCancelRequest": "11! 37! 54 55 60 65",
        "G OrderCancelReplaceRequest": "41! " + _ORDER,
    }
    outbound = {
        "A Logon": "98! 108! 95! 96! 553! 789! 58 1409",
        "8 ExecutionReport": f"""11! 17! 20! 38! 39! 40! 54! 55! 59! 150! 386!( 336! ) 528! 20005!
            20009! 20010! 14 19 30 31 32 37 41 44 58 60 65 151 9483 9730 20004 20006 20007 20008
            109 {_ECHOED}""",
        "9 OrderCancelReject": "11! 37! 39! 434! 20009! 20010! 41 58 60",
    }
    fields = d.read_fields(
        SESSION_FIELDS, ORDER_FIELDS, PILLAR_FIELDS, term_fields(_TERMS), _FIELDS
    )
    # 7.5: a client may ask for everything up to 2**64 - 1.
    fields[Tag.END_SEQ_NO] = replace(fields[Tag.END_SEQ_NO], format=re.compile("[0-9]{1,20}"))
    return Dictionary(
        version="FIX.4.2",
        fields=fields,
        header=d.read_members("8! 9! 35! 34! 49! 52! 56! 43 50 57 97 115 116 122 128"),
        trailer={},
        inbound=d.read_messages(inbound),
        outbound=d.read_messages(outbound),
        msg_types=frozenset("012345ADFG"),
        other_tags=None,
        reject_reasons={d.GROUP_COUNT: d.GROUP_OUT_OF_ORDER},
        range_checked_later=frozenset(BAD_VALUE_CODES),
    )
