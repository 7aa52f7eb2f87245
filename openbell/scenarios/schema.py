"""The JSON Schema of a scenario file. `scenario.schema.json` is its published copy."""

import json
from pathlib import Path
from typing import Any, Final

from pydantic.json_schema import GenerateJsonSchema

from openbell.scenarios.model import VERSION, ScenarioFile

PUBLISHED: Final = Path(__file__).with_name("scenario.schema.json")


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        """Show no defaults, since a key that is left out is neither compared nor acted on."""
        return self.generate_inner(schema["schema"])


def schema_text() -> str:
    schema = ScenarioFile.model_json_schema(schema_generator=_Generator)
    head = {"$schema": _Generator.schema_dialect}
    title = {"title": f"openbell scenario, version {VERSION}"}
    return json.dumps(head | schema | title, indent=1) + "\n"
