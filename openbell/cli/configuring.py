"""The configuration that a command's options ask for."""

from pathlib import Path

from openbell.config import Config, load_config


def configured(file: Path | None, pairs: list[str] | None, quotes: Path | None) -> Config:
    if quotes is None:
        return load_config(file, pairs or ())
    from openbell.config.with_quotes import load_with_quotes

    return load_with_quotes(quotes, file, pairs or ())
