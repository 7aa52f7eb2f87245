"""The OpenAPI document says what every field and parameter means."""

import tomllib

from openbell.api.meanings import MEANINGS


def test_every_field_has_a_meaning_and_every_table_an_owner(server):
    document = server.call("GET", "/openapi.json")
    models = document["components"]["schemas"]
    calls = {
        call["operationId"]: {each["name"]: each for each in call.get("parameters", [])}
        for path in document["paths"].values()
        for call in path.values()
    }
    fields = {name: schema.get("properties", {}) for name, schema in models.items()}
    unexplained = [
        f"{owner}.{name}"
        for owner, each in (fields | calls).items()
        for name, field in each.items()
        if not field.get("description")
    ]
    assert not unexplained, "describe these in openbell/api/meanings.toml"
    tables = tomllib.loads(MEANINGS.read_text())
    for kind, known in (("fields", fields), ("parameters", calls)):
        assert {owner for owners in tables[kind] for owner in owners.split()} <= {"any", *known}
