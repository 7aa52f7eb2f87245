"""The configuration that a command's options ask for."""

from pathlib import Path

from openbell.config import Config, load_config
from openbell.errors import UserError


def configured(
    file: Path | None, pairs: list[str] | None, quotes: list[Path] | None, trades: str | None = None
) -> Config:
    if not quotes:
        if trades is not None:
            raise UserError("--trades needs --quotes. In a configuration, set away.trades")
        return load_config(file, pairs or ())
    from openbell.config.with_quotes import load_with_quotes

    files = quotes[0] if len(quotes) == 1 else tuple(quotes)
    return load_with_quotes(
        files, file, pairs or (), Path(trades) if trades else trades is not None
    )
