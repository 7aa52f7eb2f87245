"""What every section of the configuration is made of."""

import re
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

from openbell.errors import UserError
from openbell.model.prices import format_price, parse_price

SECRET_KEYS = ("token", "password")
MASK = "**********"


class ConfigError(UserError):
    pass


class Override(str):
    """A value from the command line or the environment, as opposed to one from the file."""

    __slots__ = ()


class Section(BaseModel):
    """A TOML table. A validator's ValueError is shown after the file and the key."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _is_what_was_meant(cls, value: Any, info: ValidationInfo) -> Any:
        if info.field_name in SECRET_KEYS and value == MASK:
            raise ValueError("is the mask that `openbell config` prints; put the secret back")
        if isinstance(value, bool) and info.field_name:
            wanted = cls.model_fields[info.field_name].annotation
            if wanted not in (bool, Any) and bool not in get_args(wanted):
                raise ValueError(f"{str(value).lower()} is a flag, and this key is not")
        return value


def _read_price(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise ValueError('should be a price such as "10.25"')
    text = value.strip() if isinstance(value, str) else format(Decimal(str(value)), "f")
    return parse_price(text)


def _positive(price: int) -> int:
    if price <= 0:
        raise ValueError("should be a price above 0")
    return price


def read_path(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("should be a path")
    try:
        path = Path(value).expanduser()
    except RuntimeError:
        raise ValueError("starts with the home folder of a user who is not known") from None
    folder = (info.context or {}).get("folder")
    return path if folder is None or isinstance(value, Override) else folder / path


def check_unique(key: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{key}: {name} is given {count} times, and may be given once")


def matching(pattern: str, wanted: str) -> AfterValidator:
    """Checks a string against a pattern. The error says in words what is `wanted`."""

    def check(value: str) -> str:
        if not re.fullmatch(pattern, value):
            raise ValueError(f"{value!r} should be {wanted}")
        return str(value)

    return AfterValidator(check)


# Written in dollars, as a string or a number. Its value, and so any default, is in millionths.
Amount = Annotated[
    int,
    BeforeValidator(_read_price),
    PlainSerializer(format_price, return_type=str),
    WithJsonSchema({"type": ["string", "number"], "examples": ["10.25"]}),
]
Price = Annotated[Amount, AfterValidator(_positive)]
Port = Annotated[int, Field(ge=0, le=65535)]
Host = Annotated[str, matching(r"[A-Za-z0-9_.:%-]{1,253}", "an address or a host name")]
CompId = Annotated[str, matching(r"[!-~]{1,32}", "1 to 32 ASCII characters, without spaces")]
Mpid = Annotated[str, matching(r"[A-Za-z0-9]{1,4}", "1 to 4 letters or digits")]
Mic = Annotated[str, matching(r"[A-Z0-9]{4}", "a MIC of four capitals or digits, such as XNAS")]
Symbol = Annotated[
    str,
    matching(
        r"[A-Z][A-Za-z0-9. ]{0,9}(?<! )",
        "up to 10 characters, the first a capital, such as IBM or BRK A",
    ),
]
# In a file, relative to that file's folder; in an override, to the working directory.
FilePath = Annotated[Path, BeforeValidator(read_path)]
ClientId = Annotated[str, matching(r"[A-Za-z0-9]{1,4}", "1 to 4 letters or digits")]
RulebookName = Annotated[
    Literal["nyse", "nyse-national", "nyse-2015", "nyse-2026", "nyse-national-2026"],
    BeforeValidator(lambda name: name.lower() if isinstance(name, str) else name),
]
Role = Literal["member", "floor_broker", "dmm"]
DialectName = Literal["standard", "pillar"]
FixVersion = Literal["FIX.4.2", "FIX.4.4"]
RoundLot = Annotated[int, Field(ge=1, le=100)]
ClosingVolume = Annotated[int, Field(ge=0, le=10**10)]
IndexName = Literal["sp500", "sp400", "sp600"]
LuldTier = Annotated[int, Field(ge=0, le=2)]


def _in_hundredths(ratio: float) -> float:
    if round(ratio, 2) != ratio:
        raise ValueError("should have at most two decimals")
    return ratio


Leverage = Annotated[float, Field(ge=1, le=10), AfterValidator(_in_hundredths)]

LOOPBACK = "127.0.0.1"
