"""What the answers to status and reference data requests share."""

from collections.abc import Callable, Mapping
from typing import Final, Generic, TypeVar

from gateway.dialects.common.echo import reversed_route
from gateway.session.session import Handler, Session
from gateway.wire.dictionary import unsupported_tags
from gateway.wire.message import Message
from openbell.model.tags import Tag

# SubscriptionRequestType.
SNAPSHOT: Final = "0"
SUBSCRIBE: Final = "1"
UNSUBSCRIBE: Final = "2"

# BusinessRejectReason.
OTHER: Final = 0
UNKNOWN_ID: Final = 1
UNKNOWN_SECURITY: Final = 2
FIELD_MISSING: Final = 5

NO_SYMBOL: Final = ("", "[N/A]")  # the second is FIX 4.4's own filler
EQUITY: Final = "5"  # a Product


class BusinessReject(Exception):
    def __init__(self, reason: int, text: str) -> None:
        super().__init__(text)
        self.reason = reason


def why_unsupported(session: Session, message: Message) -> str:
    dictionary = session.dialect.dictionary
    for tag in unsupported_tags(dictionary.inbound[message.type].members):
        if tag in message.fields:
            return f"{dictionary.field(tag)} is not supported"
    return ""


def checked(serve: Handler) -> Handler:
    """Answers an unsupported tag, or a BusinessReject, with a Business Message Reject."""

    def handle(session: Session, message: Message) -> None:
        try:
            if why := why_unsupported(session, message):
                raise BusinessReject(OTHER, why)
            serve(session, message)
        except BusinessReject as reject:
            session.reject_business(message, reject.reason, str(reject))

    return handle


def asks_for_stock(fields: Mapping[int, str], mic: str) -> bool:
    """False if a request's filters leave none of this venue's securities."""
    usual = {Tag.SECURITY_TYPE: "CS", Tag.PRODUCT: EQUITY, Tag.CURRENCY: "USD"}
    usual[Tag.SECURITY_EXCHANGE] = mic
    return all(fields.get(tag, value) == value for tag, value in usual.items())


class Query:
    """A request that may be answered again and again."""

    def __init__(self, session: Session, message: Message, id_tag: int) -> None:
        self.session = session
        self.fields = dict(message.fields)
        self.id = message.fields[id_tag]
        self.kind = message.fields.get(Tag.SUBSCRIPTION_REQUEST_TYPE, SNAPSHOT)
        self._id_tag = id_tag
        self._header = reversed_route(message.fields, session.dialect.reverse_route)

    def has(self, msg_type: str, tag: int) -> bool:
        """Whether the session's version of FIX has this tag in this answer."""
        return tag in self.session.dialect.dictionary.outbound[msg_type].members

    def answer(self, msg_type: str, fields: Mapping[int, object], group: str = "") -> None:
        """Empty fields are left out, as are those that the version lacks. A resend gap-fills it."""
        own = [(tag, value) for tag, value in fields.items() if self.has(msg_type, tag)]
        body = "".join([f"{tag}={value}\x01" for tag, value in own if value != ""])
        body = f"{self._id_tag}={self.id}\x01{body}{group}"
        self.session.send(msg_type, body, self._header, keep=False)


Q = TypeVar("Q", bound=Query)


class Subscriptions(Generic[Q]):
    """Those of one kind of request, by topic. They last as long as their connections."""

    def __init__(self, most: int, topic_of: Callable[[Q], str] = lambda _: "") -> None:
        self._most = most  # of one session
        self._topic_of = topic_of
        self._by_session: dict[Session, dict[str, Q]] = {}
        self._by_topic: dict[str, dict[Q, None]] = {}

    def admit(self, query: Q) -> bool:
        """Check a request, and end its subscription if it asks that. True: it wants an answer."""
        own = self._by_session.get(query.session, {})
        if query.kind == UNSUBSCRIBE:
            if query.id not in own:
                raise BusinessReject(UNKNOWN_ID, "no subscription has this request's ID")
            self._end(own.pop(query.id))
            return False
        if query.kind not in (SNAPSHOT, SUBSCRIBE):
            raise BusinessReject(OTHER, "SubscriptionRequestType (263) must be 0, 1 or 2")
        if query.id in own:
            raise BusinessReject(OTHER, "a subscription has this request's ID already")
        if query.kind == SUBSCRIBE and len(own) >= self._most:
            raise BusinessReject(OTHER, f"a session may have {self._most} such subscriptions")
        return True

    def keep(self, query: Q) -> None:
        """Keeps it only if it asks for updates."""
        if query.kind == SUBSCRIBE:
            self._by_session.setdefault(query.session, {})[query.id] = query
            self._by_topic.setdefault(self._topic_of(query), {})[query] = None

    def of(self, topic: str = "") -> list[Q]:
        queries = self._by_topic.get(topic)
        if queries is None:
            return []
        return [each for each in queries if each.session.connection is not None]

    def forget(self, session: Session) -> None:
        for query in self._by_session.pop(session, {}).values():
            self._end(query)

    def _end(self, query: Q) -> None:
        topic = self._topic_of(query)
        del self._by_topic[topic][query]
        if not self._by_topic[topic]:
            del self._by_topic[topic]
