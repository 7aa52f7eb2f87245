"""What to send and as whom: the user's choices, completed from the venue's control API."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from openbell.client import ControlClient
from openbell.client.answers import SymbolInfo
from openbell.errors import UserError
from openbell.load.flows import LOWEST_CENTS, Market, dollars
from openbell.load.link import Login


@dataclass(frozen=True)
class Plan:
    address: tuple[str, int]
    logins: list[Login]
    markets: list[Market]
    requests: int
    flow: Literal["plain", "mixed"] = "plain"
    mode: Literal["throughput", "latency"] = "throughput"
    window: int = 256  # for each login
    seed: int = 1
    floor: Login | None = None  # sends the pegged orders, where members may not
    keep_orders: bool = False


def comp_ids(given: list[str], connections: int | None) -> list[str]:
    if len(given) == 1 and connections and connections > 1:
        return [f"{given[0]}{number}" for number in range(1, connections + 1)]
    if connections not in (None, len(given)):
        raise UserError(f"--connections is {connections}, but {len(given)} CompIDs are given")
    if len(set(given)) < len(given):
        raise UserError("a CompID is given twice, and a session takes one connection")
    return given


def market_at(symbol: str, price: Decimal, lot: int = 100) -> Market:
    cents = round(price * 100)
    if cents < LOWEST_CENTS:
        raise UserError(f"{symbol} is at {price}; the flow needs {dollars(LOWEST_CENTS)} or more")
    return Market(symbol, cents, lot)


def find_markets(control: ControlClient, wanted: list[str], every: bool) -> list[Market]:
    """The symbols wanted, or else the first that is open, or all that are."""
    listed = {info.symbol: info for info in control.symbols()}
    if not wanted:
        wanted = [symbol for symbol, info in listed.items() if info.state == "open"]
        if not wanted:
            raise UserError("no symbol is open; move the venue's clock into core hours")
        wanted = wanted if every else wanted[:1]
    for symbol in wanted:
        if symbol not in listed:
            raise UserError(f"the venue has no symbol {symbol}; it has {_some(list(listed))}")
        if listed[symbol].state != "open":
            raise UserError(f"{symbol} is {listed[symbol].state}, and must be open")
    return [market_at(each, _price(listed[each]), listed[each].round_lot) for each in wanted]


def find_floor(control: ControlClient, comp_id: str | None, member: Login) -> Login | None:
    """Unless one is named, a session that nobody is using: its orders are cancelled at the end."""
    if comp_id is None and "floor_broker" not in control.venue().roles:
        return None
    brokers = [
        session
        for session in control.sessions()
        if session.role == "floor_broker" and session.dialect == "standard"
    ]
    for each in brokers:
        if each.comp_id == comp_id or (
            comp_id is None
            and not each.logged_on
            and not control.orders(session=each.comp_id, status="open", limit=1)
        ):
            return Login(each.comp_id, member.target, each.fix_version, member.password)
    if comp_id is not None:
        raise UserError(f"{comp_id} is not a floor_broker session in the standard dialect")
    need = "on this rulebook the mixed flow's pegged orders need a Floor broker"
    if brokers:
        names = _some([each.comp_id for each in brokers])
        raise UserError(f"{need}, and each is logged on or has open orders: {names}")
    raise UserError(f'{need}; add a standard session with role = "floor_broker"')


def _price(info: SymbolInfo) -> Decimal:
    if info.pbbo.bid and info.pbbo.ask:
        return (info.pbbo.bid + info.pbbo.ask) / 2
    return info.pbbo.bid or info.pbbo.ask or info.last_sale or info.previous_close or Decimal(0)


def _some(names: list[str]) -> str:
    return ", ".join(names[:10]) + (" and more" if len(names) > 10 else "")
