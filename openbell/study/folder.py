"""A study's folder: its settings, and each day's result as soon as there is one."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final

import msgspec
from filelock import FileLock, Timeout

from openbell.errors import UserError
from openbell.study.day import Day, Result

_SETTINGS: Final = "study.json"
_LOCK: Final = "lock"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def result_path(self, day: Day) -> Path:
        return self.path / "days" / f"{day.key}.json"

    def finished(self, day: Day) -> Result | None:
        """None for a day that failed too, so that it is run again."""
        try:
            result = msgspec.json.decode(self.result_path(day).read_bytes(), type=Result)
        except (FileNotFoundError, msgspec.DecodeError):
            return None
        return result if result.figures and not result.error else None

    def save(self, day: Day, result: Result) -> None:
        write_whole(self.result_path(day), msgspec.to_builtins(result))


@contextmanager
def open_folder(path: Path, settings: dict[str, Any]) -> Iterator[Folder]:
    file = path / _SETTINGS
    if path.is_dir() and not file.exists() and {each.name for each in path.iterdir()} - {_LOCK}:
        raise UserError(f"{path} has other files, and no study: name a new folder with --out")
    path.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise UserError(f"another study is running in {path}") from None
    try:
        if file.exists():
            _check_unchanged(file, settings)
        else:
            write_whole(file, settings)
        (path / "days").mkdir(exist_ok=True)
        yield Folder(path)
    finally:
        lock.release()


def _check_unchanged(file: Path, settings: dict[str, Any]) -> None:
    try:
        then = msgspec.json.decode(file.read_bytes(), type=dict[str, Any])
    except msgspec.DecodeError as error:
        raise UserError(f"{file} is not a study's settings: {error}") from None
    if changed := [key for key in settings if then.get(key) != settings[key]]:
        raise UserError(
            f"{file.parent} holds another study, which differs in its {' and '.join(changed)}: "
            "remove that folder, or name a new one with --out"
        )


def write_whole(path: Path, data: Any) -> None:
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(json.dumps(data, indent=2) + "\n", encoding="utf-8")
    os.replace(partial, path)
