"""Gives each field and parameter of the OpenAPI document its meaning, from `meanings.toml`."""

import tomllib
from pathlib import Path
from typing import Any

from fastapi import FastAPI

MEANINGS = Path(__file__).with_suffix(".toml")


class DescribedApp(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """FastAPI keeps the document, and a field that is described already stays as it is."""
        document = super().openapi()
        tables = tomllib.loads(MEANINGS.read_text(encoding="utf-8"))
        for model, schema in document["components"]["schemas"].items():
            for name, field in schema.get("properties", {}).items():
                _describe(field, name, model, tables["fields"])
        for calls in document["paths"].values():
            for call in calls.values():
                for each in call.get("parameters", []):
                    _describe(each, each["name"], call["operationId"], tables["parameters"])
        return document


def _describe(field: dict[str, Any], name: str, owner: str, tables: dict[str, Any]) -> None:
    own = [table for owners, table in tables.items() if owner in owners.split()]
    for table in (*own, tables["any"]):
        if name in table:
            field.setdefault("description", table[name])
