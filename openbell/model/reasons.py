"""Why something happened to an order or a symbol.

Each reason is defined once, beside the rule that gives it, under an ID that never changes. Journals
store the ID and any details, so a reason can be reworded or cite another paragraph.
"""

from typing import Final

from openbell.model.codes import NOT_OFFERED


class Reason:
    """`code` is Pillar's reason code, where the reason rejects or cancels an order."""

    def __init__(
        self, reason_id: str, paragraph: str, wording: str, code: int, details: tuple[str, ...]
    ) -> None:
        self.id = reason_id
        self.paragraph = paragraph  # empty if no rule decided
        self.wording = wording
        self.code = code
        self.details = details
        self.text = f"Rule {paragraph}: {wording}" if paragraph else wording
        self.is_predicate = False  # the wording reads on from the name of the order or symbol

    def given(self, *details: str, code: int = 0) -> "Reason":
        """This reason, with the `{0}`, `{1}`, ... of its paragraph and wording filled in."""
        paragraph = self.paragraph.format(*details)
        made = Reason(self.id, paragraph, self.wording.format(*details), code or self.code, details)
        made.is_predicate = self.is_predicate
        return made

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reason):
            return False
        return self.id == other.id and self.details == other.details and self.code == other.code

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"<{self.id}: {self.text}>"


REASONS: Final[dict[str, Reason]] = {}


def reason(
    reason_id: str, paragraph: str, wording: str, code: int = 0, predicate: bool = False
) -> Reason:
    """Define a reason. Call it on import, so that the ID is known before a journal is read."""
    assert reason_id not in REASONS, f"two reasons have the ID {reason_id}"
    defined = REASONS[reason_id] = Reason(reason_id, paragraph, wording, code, ())
    defined.is_predicate = predicate
    return defined


# For words that are not ours to look up, such as a user's own cause for a cancel.
STATED: Final = reason("stated", "", "{0}")


def stated(text: str, code: int = NOT_OFFERED) -> Reason:
    return STATED.given(text, code=code)


class Reject(Exception):
    """An order, cancel or replace is not accepted."""

    def __init__(self, cause: Reason) -> None:
        super().__init__(cause.text)
        self.reason = cause
