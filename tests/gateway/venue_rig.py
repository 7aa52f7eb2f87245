"""The socketless rig on a whole venue. Each message must fit the dialect's written dictionary."""

from functools import cache
from xml.etree import ElementTree

from gateway.wire.quickfix_xml import to_xml
from openbell.api.routes.faults import NewFault, arm
from openbell.assembly import open_venue
from openbell.config import Config
from tests.gateway.rig import Rig


@cache
def _rules(dictionary):
    """For each MsgType, whether each tag is required; and the values of each tag."""
    root = ElementTree.fromstring(to_xml(dictionary))
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    values = {numbers[f.get("name")]: {v.get("enum") for v in f} for f in root.find("fields")}
    messages = {
        message.get("msgtype"): {
            numbers[node.get("name")]: node.get("required") == "Y" and node in list(part)
            for part in (root.find("header"), message, root.find("trailer"))
            for node in part.iterfind(".//*")
        }
        for message in root.find("messages")
    }
    return messages, values


class VenueRig(Rig):
    """A and A2 share an MPID. P and PF are pillar. COPY follows AAAA, and PCOPY everyone.

    PM also acts for the MPID MMM2. MCOPY follows that MPID, and FILLS everyone's fills.
    """

    def __init__(self, folder, version, route_latency_ms=0):
        standard, pillar = {"fix_version": version}, {"dialect": "pillar"}
        fills_only = {"drop_copy_fills_only": True}
        sessions = [
            {"comp_id": "A", "mpid": "AAAA"} | standard,
            {"comp_id": "A2", "mpid": "AAAA", "cancel_on_disconnect": True} | standard,
            {"comp_id": "B", "mpid": "BBBB"} | standard,
            {"comp_id": "COPY", "mpid": "AAAA", "drop_copy_of": ["AAAA", "P"]} | standard,
            {"comp_id": "P", "mpid": "PPPP"} | pillar,
            {"comp_id": "P2", "mpid": "PPPP"} | pillar,
            {"comp_id": "PF", "mpid": "FLRP", "role": "floor_broker"} | pillar,
            {"comp_id": "PCOPY", "mpid": "PPPP", "drop_copy_of": ["*"]} | pillar,
            {"comp_id": "PD", "mpid": "DMMP", "role": "dmm"} | pillar,
            {"comp_id": "PM", "mpid": "MMM1", "other_mpids": ["MMM2"]} | pillar,
            {"comp_id": "MCOPY", "mpid": "MMM1", "drop_copy_of": ["MMM2"]} | pillar,
            {"comp_id": "FILLS", "mpid": "PPPP", "drop_copy_of": ["*"]} | fills_only | pillar,
        ]
        self.folder = folder
        self.config = Config.model_validate(
            {
                "venue": {"data_dir": str(folder / "data")},
                "clock": {"mode": "manual", "start": "2026-03-02T11:00:00"},
                "away": {"route_latency_ms": route_latency_ms},
                "fix": {"accept_unknown": True},
                "symbols": [{"symbol": s, "previous_close": "10.00"} for s in ("IBM", "BRK.B")],
                "sessions": sessions,
            }
        )
        self._open()

    def _open(self):
        self.venue = open_venue(self.config, self.folder)
        super().__init__(self.venue.gateway, self.venue.processor)

    def restart(self):
        """As after kill -9: nothing is written on the way out."""
        self.venue.close()
        self._open()

    def inspect(self, message):
        messages, values = _rules(self.gateway.sessions[message[56]].dialect.dictionary)
        wanted = messages[message[35]]
        assert {tag for tag in wanted if wanted[tag]} <= message.keys() <= wanted.keys(), message
        for tag, value in message.items():
            assert not values[tag] or set(value.split()) <= values[tag], (tag, message)

    def fault(self, kind, session="A", **fields):
        return arm(NewFault(kind=kind, session=session, **fields), self.venue, self.config)

    def end(self, fault):
        with self.venue.batch():
            self.venue.faults.remove(fault.fault_id)

    def open_orders(self):
        return sorted(order.cl_ord_id for order in self.venue.orders(status="open"))
