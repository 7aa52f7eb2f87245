"""Text for a terminal or a report."""


def printable(text: str) -> str:
    """The text with each control character escaped, so that a client cannot drive a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
