"""A dialect's tables, as the XML data dictionary that QuickFIX and QuickFIX/J read."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateway.wire.dictionary import Dictionary, Member, Members, MessageSpec
from openbell.model.tags import ADMIN_TYPES, Tag

_CHECKSUM: Final = {Tag.CHECKSUM: Member(Tag.CHECKSUM, True, True, None)}


def to_xml(dictionary: Dictionary) -> str:
    """It has what the venue sends or supports, so it is no stricter than the venue."""
    _, major, minor = dictionary.version.split(".")
    root = Element("fix", type="FIX", major=major, minor=minor, servicepack="0")
    used: set[int] = set()
    _add_members(SubElement(root, "header"), dictionary.header, dictionary, used)
    messages = SubElement(root, "messages")
    for spec in _merged([*dictionary.inbound.values(), *dictionary.outbound.values()]):
        category = "admin" if spec.type in ADMIN_TYPES else "app"
        node = SubElement(messages, "message", name=spec.name, msgtype=spec.type, msgcat=category)
        _add_members(node, spec.members, dictionary, used)
    _add_members(SubElement(root, "trailer"), dictionary.trailer | _CHECKSUM, dictionary, used)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag in sorted(used):
        field = dictionary.fields[tag]
        node = SubElement(fields, "field", number=str(tag), name=_name(dictionary, tag))
        node.set("type", field.type)
        for value, name in field.values.items():
            SubElement(node, "value", enum=value, description=name or _value_name(value))
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _merged(specs: Iterable[MessageSpec]) -> list[MessageSpec]:
    """QuickFIX has one form of a message: a tag is required only if every form requires it."""
    merged: dict[str, MessageSpec] = {}
    for spec in specs:
        other = merged.setdefault(spec.type, spec).members
        members = {
            tag: replace(member, required=_requires(other, tag) and _requires(spec.members, tag))
            for tag, member in (other | spec.members).items()
        }
        merged[spec.type] = replace(spec, members=members)
    return list(merged.values())


def _requires(members: Members, tag: int) -> bool:
    return tag in members and members[tag].required


def _add_members(parent: Element, members: Members, dictionary: Dictionary, used: set[int]) -> None:
    for member in members.values():
        if member.supported:
            used.add(member.tag)
            node = SubElement(
                parent,
                "field" if member.group is None else "group",
                name=_name(dictionary, member.tag),
                required="Y" if member.required else "N",
            )
            _add_members(node, member.group or {}, dictionary, used)


def _name(dictionary: Dictionary, tag: int) -> str:
    return dictionary.fields[tag].name or f"Tag{tag}"


def _value_name(value: str) -> str:
    """An identifier, since code generators make constants of these. Case tells values apart."""
    plain = value.isalnum() and value == value.upper()
    return f"CODE_{value}" if plain else f"HEX_{value.encode().hex().upper()}"
