"""Drops the steps of a scenario that one order's outcome does not need.

The outcome is all that would be reported of the order: each fill with its shares, price and market,
and each other event with its reason. A step is needed if the outcome is another without it.
"""

from collections.abc import Callable
from typing import Any

from exchange.events import Filled, Noted, Routed
from openbell.scenarios.comparing import compare
from openbell.scenarios.driver import CANNOT, open_driver
from openbell.scenarios.market_setup import MarketSetup
from openbell.scenarios.model import ScenarioFile
from openbell.scenarios.steps import Step

Data = dict[str, Any]  # as a file is read: every value is text
Outcome = list[tuple[object, ...]]


async def shrink(scenario: Data, order: str, tell: Callable[[int], object]) -> Data:
    """No single step can be dropped from the result. `tell` gets the number left after each try."""
    shrinker = _Shrinker(scenario, order, tell)
    steps = [shrinker.steps[at] for at in await shrinker.needed()]
    named = {step.get("by") for step in steps}
    participants = {name: each for name, each in scenario["participants"].items() if name in named}
    return scenario | {"participants": participants, "steps": steps}


class _Shrinker:
    def __init__(self, scenario: Data, order: str, tell: Callable[[int], object]) -> None:
        self._order, self._tell = order, tell
        market = ScenarioFile.model_validate(scenario | {"steps": [{"advance": "1s"}]})
        self._setup = MarketSetup(market, market.rulebook[0])
        self.steps: list[Data] = []
        self._pinned: set[int] = set()  # the steps that expect something of the order
        self._met: set[str] = set()  # the orders that those steps touch
        for step in scenario["steps"]:
            self._add(step)
        self._checked = [Step.model_validate(step) for step in self.steps]

    def _add(self, step: Data) -> None:
        """What it expects of other orders goes, since their outcomes may change."""
        given, own = step.get("expect", []), _subject(step)
        expected = given if isinstance(given, list) else [given]
        kept = [each for each in expected if each.get("order", own) == self._order]
        if kept:
            self._pinned.add(len(self.steps))
            self._met |= {each.get("order", own) for each in expected}
        elif any(each.get("status") == "rejected" or "refused" in each for each in expected):
            return
        bare = {key: value for key, value in step.items() if key != "expect"}
        self.steps.append(bare | ({"expect": kept} if kept else {}))

    async def needed(self) -> list[int]:
        kept = list(range(len(self.steps)))
        wanted = await self._outcome(kept)
        assert wanted is not None, "only a scenario that passes is shrunk"
        if await self._outcome(likely := self._likely()) == wanted:
            kept = likely
        size = len(kept)
        while True:  # Ever smaller runs of steps, and then single ones until none can go.
            size, before = (size + 1) // 2, len(kept)
            free = [at for at in reversed(kept) if at not in self._pinned]
            for start in range(0, len(free), size):
                fewer = self._without(kept, set(free[start : start + size]))
                if len(fewer) < len(kept) and await self._outcome(fewer) == wanted:
                    kept = fewer
                self._tell(len(kept))
            if size == 1 and len(kept) == before:
                return kept

    def _likely(self) -> list[int]:
        """The steps of the orders that it met, each with the market as it then stood."""
        kept: set[int] = set()
        latest: dict[tuple[str, str], int] = {}
        for at, step in enumerate(self._checked):
            subject = step.name or step.named_order
            if step.action in ("quote", "last_sale", "clock", "luld"):
                latest[step.action, step.mic if step.quote else ""] = at
            elif not subject:
                kept |= {at, *latest.values()}
            if at in self._pinned or subject in self._met:
                kept |= {at, *latest.values()}
        return sorted(kept)

    def _without(self, kept: list[int], dropped: set[int]) -> list[int]:
        """The steps that act on an order go with it."""
        gone = {self._checked[at].name for at in dropped} - {""}
        return [
            at
            for at in kept
            if at not in dropped
            and (at in self._pinned or self._checked[at].named_order not in gone)
        ]

    async def _outcome(self, kept: list[int]) -> Outcome | None:
        """None if a step fails."""
        async with open_driver(self._setup, reads_feed=False) as driver:
            for at in kept:
                step = self._checked[at]
                if step.named_order and step.named_order not in driver.orders:
                    return None
                try:
                    own = driver.perform(step)
                except CANNOT:
                    return None
                if not compare(driver, step, own).agree:
                    return None
            order = driver.order(driver.orders[self._order])
            return [
                (event.quantity, event.price, event.market)
                if isinstance(event, Filled)
                else (type(event), event.reason.id)
                for event in (order.history if order else ())
                if not isinstance(event, Noted | Routed)
            ]


def _subject(step: Data) -> str:
    keys = ("as", "cancel", "replace", "bust", "correct")
    return next((str(step[key]) for key in keys if key in step), "")
