"""Hold the standard dialect's requests to QuickFIX's stock dictionaries.

Each tag that a stock request has must be in ours, and be classified exactly once.

.venv/bin/python .ci/quickfix/stock_tags.py SHARED_FOLDER
"""

import sys
from pathlib import Path
from xml.etree import ElementTree

from gateway.dialects.catalog import VERSIONS, dialect_for
from gateway.dialects.standard.classification import DESCRIPTIONS, HONOURED, REJECTED


def stock_requests(path):
    root = ElementTree.parse(path).getroot()
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    components = {each.get("name"): each for each in root.iterfind("components/component")}

    def tags(node):
        for child in node:
            if child.tag == "component":
                yield from tags(components[child.get("name")])
            else:
                yield numbers[child.get("name")]
                yield from tags(child)

    messages = root.iterfind("messages/message[@msgcat='app']")
    return {each.get("msgtype"): set(tags(each)) for each in messages if each.get("msgtype") != "j"}


def our_tags(members):
    return {tag for m in members.values() for tag in (m.tag, *our_tags(m.group or {}))}


def main(shared):
    faults = checked = 0
    for version in VERSIONS:
        path = shared / "data" / "quickfix-dictionaries" / f"{version.replace('.', '')}.xml"
        inbound = dialect_for("standard", version).dictionary.inbound
        for msg_type, stock in stock_requests(path).items():
            if msg_type not in inbound:
                continue
            checked += len(stock)
            kinds = (HONOURED, DESCRIPTIONS, REJECTED)
            wrong = {
                "lacks": stock - our_tags(inbound[msg_type].members),
                "has not classified once": {t for t in stock if sum(t in k for k in kinds) != 1},
            }
            for fault, tags in wrong.items():
                if tags:
                    faults += 1
                    print(f"{version} 35={msg_type} {fault}: {sorted(tags)}")
    print(f"{checked} tags of requests, {faults} faults")
    return 1 if faults or not checked else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
