"""Each tag of a request is an instruction, honoured or rejected by name, or a description."""

import pytest

from gateway.dialects.catalog import dialect_for
from gateway.dialects.standard.classification import DESCRIPTIONS, HONOURED, REJECTED
from openbell.model.framing import LENGTH_OF
from openbell.model.tags import ADMIN_TYPES
from tests.gateway.rig import expect

SAMPLES = {
    "UTCTIMESTAMP": "20260302-16:00:00",
    "LOCALMKTDATE": "20260302",
    "MONTHYEAR": "202603",
    "BOOLEAN": "N",
}


def all_tags(members):
    return {tag for m in members.values() for tag in (m.tag, *all_tags(m.group or {}))}


def sample(dictionary, member):
    """The field with a valid value. A group has one entry, of all its fields."""
    field = dictionary.field(member.tag)
    text = f"{member.tag}={next(iter(field.values), SAMPLES.get(field.type, '1'))}"
    if member.tag in LENGTH_OF:
        return f"{LENGTH_OF[member.tag]}=1 {text}"
    return " ".join([text, *[sample(dictionary, each) for each in (member.group or {}).values()]])


def samples(version, msg_type, tags):
    dictionary = dialect_for("standard", version).dictionary
    members = dictionary.inbound[msg_type].members
    return {tag: sample(dictionary, member) for tag, member in members.items() if tag in tags}


def test_every_stock_tag_of_every_request_is_classified_once(version):
    inbound = dialect_for("standard", version).dictionary.inbound
    requests = [spec for key, spec in inbound.items() if key not in (*ADMIN_TYPES, "j")]
    for tag in {tag for spec in requests for tag in all_tags(spec.members) if tag < 5000}:
        assert sum(tag in kind for kind in (HONOURED, DESCRIPTIONS, REJECTED)) == 1, tag


def test_descriptions_stop_no_order_replace_status_request_or_cancel(venue_rig, version):
    def described(msg_type):
        return " ".join(samples(version, msg_type, DESCRIPTIONS - {60}).values())

    a = venue_rig.log_on()
    expect(a.order("X", described("D")), "150=0")
    expect(a.replace("Y", "X", f"38=200 {described('G')}"), "150=5")
    expect(a.send("H", "11=Y 55=IBM 54=1", described("H")), "35=8 151=200")
    expect(a.cancel("Z", "Y", f"{described('F')} {described('D')} 15=USD 528=A"), "150=4")


def test_each_rejected_instruction_is_named(rig, version):
    client, dictionary = rig.log_on(), dialect_for("standard", version).dictionary
    for tag, text in samples(version, "D", REJECTED).items():
        name = dictionary.field(tag).name
        assert name and expect(client.order("X", text), "150=8")[58] == (
            f"{name} ({tag}) is not supported"
        )


@pytest.mark.parametrize("version", ["FIX.4.4"])
def test_an_instruction_that_states_the_default_is_honoured(rig):
    client = rig.log_on()
    expect(client.order("X", "121=N 423=2 775=0 835=0 836=0 841=0 842=0 854=0"), "150=0")
    assert expect(client.order("Y", "854=1"), "150=8")[58] == "QtyType (854) = 1 is not supported"
