"""One consolidated feed's messages: their delay, their numbers and their blocks."""

from collections import deque
from itertools import islice
from typing import Final

from marketdata.feed.channel import bundle_within
from marketdata.sip.image import Image
from marketdata.sip.saving import SavedChannel
from openbell.model import sip
from openbell.model.durations import SECOND

NEVER: Final = (1 << 62) - 1
MOST_DELAYED: Final = 100_000  # messages; past that, the oldest go early
_ROOM: Final = sip.MAX_BLOCK - sip.BLOCK_HEADER_SIZE


class SipChannel:
    def __init__(self, feed: str, keeps_image: bool) -> None:
        self.feed = feed
        self.name = sip.CHANNELS[feed]
        self.last_seq = 0
        self.ready: list[bytes] = []  # blocks that are still to be sent
        self._started_ns = 0  # the time of the last Start of Day
        self._delayed: deque[tuple[int, bytes]] = deque()
        self._image = Image() if keeps_image else None
        self._saved = self._removed = 0  # of the messages that the journal has as waiting
        self.changed = False

    def add(self, due_ns: int, message: bytes) -> None:
        self._delayed.append((due_ns, message))
        self.changed = True

    def due_ns(self) -> int:
        return self._delayed[0][0] if self._delayed else NEVER

    def discard_delayed(self) -> None:
        self._removed, self.changed = self._saved, True
        self._delayed.clear()

    def release(self, now_ns: int) -> None:
        """A block holds messages of one moment. A control message has a block to itself."""
        delayed = self._delayed
        messages: list[bytes] = []
        time_ns = 0
        while delayed and (delayed[0][0] <= now_ns or len(delayed) > MOST_DELAYED):
            due_ns, message = delayed.popleft()
            self._removed, self.changed = min(self._saved, self._removed + 1), True
            due_ns, is_control = min(due_ns, now_ns), message[2:3] == b"C"
            if messages and (is_control or due_ns != time_ns):
                self._make_blocks(messages, time_ns)
                messages = []
            time_ns = due_ns
            if message[2:4] == b"CA":
                self._start_day(message, time_ns)
            elif is_control:
                self._make_blocks([message], time_ns)
            else:
                messages.append(message)
        self._make_blocks(messages, time_ns)

    def line_integrity(self, now_ns: int, again: bool = False) -> bytes:
        message = sip.control(sip.LINE_INTEGRITY, now_ns)
        return sip.block(self.feed, self.last_seq, now_ns, [message], again)

    def opening(self, now_ns: int) -> list[bytes]:
        """What a stream opens with: the image under number 0, and then the last number sent."""
        assert self._image is not None
        start = [sip.control(sip.START_OF_DAY, now_ns)]
        bundles = [start, *bundle_within(self._image.messages(), _ROOM)]
        blocks = [sip.block(self.feed, 0, now_ns, each, again=True) for each in bundles]
        return [*blocks, self.line_integrity(now_ns, again=True)]

    def save(self, whole: bool) -> SavedChannel:
        """The next call counts from here."""
        kept = 0 if whole else self._saved - self._removed
        added = list(islice(reversed(self._delayed), len(self._delayed) - kept))[::-1]
        saved = SavedChannel(self.last_seq, self._started_ns, added, 0 if whole else self._removed)
        self._saved, self._removed, self.changed = len(self._delayed), 0, False
        return saved

    def restore(self, saved: SavedChannel) -> None:
        self.last_seq, self._started_ns = saved.last_seq, saved.started_ns
        for _ in range(saved.removed):
            self._delayed.popleft()
        self._delayed += saved.added
        self._saved = len(self._delayed)

    def _start_day(self, message: bytes, time_ns: int) -> None:
        # Under a clock that stands still, a second start would look like line B's copy.
        same_moment = 0 <= self._started_ns - time_ns < SECOND
        self._started_ns = self._started_ns + 1 if same_moment else time_ns
        self.last_seq = 0
        self.ready.append(sip.block(self.feed, 0, self._started_ns, [message]))
        if self._image is not None:
            self._image = Image()

    def _make_blocks(self, messages: list[bytes], time_ns: int) -> None:
        for bundle in bundle_within(messages, _ROOM):
            if self.last_seq + len(bundle) > sip.MAX_SEQ:  # Section 3.5.3: it rolls over to 1.
                reset = sip.control(sip.SEQUENCE_RESET, time_ns)
                self.ready.append(sip.block(self.feed, 1, time_ns, [reset]))
                self.last_seq = 1
            self.ready.append(sip.block(self.feed, self.last_seq + 1, time_ns, bundle))
            self.last_seq += len(bundle)
        if self._image is not None:
            for message in messages:
                self._image.add(message)
