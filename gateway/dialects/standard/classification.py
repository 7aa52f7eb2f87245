"""What each tag of a request is to this venue, whichever request carries it.

An instruction would change what trades, or how, when, at what price or on what settlement. It is
honoured, or else the request is rejected with the tag's name. Every other tag is a description,
and is accepted. Each tag of the stock dictionaries' requests stands here once.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from gateway.wire.dictionary import Field, Members, MessageSpec, tag_ranges
from openbell.model.term_table import Spellings

# Instructions that are honoured. A value that the venue lacks is still rejected.
_ACTED_ON: Final = "11 18 38 40 41 44 47 54 55 59 65 99 110 111 336 386 388 389 528 530 790"
_OF_QUERIES: Final = "146 262-267 269 320 321 324 335 559 584 585"
_USUAL_ONLY: Final = "15 63 120 167 460"  # term_table gives the one value of each
# Instructions that are honoured with the value that FIX assumes without them.
_DEFAULTS: Final = """121:ForexReq 423:PriceType 775:BookingType 835:PegMoveType 836:PegOffsetType
841:DiscretionMoveType 842:DiscretionOffsetType 854:QtyType"""
DEFAULT_VALUES: Final[Spellings] = {
    121: {"N": 0},  # no currency trade
    423: {"2": 0},  # a price is for one share
    775: {"0": 0},  # regular booking
    835: {"0": 0},  # a peg floats
    836: {"0": 0},  # and its offset is a price
    841: {"0": 0},  # the same two for discretion
    842: {"0": 0},
    854: {"0": 0},  # a quantity is in shares
}

# Descriptions: who the order is for, and what its broker charges.
_OF_THE_PARTIES: Final = """1:Account 12:Commission 13:CommType 76:ExecBroker 77:PositionEffect
81:ProcessCode 109:ClientID 203:CoveredOrUncovered 204:CustomerOrFirm 377:SolicitedFlag
439:ClearingFirm 440:ClearingAccount 447:PartyIDSource 448:PartyID 452:PartyRole 453:NoPartyIDs
479:CommCurrency 480:CancellationRights 481:MoneyLaunderingStatus 494:Designation 497:FundRenewWaiv
513:RegistID 523:PartySubID 529:OrderRestrictions 544:CashMargin 581:AccountType
582:CustOrderCapacity 635:ClearingFeeIndicator 660:AcctIDSource 802:NoPartySubIDs
803:PartySubIDType"""
# Descriptions: the client's own references, dates and remarks.
_OF_THE_ORDER: Final = """21:HandlInst 23:IOIID 37:OrderID 58:Text 60:TransactTime 66:ListID
75:TradeDate 100:ExDestination 114:LocateReqd 117:QuoteID 140:PrevClosePx 229:TradeOriginationDate
354:EncodedTextLen 355:EncodedText 376:ComplianceID 526:SecondaryClOrdID 583:ClOrdLinkID
586:OrigOrdModTime 338:TradSesMethod 339:TradSesMode"""
# Descriptions: more about the security that Symbol names.
_OF_THE_SECURITY: Final = """22:SecurityIDSource 48:SecurityID 106:Issuer 107:SecurityDesc
207:SecurityExchange 225:IssueDate 255:CreditRating 348:EncodedIssuerLen 349:EncodedIssuer
350:EncodedSecurityDescLen 351:EncodedSecurityDesc 454:NoSecurityAltID 455:SecurityAltID
456:SecurityAltIDSource 461:CFICode 470:CountryOfIssue 471:StateOrProvinceOfIssue 472:LocaleOfIssue
543:InstrRegistry 762:SecuritySubType 864:NoEvents 865:EventType 866:EventDate 867:EventPx
868:EventText"""

# Rejected: ways to size, price, time or work an order that NYSE does not offer.
_HANDLING: Final = """126:ExpireTime 152:CashOrderQty 168:EffectiveTime 210:MaxShow
211:PegOffsetValue 432:ExpireDate 468:RoundingDirection 469:RoundingModulus 516:OrderPercent
625:TradingSessionSubID 837:PegLimitType 838:PegRoundDirection 840:PegScope 843:DiscretionLimitType
844:DiscretionRoundDirection 846:DiscretionScope 847:TargetStrategy 848:TargetStrategyParameters
849:ParticipationRate"""
# Rejected: the venue allocates and books nothing, and settles the regular way.
_SETTLEMENT: Final = """64:SettlDate 70:AllocID 78:NoAllocs 79:AllocAccount 80:AllocQty
192:OrderQty2 193:SettlDate2 427:GTBookingInst 467:IndividualAllocID 524:NestedPartyID
525:NestedPartyIDSource 538:NestedPartyRole 539:NoNestedPartyIDs 545:NestedPartySubID
589:DayBookingInst 590:BookingUnit 591:PreallocMethod 640:Price2 661:AllocAcctIDSource
736:AllocSettlCurrency 804:NoNestedPartySubIDs 805:NestedPartySubIDType"""
# Rejected: these ask for something other than a stock.
_DERIVATIVES_AND_BONDS: Final = """200:MaturityMonthYear 201:PutOrCall 202:StrikePrice
205:MaturityDay 206:OptAttribute 218:Spread 220:BenchmarkCurveCurrency 221:BenchmarkCurveName
222:BenchmarkCurvePoint 223:CouponRate 224:CouponPaymentDate 226:RepurchaseTerm 227:RepurchaseRate
228:Factor 231:ContractMultiplier 232:NoStipulations 233:StipulationType 234:StipulationValue
235:YieldType 236:Yield 239:RepoCollateralSecurityType 240:RedemptionDate 541:MaturityDate
662:BenchmarkPrice 663:BenchmarkPriceType 667:ContractSettlMonth 691:Pool 696:YieldRedemptionDate
697:YieldRedemptionPrice 698:YieldRedemptionPriceType 699:BenchmarkSecurityID 701:YieldCalcDate
761:BenchmarkSecurityIDSource 788:TerminationType 873:DatedDate 874:InterestAccrualDate
875:CPProgram 876:CPRegType 898:MarginRatio 913:AgreementDesc 914:AgreementID 915:AgreementDate
916:StartDate 917:EndDate 918:AgreementCurrency 919:DeliveryType 947:StrikeCurrency
668:DeliveryForm 827:ExpirationCycle 869:PctAtRisk 870:NoInstrAttrib 871:InstrAttribType
872:InstrAttribValue"""
# Rejected: ways to select or pace market data.
_MARKET_DATA: Final = """286:OpenCloseSettlFlag 546:Scope 547:MDImplicitDelete 812:ApplQueueMax
815:ApplQueueAction"""
# Rejected: parts of another kind of instrument. A reject names the first, which starts its group.
_UNDERLYINGS_AND_LEGS: Final = """711:NoUnderlyings 311:UnderlyingSymbol 555:NoLegs 600:LegSymbol
241-254 256 257 305-310 312-319 362-365 435 436 457-459 462 463 542 556 592-599 601-624 739
740 763 764 810 877-879 882-889 941 942 955 956"""


def _words(*tables: str) -> list[tuple[str, str]]:
    """Each tag or range of tags, with its name if it has one."""
    return [word.partition(":")[::2] for word in " ".join(tables).split()]


def _tags(*tables: str) -> frozenset[int]:
    return tag_ranges(" ".join(tags for tags, _ in _words(*tables)))


_DESCRIPTIONS: Final = (_OF_THE_PARTIES, _OF_THE_ORDER, _OF_THE_SECURITY)
_REJECTED: Final = (
    _HANDLING,
    _SETTLEMENT,
    _DERIVATIVES_AND_BONDS,
    _MARKET_DATA,
    _UNDERLYINGS_AND_LEGS,
)
HONOURED: Final = _tags(_ACTED_ON, _OF_QUERIES, _USUAL_ONLY, _DEFAULTS)
DESCRIPTIONS: Final = _tags(*_DESCRIPTIONS)
REJECTED: Final = _tags(*_REJECTED)


def classified(requests: Mapping[str, MessageSpec]) -> dict[str, MessageSpec]:
    """A request's own `?` can only mark an instruction that others honour and it cannot."""
    return {key: replace(spec, members=_classified(spec.members)) for key, spec in requests.items()}


def _classified(members: Members) -> Members:
    return {
        tag: replace(
            member,
            supported=tag in DESCRIPTIONS or (member.supported and tag not in REJECTED),
            group=member.group and _classified(member.group),
        )
        for tag, member in members.items()
    }


def with_names(fields: Mapping[int, Field], version_tags: frozenset[int]) -> dict[int, Field]:
    """The fields, and the version's other classified ones, each with a name."""
    named = dict(fields)
    for word, name in _words(_DEFAULTS, *_DESCRIPTIONS, *_REJECTED):
        if name and (tag := int(word)) in version_tags:
            field = fields.get(tag) or Field(tag, "", "STRING")
            named[tag] = replace(field, name=field.name or name)
    return named
