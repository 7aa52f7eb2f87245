"""[away]."""

from typing import Annotated, Literal

from pydantic import Field

from openbell.config.base import Section


class AwayConfig(Section):
    mode: Literal["manual", "random", "replay"] = "manual"
    route_latency_ms: Annotated[float, Field(ge=0)] = 0
