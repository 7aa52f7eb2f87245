"""What the venue turned down: each session's rejects, and the refused logons.

These are kept apart from the message log, so that traffic which is accepted pushes none out.
"""

from collections import Counter, deque
from typing import Final

from msgspec.structs import replace

from gateway.session.saving import Reject, SavedRejects
from gateway.session.views import RefusedLogon

# The kinds of reject. The first is a Reject (35=3) or a Business Message Reject (35=j).
MESSAGE: Final = "message"
ORDER: Final = "order"
CANCEL: Final = "cancel"
REPLACE: Final = "replace"
KINDS: Final = (MESSAGE, ORDER, CANCEL, REPLACE)

KEPT_OF_MESSAGES: Final = 50
KEPT_OF_REQUESTS: Final = 200
KEPT_REFUSALS: Final = 200


class Rejects:
    """One session's. Whoever adds one must also touch the session, so that the journal has it."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = dict.fromkeys(KINDS, 0)
        self.of_messages: deque[Reject] = deque(maxlen=KEPT_OF_MESSAGES)
        self.of_requests: deque[Reject] = deque(maxlen=KEPT_OF_REQUESTS)
        self._new_messages = self._new_requests = 0  # since `changes`

    def add(self, reject: Reject) -> None:
        self.counts[reject.kind] += 1
        self._keep(reject)
        if reject.kind == MESSAGE:
            self._new_messages += 1
        else:
            self._new_requests += 1

    def changes(self) -> SavedRejects | None:
        if not self._new_messages and not self._new_requests:
            return None
        added = _last(self.of_messages, self._new_messages)
        added += _last(self.of_requests, self._new_requests)
        self._new_messages = self._new_requests = 0
        return SavedRejects([self.counts[kind] for kind in KINDS], added)

    def snapshot(self) -> SavedRejects:
        kept = [*self.of_messages, *self.of_requests]
        return SavedRejects([self.counts[kind] for kind in KINDS], kept)

    def restore(self, saved: SavedRejects) -> None:
        self.counts.update(zip(KINDS, saved.counts, strict=True))
        for reject in saved.added:
            self._keep(reject)

    def _keep(self, reject: Reject) -> None:
        (self.of_messages if reject.kind == MESSAGE else self.of_requests).append(reject)


def _last(kept: deque[Reject], count: int) -> list[Reject]:
    return [kept[at] for at in range(-min(count, len(kept)), 0)]


class RefusedLogons:
    """When it is full, the client with the most entries gives up its oldest."""

    def __init__(self) -> None:
        self.kept: list[RefusedLogon] = []  # oldest first
        self.count = 0

    def add(self, refusal: RefusedLogon) -> None:
        self.count += 1
        self.kept.append(refusal)
        if len(self.kept) > KEPT_REFUSALS:
            self._make_room()

    def _make_room(self) -> None:
        kept, clients = self.kept, [_client(each) for each in self.kept]
        ((client, _),) = Counter(clients).most_common(1)
        first, *later = [at for at, each in enumerate(clients) if each == client]
        for at in later:
            if kept[at].reason == kept[first].reason:
                kept[at] = replace(kept[at], attempts=kept[at].attempts + kept[first].attempts)
                break
        del kept[first]


def _client(refusal: RefusedLogon) -> tuple[str, str]:
    """Each retry comes from another port."""
    return refusal.comp_id, refusal.peer.rpartition(":")[0]
