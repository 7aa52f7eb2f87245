"""[control] and [log]."""

import ipaddress
from typing import Literal, Self

from pydantic import SecretStr, field_validator, model_validator

from openbell.config.base import LOOPBACK, Host, Port, Section

SHORTEST_TOKEN = 8


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class ControlConfig(Section):
    host: Host = LOOPBACK
    port: Port = 8080
    token: SecretStr | None = None
    allow_unauthenticated: bool = False
    allowed_hosts: tuple[Host, ...] = ()

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        if token is not None:
            text = token.get_secret_value()
            if len(text) < SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in text):
                raise ValueError(
                    f"should be {SHORTEST_TOKEN} or more ASCII characters, without spaces"
                )
        return token

    @model_validator(mode="after")
    def _guarded_beyond_loopback(self) -> Self:
        if not (is_loopback(self.host) or self.token or self.allow_unauthenticated):
            raise ValueError(
                f"host {self.host} is beyond loopback, so set control.token, "
                "or waive it with control.allow_unauthenticated = true"
            )
        return self


class LogConfig(Section):
    format: Literal["text", "json"] = "text"
    level: Literal["debug", "info", "warning", "error"] = "info"
