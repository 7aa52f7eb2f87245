"""The faults in force, and which occasions they strike."""

from collections.abc import Callable
from typing import Final

from exchange.commands import Refused
from marketdata.draws import fraction, key_of
from openbell.faults.kinds import Fault, SavedFaults
from openbell.venue.errors import NotFound
from openbell.venue.inputs import INTERNAL

MOST_FAULTS: Final = 200


class Faults:
    """Change it only inside a batch. `listeners` are called whenever a fault comes or goes."""

    def __init__(self, seed: int) -> None:
        self.listeners: list[Callable[[], None]] = []
        self.all: list[Fault] = []  # oldest first
        # Whether a fault's effect is going on now, which only those of a session can.
        self.is_in_force: Callable[[Fault], bool] = lambda fault: False
        self._seed = seed
        self._last_id = 0
        self._changed = False

    def add(self, fault: Fault) -> Fault:
        if len(self.all) >= MOST_FAULTS:
            over = [each for each in self.all if each.spent and not self.is_in_force(each)]
            if not over:
                raise Refused(f"at most {MOST_FAULTS} faults can be in force: remove some")
            self.all.remove(over[0])
        self._last_id = fault.fault_id = self._last_id + 1
        if fault.seed is None:
            fault.seed = key_of(self._seed, "fault", fault.fault_id) >> 33
        self._set([*self.all, fault])
        return fault

    def find(self, fault_id: int) -> Fault:
        for fault in self.all:
            if fault.fault_id == fault_id:
                return fault
        raise NotFound(f"unknown fault {fault_id}")

    def remove(self, fault_id: int) -> Fault:
        fault = self.find(fault_id)
        self._set([each for each in self.all if each is not fault])
        return fault

    def clear(self) -> list[Fault]:
        removed = self.all
        self._set([])
        return removed

    def reset(self) -> None:
        """IDs start again, so that the same calls draw the same chances."""
        self._last_id = 0
        self._set([])

    def of(self, *kinds: str) -> list[Fault]:
        """Spent ones too."""
        return [fault for fault in self.all if fault.kind in kinds]

    def pending(self, *kinds: str) -> bool:
        return any(not fault.spent for fault in self.of(*kinds))

    def strike(self, kind: str, session: str = "", symbol: str = "") -> Fault | None:
        """Count one occasion. Of the faults that would strike it, the oldest does."""
        return self.strike_among(self.of(kind), (session,), symbol)

    def strike_among(
        self, faults: list[Fault], sessions: tuple[str, ...], symbol: str = "", channel: str = ""
    ) -> Fault | None:
        """As `strike`, for rival kinds or an occasion that concerns several sessions."""
        striking = None
        for fault in faults:
            if fault.spent or fault.channel != channel or fault.symbol not in ("", symbol):
                continue
            if not any(_aims_at(fault, session) for session in sessions):
                continue
            fault.seen += 1
            self._changed = True
            if striking is None and fault.seen > fault.after and _draws(fault):
                fault.struck += 1
                striking = fault
        return striking

    def changes(self) -> SavedFaults | None:
        changed, self._changed = self._changed, False
        return self.snapshot() if changed else None

    def snapshot(self) -> SavedFaults:
        return SavedFaults(self._last_id, self.all)

    def restore(self, saved: SavedFaults) -> None:
        self._last_id = saved.last_id
        self._set(saved.faults)

    def _set(self, faults: list[Fault]) -> None:
        self.all, self._changed = faults, True
        for listener in self.listeners:
            listener()


def _aims_at(fault: Fault, session: str) -> bool:
    """A fault that names no session is for every FIX session, and spares the scenery."""
    return session == fault.session if fault.session else not session.startswith(INTERNAL)


def _draws(fault: Fault) -> bool:
    return fault.rate >= 1 or fraction(key_of(fault.seed or 0), fault.seen) < fault.rate
