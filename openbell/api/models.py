"""What the bodies and answers of all routes are made of."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, model_validator

from openbell.config.base import Section
from openbell.config.shapes import unknown_key

MOST_SHARES = 2**31 - 1

Shares = Annotated[int, Field(ge=0, le=MOST_SHARES)]
Id = Annotated[int, Field(ge=0, lt=2**63)]
Limit = Annotated[int, Field(ge=1, le=10_000)]
OrderStatus = Literal["open", "filled", "cancelled", "expired", "rejected"]
SymbolState = Literal["open", "halted", "paused", "suspended", "pre_open", "closed"]


class Body(Section):
    """A request's body. Prices are openbell.config.base.Price, as in the configuration."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    raise ValueError(f"{key!a:.60}: {unknown_key(key, cls)}")
        return data


class Empty(Body):
    pass


def example(**body: Any) -> ConfigDict:
    """A body's `model_config`, with the example that the OpenAPI page offers."""
    return ConfigDict(json_schema_extra={"examples": [body]})
