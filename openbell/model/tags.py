"""The FIX tags and message types that code refers to, by the names that FIX and NYSE give them.

The dialects' tables define every tag. Text that goes on the wire spells its tags as numbers.
"""

from typing import Final


class MsgType:
    HEARTBEAT: Final = "0"
    TEST_REQUEST: Final = "1"
    RESEND_REQUEST: Final = "2"
    REJECT: Final = "3"
    SEQUENCE_RESET: Final = "4"
    LOGOUT: Final = "5"
    EXECUTION_REPORT: Final = "8"
    CANCEL_REJECT: Final = "9"
    LOGON: Final = "A"
    NEW_ORDER: Final = "D"
    CANCEL: Final = "F"
    REPLACE: Final = "G"
    ORDER_STATUS: Final = "H"
    MARKET_DATA_REQUEST: Final = "V"
    MARKET_DATA_SNAPSHOT: Final = "W"
    MARKET_DATA_INCREMENT: Final = "X"
    MARKET_DATA_REJECT: Final = "Y"
    BUSINESS_REJECT: Final = "j"
    MASS_CANCEL: Final = "q"
    MASS_CANCEL_REPORT: Final = "r"
    SECURITY_DEFINITION_REQUEST: Final = "c"
    SECURITY_DEFINITION: Final = "d"
    SECURITY_STATUS_REQUEST: Final = "e"
    SECURITY_STATUS: Final = "f"
    SESSION_STATUS_REQUEST: Final = "g"
    SESSION_STATUS: Final = "h"
    SECURITY_LIST_REQUEST: Final = "x"
    SECURITY_LIST: Final = "y"
    MASS_STATUS_REQUEST: Final = "AF"


ADMIN_TYPES: Final = frozenset("012345A")
# The tag by which a Business Message Reject names a request, where that is not its ClOrdID.
REQUEST_ID_TAGS: Final = {
    "6": 23, "E": 66, "J": 70, "K": 66, "L": 66, "M": 66, "R": 131, "S": 117, "V": 262, "Z": 117,
    "c": 320, "e": 324, "g": 335, "i": 117, "s": 548, "v": 320, "x": 320, "AD": 568, "AE": 571,
    "AF": 584, "AN": 710, "BE": 923,
}  # fmt: skip


class Tag:
    # The header, the trailer and session messages.
    BEGIN_SEQ_NO: Final = 7
    BEGIN_STRING: Final = 8
    BODY_LENGTH: Final = 9
    CHECKSUM: Final = 10
    END_SEQ_NO: Final = 16
    MSG_SEQ_NUM: Final = 34
    MSG_TYPE: Final = 35
    NEW_SEQ_NO: Final = 36
    POSS_DUP_FLAG: Final = 43
    SENDER_COMP_ID: Final = 49
    SENDER_SUB_ID: Final = 50
    SENDING_TIME: Final = 52
    TARGET_COMP_ID: Final = 56
    TARGET_SUB_ID: Final = 57
    TEXT: Final = 58
    SECURE_DATA: Final = 91
    RAW_DATA_LENGTH: Final = 95
    RAW_DATA: Final = 96
    POSS_RESEND: Final = 97
    EX_DESTINATION: Final = 100
    ENCRYPT_METHOD: Final = 98
    HEART_BT_INT: Final = 108
    TEST_REQ_ID: Final = 112
    ON_BEHALF_OF_COMP_ID: Final = 115
    ON_BEHALF_OF_SUB_ID: Final = 116
    ORIG_SENDING_TIME: Final = 122
    GAP_FILL_FLAG: Final = 123
    RESET_SEQ_NUM_FLAG: Final = 141
    USERNAME: Final = 553
    PASSWORD: Final = 554
    NEXT_EXPECTED_MSG_SEQ_NUM: Final = 789
    NEW_PASSWORD: Final = 925

    # Orders.
    ACCOUNT: Final = 1
    CL_ORD_ID: Final = 11
    CURRENCY: Final = 15
    EXEC_INST: Final = 18
    HANDL_INST: Final = 21
    ORDER_ID: Final = 37
    ORDER_QTY: Final = 38
    ORD_TYPE: Final = 40
    ORIG_CL_ORD_ID: Final = 41
    PRICE: Final = 44
    RULE_80A: Final = 47
    SECURITY_ID: Final = 48
    SIDE: Final = 54
    SYMBOL: Final = 55
    TIME_IN_FORCE: Final = 59
    SETTL_TYPE: Final = 63
    SYMBOL_SFX: Final = 65
    STOP_PX: Final = 99
    MIN_QTY: Final = 110
    MAX_FLOOR: Final = 111
    LOCATE_REQD: Final = 114
    SETTL_CURRENCY: Final = 120
    SECURITY_TYPE: Final = 167
    SECURITY_EXCHANGE: Final = 207
    TRADING_SESSION_ID: Final = 336
    NO_TRADING_SESSIONS: Final = 386
    DISCRETION_INST: Final = 388
    DISCRETION_OFFSET: Final = 389
    PRODUCT: Final = 460
    SECONDARY_CL_ORD_ID: Final = 526
    ORDER_CAPACITY: Final = 528
    MASS_CANCEL_REQUEST_TYPE: Final = 530
    ORD_STATUS_REQ_ID: Final = 790

    # Market data.
    MD_REQ_ID: Final = 262
    SUBSCRIPTION_REQUEST_TYPE: Final = 263
    MARKET_DEPTH: Final = 264
    MD_UPDATE_TYPE: Final = 265
    AGGREGATED_BOOK: Final = 266
    MD_ENTRY_TYPE: Final = 269
    TOTAL_VOLUME_TRADED: Final = 387

    # Status and reference data.
    SECURITY_DESC: Final = 107
    SECURITY_REQ_ID: Final = 320
    SECURITY_REQUEST_TYPE: Final = 321
    SECURITY_STATUS_REQ_ID: Final = 324
    TRAD_SES_REQ_ID: Final = 335
    SECURITY_LIST_REQUEST_TYPE: Final = 559
    MASS_STATUS_REQ_ID: Final = 584
    MASS_STATUS_REQ_TYPE: Final = 585

    # NYSE's own.
    LOCATE_BROKER: Final = 5700
    SELF_TRADE_TYPE: Final = 7928
    SPECIAL_ORD_TYPE: Final = 9202
    ROUTING_INST: Final = 9303
    EXTENDED_EXEC_INST: Final = 9416
    BROKER_BADGE: Final = 9448
    BILL_TO: Final = 9449
    PARENT_ORDER_ID: Final = 9451
    INTEREST_TYPE: Final = 9478
    ROUTING_INSTRUCTION: Final = 9487
    D_ORDER_AUCTION_PRICE: Final = 9565
    ATTRIBUTED_QUOTE: Final = 20001
    PROACTIVE_IF_LOCKED: Final = 20002
    CANCEL_INSTEAD_OF_REPRICE: Final = 20003
    SUB_ID_INDICATOR: Final = 20013
    CAT_IMID: Final = 20042
    ROUTING_STRATEGY: Final = 20052

    # This venue's own.
    COUNT_AWAY_VOLUME: Final = 22004
    DISCRETION_AUCTION: Final = 22005
    EXCLUDE_FROM_DMM: Final = 22006
    CAPITAL_COMMITMENT: Final = 22007
    LEGITIMATE_ERROR: Final = 22008
