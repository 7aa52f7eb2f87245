"""The fields and messages of FIX 4.2 and 4.4 that an equities venue meets, and NYSE's own tags.

gateway.wire.dictionary describes the notation, and `classification` says which tags are supported.
"""

from collections.abc import Iterable
from typing import Final

from gateway.dialects.standard.classification import DESCRIPTIONS, classified, with_names
from gateway.dialects.standard.market_tables import (
    MARKET_ANSWERS_42,
    MARKET_ANSWERS_44,
    MARKET_FIELDS,
    MARKET_FIELDS_42,
    MARKET_FIELDS_44,
    MARKET_REQUEST_42,
    MARKET_REQUEST_44,
    SECURITY_42,
    SECURITY_44,
    UNDERLYING_44,
)
from gateway.wire import dictionary as d
from gateway.wire.dictionary import Dictionary, MessageSpec
from openbell.model.term_table import NAMED_TERMS, Term

SESSION_FIELDS: Final = """
7 BeginSeqNo SEQNUM
8 BeginString STRING
9 BodyLength LENGTH
10 CheckSum STRING
16 EndSeqNo SEQNUM
34 MsgSeqNum SEQNUM
35 MsgType STRING
36 NewSeqNo SEQNUM
43 PossDupFlag BOOLEAN
45 RefSeqNum SEQNUM
49 SenderCompID STRING
50 SenderSubID STRING
52 SendingTime UTCTIMESTAMP
56 TargetCompID STRING
57 TargetSubID STRING
58 Text STRING <=65536
89 Signature DATA
90 SecureDataLen LENGTH
91 SecureData DATA
93 SignatureLength LENGTH
95 RawDataLength LENGTH
96 RawData DATA
97 PossResend BOOLEAN
98 EncryptMethod INT 0:NONE 1 2 3 4 5 6
108 HeartBtInt INT
112 TestReqID STRING
115 OnBehalfOfCompID STRING
116 OnBehalfOfSubID STRING
122 OrigSendingTime UTCTIMESTAMP
123 GapFillFlag BOOLEAN
128 DeliverToCompID STRING
129 DeliverToSubID STRING
141 ResetSeqNumFlag BOOLEAN
142 SenderLocationID STRING
143 TargetLocationID STRING
144 OnBehalfOfLocationID STRING
145 DeliverToLocationID STRING
212 XmlDataLen LENGTH
213 XmlData DATA
347 MessageEncoding STRING EUC-JP ISO-2022-JP Shift_JIS UTF-8
354 EncodedTextLen LENGTH
355 EncodedText DATA
369 LastMsgSeqNumProcessed SEQNUM
371 RefTagID INT
372 RefMsgType STRING
373 SessionRejectReason INT
379 BusinessRejectRefID STRING
380 BusinessRejectReason INT
383 MaxMessageSize LENGTH
384 NoMsgTypes NUMINGROUP
385 MsgDirection CHAR R:RECEIVE S:SEND
553 Username STRING
554 Password STRING
"""

ORDER_FIELDS: Final = """
1 Account STRING
6 AvgPx PRICE
11 ClOrdID STRING
14 CumQty QTY
15 Currency STRING
17 ExecID STRING
19 ExecRefID STRING
21 HandlInst CHAR 1:AUTOMATED_PRIVATE 2:AUTOMATED_PUBLIC 3:MANUAL
30 LastMkt STRING
31 LastPx PRICE
37 OrderID STRING
38 OrderQty QTY
41 OrigClOrdID STRING
44 Price PRICE
48 SecurityID STRING
55 Symbol STRING
60 TransactTime UTCTIMESTAMP
65 SymbolSfx STRING
99 StopPx PRICE
100 ExDestination STRING
102 CxlRejReason INT
103 OrdRejReason INT
110 MinQty QTY
111 MaxFloor QTY
114 LocateReqd BOOLEAN
151 LeavesQty QTY
198 SecondaryOrderID STRING
207 SecurityExchange STRING
336 TradingSessionID STRING
378 ExecRestatementReason INT
386 NoTradingSessions NUMINGROUP
434 CxlRejResponseTo CHAR 1:CANCEL 2:REPLACE
447 PartyIDSource CHAR 1 2 3 4 5 6 7 8 9 A B C D E F G H I
448 PartyID STRING
452 PartyRole INT ~[1-9]|[12][0-9]|3[0-8]
453 NoPartyIDs NUMINGROUP
523 PartySubID STRING
528 OrderCapacity CHAR A:AGENCY G:PROPRIETARY I:INDIVIDUAL P:PRINCIPAL R:RISKLESS_PRINCIPAL
  W:AGENT_FOR_MEMBER
802 NoPartySubIDs NUMINGROUP
803 PartySubIDType INT
"""

# Pillar's tags, which both dialects take.
PILLAR_FIELDS: Final = """
5700 LocateBroker STRING
7928 SelfTradeType CHAR 0:SESSION_DEFAULT T:NONE N:CANCEL_NEWEST O:CANCEL_OLDEST C:CANCEL_BOTH
  D:DECREMENT
9202 SpecialOrdType CHAR 1:DMM_OPEN 2:DMM_PRE_AUCTION 3:DMM_AFTER_AUCTION 8:SKIP_IOIS
9303 RoutingInst CHAR N:NON_ROUTABLE R:ROUTABLE 8:MINIMUM_FILL A:TO_ATS E:TO_ALGO D:PRIMARY_ONLY
  S:PRIMARY_AND_SWEEP 1:PRIMARY_UNTIL_0945 2:PRIMARY_AFTER_1555 3:PRIMARY_EARLY_AND_LATE
9416 ExtendedExecInst CHAR A:ALO 2:NO_IOI_ROUTING 4:RETAIL_TYPE_1 5:RETAIL_TYPE_2
  7:RETAIL_PROVIDER 8:IMBALANCE_OFFSET I:DIRECT_OFFERING L:LIMIT_D_ORDER M:MIDPOINT_D_ORDER
  D:DARK_PRIMARY_PEG 9:DISCRETIONARY_PEG
9448 BrokerBadge STRING ~[0-9]{1,4}
9451 ParentOrderID STRING <=20
9478 InterestType CHAR Q:Q_ORDER Y:YIELDING
20001 AttributedQuote CHAR 0:NO 1:YES
20002 ProactiveIfLocked CHAR 0:OFF 1:ROUTE 2:NON_DISPLAY_REMOVE
20003 CancelInsteadOfReprice CHAR 0:OFF 1:AT_PRICE_BAND 3:ALWAYS
20013 SubIDIndicator CHAR 0:USE_SUB_ID 1:IGNORE_SUB_ID
20052 RoutingStrategy CHAR 1:MIDPOINT_PING 2:SEEK_RETAIL_IMPROVEMENT 3:RETAIL_MIDPOINT_PING
"""

# A tag of NYSE's classic gateway, then this venue's own for what neither gateway can say.
_VENUE_FIELDS: Final = """
9487 RoutingInstruction STRING ALO:ALO CO:CLOSING_OFFSET DNS:DO_NOT_SHIP ISO:ISO SOC:REG_NMS_IOC
  RPI RTO RTNR RTR
9730 LiquidityIndicator STRING
22004 CountAwayVolume BOOLEAN
22005 DiscretionAuction CHAR O:OPEN C:CLOSE B:BOTH
22006 ExcludeFromDMM BOOLEAN
22007 CapitalCommitment CHAR N:NO Y:YES P:ALSO_PARTIAL_FILLS
22008 LegitimateError BOOLEAN
"""

_EXEC_INST: Final = """18 ExecInst MULTIPLEVALUESTRING 0 1:NOT_HELD 2 3 4 5 6:ALO 7 8 9 A B C D
  E:DO_NOT_INCREASE F:DO_NOT_REDUCE G I L:LAST_SALE_PEG M:MIDPOINT N:NON_DISPLAYED O P:MARKET_PEG
  R:PRIMARY_PEG S U V W f:ISO"""
_ORD_TYPE: Final = """40 OrdType CHAR 1:MARKET 2:LIMIT 3:STOP 4 5:MARKET_ON_CLOSE 6 7:INSIDE_LIMIT
  8 9 B:LIMIT_ON_CLOSE D E G I P:PEGGED"""
_SIDE: Final = """54 Side CHAR 1:BUY 2:SELL 3:BUY_MINUS 4:SELL_PLUS 5:SELL_SHORT
  6:SELL_SHORT_EXEMPT 7 8 9"""
_STATUS: Final = "0:NEW 1:PARTIALLY_FILLED 2:FILLED 4:CANCELED 8:REJECTED C:EXPIRED"

_SHARED_FIELDS: Final = """
106 Issuer STRING
107 SecurityDesc STRING
47 Rule80A CHAR A B C D E F H I J K L M N O P R S T U W X Y Z
59 TimeInForce CHAR 0:DAY 1:GTC 2:AT_THE_OPENING 3:IOC 4 5 6 7:AT_THE_CLOSE
63 SettlType CHAR 0:REGULAR 1 2 3 4 5 6 7 8 9
120 SettlCurrency STRING
81 ProcessCode CHAR 0 1 2 3 4 5 6
201 PutOrCall INT 0 1
203 CoveredOrUncovered INT 0 1
427 GTBookingInst INT 0 1 2
CHAR: 206
FLOAT: 12 80 140 152 192 202 210 211 223 231
BOOLEAN: 121 377
UTCTIMESTAMP: 126 168
LOCALMKTDATE: 64 193 432
MONTHYEAR: 200
NUMINGROUP: 78
LENGTH: 348 350
DATA: 349 351
"""

_FIELDS_42: Final = f"""
13 CommType CHAR 1 2 3
{_EXEC_INST} T
20 ExecTransType CHAR 0:NEW 1:CANCEL 2:CORRECT 3:STATUS
22 IDSource STRING 1 2 3 4 5 6 7 8 9
32 LastShares QTY
39 OrdStatus CHAR {_STATUS} 5:REPLACED
{_ORD_TYPE} A C F H
{_SIDE}
76 ExecBroker STRING
109 ClientID STRING
77 OpenClose CHAR C O
150 ExecType CHAR {_STATUS} 5:REPLACED D:RESTATED
167 SecurityType STRING CS:COMMON_STOCK ? BA CB CD CMO CORP CP CPP FHA FHL FN FOR FUT GN GOVT IET
  MF MIO MPO MPP MPT MUNI NONE OPT PS RP RVRP SL TD USTB WAR ZOO
204 CustomerOrFirm INT 0 1
370 OnBehalfOfSendingTime UTCTIMESTAMP
376 ComplianceID STRING
388 DiscretionInst CHAR 0:RELATED_TO_DISPLAYED_PRICE 1 2 3 4 5
389 DiscretionOffset PRICEOFFSET
64 FutSettDate LOCALMKTDATE
80 AllocShares QTY
193 FutSettDate2 LOCALMKTDATE
211 PegDifference PRICEOFFSET
DAYOFMONTH: 205
"""

_FIELDS_44: Final = f"""
13 CommType CHAR 1 2 3 4 5 6
{_EXEC_INST} H J K Q X Y Z a b c d e
22 SecurityIDSource STRING 1 2 3 4 5 6 7 8 9 A B C D E F G H I J
32 LastQty QTY
39 OrdStatus CHAR {_STATUS}
{_ORD_TYPE} J K L M
{_SIDE} A B C D E F G
77 PositionEffect CHAR C F O R
150 ExecType CHAR 0:NEW 4:CANCELED 5:REPLACED 8:REJECTED C:EXPIRED D:RESTATED F:TRADE
  G:TRADE_CORRECT H:TRADE_CANCEL I:ORDER_STATUS
167 SecurityType STRING CS:COMMON_STOCK ABS AMENDED AN BA BN BOX BRADY BRIDGE BUYSELL CB CD CL CMBS
  CMO COFO COFP CORP CP CPP DEFLTED DINP DN DUAL EUCD EUCORP EUCP EUSOV EUSUPRA FAC FADN FOR
  FORWARD FUT GO IET LOFC LQN MATURED MBS MF MIO MLEG MPO MPP MPT MT MTN NONE ONITE OPT PEF PFAND
  PN PS PZFJ RAN REPLACD REPO RETIRED REV RVLV RVLVTRM SECLOAN SECPLEDGE SPCLA SPCLO SPCLT STN
  STRUCT SUPRA SWING TAN TAXA TBA TBILL TBOND TCAL TD TECP TERM TINT TIPS TNOTE TPRN TRAN UST USTB
  VRDN WAR WITHDRN XCN XLINKD YANK YCD
388 DiscretionInst CHAR 0:RELATED_TO_DISPLAYED_PRICE 1 2 3 4 5 6
389 DiscretionOffsetValue FLOAT
460 Product INT 1 2 3 4 5:EQUITY 6 7 8 9 10 11 12 13
464 TestMessageIndicator BOOLEAN
526 SecondaryClOrdID STRING
527 SecondaryExecID STRING
530 MassCancelRequestType CHAR 1:ONE_SECURITY 2 3 4 5 6 7:ALL_ORDERS
531 MassCancelResponse CHAR 0:REJECTED 1:ONE_SECURITY 7:ALL_ORDERS
532 MassCancelRejectReason STRING
533 TotalAffectedOrders INT
627 NoHops NUMINGROUP
628 HopCompID STRING
629 HopSendingTime UTCTIMESTAMP
630 HopRefID SEQNUM
789 NextExpectedMsgSeqNum SEQNUM
790 OrdStatusReqID STRING
797 CopyMsgIndicator BOOLEAN
851 LastLiquidityInd INT 1:ADDED 2:REMOVED 3:ROUTED
529 OrderRestrictions MULTIPLEVALUESTRING
CHAR: 317 468 480 481 497 525 544 589 590 591
INT: 226 244 315 423 462 538 581 582 660 661 663 698 775 788 805 835 836 837 838 840 841 842
  843 844 846 847 854 865 875 919
FLOAT: 218 227 228 236 245 246 316 435 436 469 516 640 662 697 810 849 867 879 882 883 884 885 886
  898
LOCALMKTDATE: 75 224 225 229 240 241 242 247 541 542 696 701 866 873 874 915 916 917
MONTHYEAR: 313 667
UTCTIMESTAMP: 586
NUMINGROUP: 232 454 457 539 711 804 864 887
LENGTH: 362 364
DATA: 363 365
"""

_HEADER: Final = """8! 9! 35! 34! 49! 52! 56! 43 50 57 90 91 97 115 116 122 128 129 142 143 144 145
212 213 347 369 """
_TEXT: Final = " 58 354 355 "
_PARTIES: Final = " 453( 448 447 452 802( 523 803 ) ) "
_OPTIONAL: Final = """1 15 18 21 38 44 47 59 63 100 114 120 336 388 528 5700 7928 9202 9303 9416
9448 9451 9478 9487 20001 20002 20003 20013 20052 22004 22005 22006 22007"""
_NEW_ONLY: Final = " 23 81 117 140 "
# Engines repeat these of an order on its cancel, as they do its descriptions.
_REPEATED_ON_CANCEL: Final = "15 18 47 63 120 528 5700 9448 9451 20013"
_REPORT: Final = """37! 17! 150! 39! 55! 54! 151! 14! 6! 1 11 12 13 18 19 30 31 32 38 40 41 44 58 59
60 65 9730 99 103 110 111 198 378 """

_SESSION_MESSAGES: Final = {
    "0 Heartbeat": "112",
    "1 TestRequest": "112!",
    "2 ResendRequest": "7! 16!",
    "3 Reject": "45! 371 372 373" + _TEXT,
    "4 SequenceReset": "36! 123",
    "5 Logout": _TEXT,
    "j BusinessMessageReject": "372! 380! 45 379" + _TEXT,
}
_LOGON: Final = "98! 108! 95 96 141 383 384( 372 385 ) 553 554 "
_CANCEL_REJECT: Final = {"9 OrderCancelReject": "37! 11! 41! 39! 434! 1 58 60 102"}


def fix_42() -> Dictionary:
    common = SECURITY_42 + _PARTIES + "76 109 "
    order = _order_tags() + common + _TEXT + "386( 336 ) 78( 79 80 ) 204 439 440"
    requests = {
        "D NewOrderSingle": order + _NEW_ONLY,
        "F OrderCancelRequest": "41! 11! 55! 54! 60! 1 37 38 22008 66 152" + common,
        "F* OrderCancelRequest": "11! 37! 54 55 60 65 1 76 109 376 377" + _PARTIES + _TEXT,
        "G OrderCancelReplaceRequest": "41! 37 22008 66" + order,
        "H OrderStatusRequest": "11! 55! 54! 1 37" + common,
    }
    outbound = {"8 ExecutionReport": _REPORT + "20! 47 376"}
    tags = d.tag_ranges("1-100 102-219 223 231 262-446")
    return Dictionary(
        version="FIX.4.2",
        fields=with_names(_fields(_FIELDS_42 + MARKET_FIELDS_42), tags),
        header=d.read_members(_HEADER + "370"),
        trailer=d.read_members("93 89"),
        inbound=_inbound(_LOGON, requests | MARKET_REQUEST_42),
        outbound=d.read_messages(_CANCEL_REJECT | outbound | MARKET_ANSWERS_42),
        msg_types=frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm"),
        other_tags=tags,
        reject_reasons=dict.fromkeys((13, 14, 15, 16, 99)),
    )


def fix_44() -> Dictionary:
    security = SECURITY_44 + "526"
    financing = f"583 660 711( {UNDERLYING_44} ) 788 898 913 914 915 916 917 918 919"
    common = security + _PARTIES + financing
    extras = """70 75 78( 79 80 467 539( 524 525 538 804( 545 805 ) ) 661 736 ) 218 220 221 222 229
    235 236 423 468 469 479 480 481 494 497 513 516 529 544 581 582 589 590 591 635 640 662 663 696
    697 698 699 701 761 775 835 836 837 838 840 841 842 843 844 846 847 848 849 854"""
    order = _order_tags() + common + _TEXT + "386( 336 625 ) " + extras
    requests = {
        "D NewOrderSingle": order + _NEW_ONLY + "232( 233 234 )",
        "F OrderCancelRequest": "41! 11! 55! 54! 60! 1 37 38 22008 66 152 468 469 516 586" + common,
        "G OrderCancelReplaceRequest": "41! 37 22008 66 586" + order,
        "H OrderStatusRequest": "11! 55! 54! 1 37 790" + common,
        "q OrderMassCancelRequest": "11! 530! 60! 54 55 336? 625"
        + security
        + UNDERLYING_44
        + _TEXT,
    }
    outbound = {
        "8 ExecutionReport": _REPORT + "526 527 528 584 790 797 851 911 912",
        "r OrderMassCancelReport": "37! 530! 531! 11 54 55 58 60 65 532 533",
    }
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    long_types = [f"A{letter}" for letter in letters] + [f"B{letter}" for letter in letters[:8]]
    tags = d.tag_ranges("1-956") - d.tag_ranges(
        """20 24 46 51 76 86 92 101 105 109 125 166 173-187 204 205 219 261 314 319 370 439 440
        449 450 465 653 685 809 831"""
    )
    return Dictionary(
        version="FIX.4.4",
        fields=with_names(_fields(_FIELDS_44 + MARKET_FIELDS_44), tags),
        header=d.read_members(_HEADER + "627( 628 629 630 )"),
        trailer=d.read_members("93 89"),
        inbound=_inbound(_LOGON + "464 789", requests | MARKET_REQUEST_44),
        outbound=d.read_messages(_CANCEL_REJECT | outbound | MARKET_ANSWERS_44),
        msg_types=frozenset([*"0123456789", *letters.lower(), *letters, *long_types]) - set("IOU"),
        other_tags=tags,
        reject_reasons={},
    )


def _inbound(logon: str, requests: dict[str, str]) -> dict[str, MessageSpec]:
    specs = classified(d.read_messages(requests))
    # A description never stops a cancel, even one that FIX defines only for the order.
    cancel, repeated = specs["F"].members, d.read_members(_REPEATED_ON_CANCEL)
    for tag, member in specs["D"].members.items():
        if tag in DESCRIPTIONS or tag in repeated:
            cancel.setdefault(tag, member)
    return d.read_messages(_SESSION_MESSAGES | {"A Logon": logon}) | specs


def term_fields(terms: Iterable[Term]) -> str:
    """The lines of a table for those terms whose tags FIX itself does not define."""
    types = {"shares": "QTY", "price": "PRICE"}
    return "\n".join(f"{x.tag} {x.tag_name} {types[x.kind]}" for x in terms if x.tag_name)


def with_terms(tags: str, terms: Iterable[Term]) -> list[int]:
    """These tags and the terms' own, in ascending order."""
    return sorted([*map(int, tags.split()), *(term.tag for term in terms)])


def _order_tags() -> str:
    """What a new order and a replace have in both versions."""
    optional = " ".join(map(str, with_terms(_OPTIONAL, NAMED_TERMS)))
    others = "12 13 64 77 121 126 152 168 192 193 203 210 211 376 377 427 432"
    return f" 11! 55! 54! 60! 40! {optional} {others} "


def _fields(own: str) -> dict[int, d.Field]:
    return d.read_fields(
        SESSION_FIELDS,
        ORDER_FIELDS,
        PILLAR_FIELDS,
        _VENUE_FIELDS,
        term_fields(NAMED_TERMS),
        _SHARED_FIELDS,
        MARKET_FIELDS,
        own,
    )
