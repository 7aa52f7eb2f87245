"""Imports the server's two heaviest libraries without the work that it has no use for."""

import sys
from importlib import import_module
from typing import Any

from pydantic import BaseModel


def preload() -> None:
    # structlog loads rich if it can, for a style of traceback that the logs do not use.
    modules: dict[str, Any] = sys.modules
    modules.setdefault("rich", None)
    # FastAPI builds its models of the OpenAPI document, which only /openapi.json needs.
    BaseModel.model_config["defer_build"] = True
    try:
        import_module("structlog")
        import_module("fastapi")
    finally:
        del BaseModel.model_config["defer_build"]
        if modules["rich"] is None:
            del modules["rich"]
