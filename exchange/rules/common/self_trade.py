"""Which two orders self-trade prevention keeps apart."""

from exchange.book.level import Queue
from exchange.book.order import Order, Slice
from exchange.book.policies import SelfTradePrevention
from openbell.model.terms import ANY_STP


def is_own(aggressor: Order, resting: Order) -> bool:
    """Both are marked and share an MPID. The aggressor's modifier decides what happens."""
    if not (aggressor.instructions & ANY_STP and resting.instructions & ANY_STP):
        return False
    one, other = aggressor.owner, resting.owner
    same_sub_id = one.sub_id == other.sub_id or not (one.sub_id and other.sub_id)
    return one.mpid == other.mpid and same_sub_id


def own_in(queue: Queue, aggressor: Order) -> list[dict[Slice, None]]:
    """The aggressor's own slices in the queue, by sub-ID. The queue is not walked."""
    firms = [] if queue.marked is None else list(queue.marked.values())
    return [parts for parts in firms if is_own(aggressor, next(iter(parts)).order)]


class ByModifier(SelfTradePrevention):
    def concerns(self, aggressor: Order) -> bool:
        return aggressor.instructions & ANY_STP != 0

    def is_own(self, aggressor: Order, resting: Order) -> bool:
        return is_own(aggressor, resting)
