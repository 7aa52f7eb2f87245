"""The dialects, by name and FIX version."""

from functools import cache
from typing import Final

from gateway.dialects.common.decoding import OrderDecoder
from gateway.dialects.common.dialect import Dialect, SessionRules
from gateway.dialects.pillar import reports as pillar_reports
from gateway.dialects.pillar import tables as pillar_tables
from gateway.dialects.pillar.checks import PillarChecks
from gateway.dialects.standard import reports as standard_reports
from gateway.dialects.standard.classification import DEFAULT_VALUES
from gateway.dialects.standard.reports import FIX_42, FIX_44, StandardWriter, Version
from gateway.dialects.standard.tables import fix_42, fix_44
from gateway.wire.dictionary import Dictionary
from gateway.wire.validation import Validator
from openbell.model.durations import MILLISECOND, SECOND
from openbell.model.term_table import STANDARD_SPELLINGS

VERSIONS: Final = ("FIX.4.2", "FIX.4.4")


def _standard(dictionary: Dictionary, version: Version) -> Dialect:
    return Dialect(
        name="standard",
        dictionary=dictionary,
        validator=Validator(dictionary),
        rules=SessionRules(),
        decoder=OrderDecoder(
            dictionary, STANDARD_SPELLINGS | DEFAULT_VALUES, standard_reports.ECHOED
        ),
        writer=StandardWriter(version),
        reverse_route=standard_reports.REVERSE_ROUTE,
    )


def _pillar() -> Dialect:
    dictionary = pillar_tables.pillar()
    return Dialect(
        name="pillar",
        dictionary=dictionary,
        validator=Validator(dictionary),
        rules=SessionRules(
            least_heartbeat_s=1,
            most_heartbeat_s=60,
            test_after=1.0,
            quit_after=2.0,
            resets_on_request=False,
            queues_behind_gap=False,
            checks_orig_sending_time=False,
            rejects_low_numbers=True,
            resends_rejects=False,
            states_next_expected=True,
            logon_options=True,
            answers_to_mic=True,
            restarts_daily=True,
            throttle_messages=500,
            throttle_ns=100 * MILLISECOND,
            lockout_after=100,
            lockout_ns=60 * SECOND,
        ),
        decoder=OrderDecoder(dictionary, pillar_tables.SPELLINGS, pillar_reports.ECHOED),
        writer=pillar_reports.PillarWriter(dictionary),
        reverse_route=pillar_reports.REVERSE_ROUTE,
        checks=PillarChecks(dictionary),
        drops_resent_requests=False,
        reuses_ids=True,
        has_sub_ids=True,
        has_market_maker_ids=True,
        cancels_at_zero=True,
    )


_BUILDERS: Final = {
    ("standard", "FIX.4.2"): lambda: _standard(fix_42(), FIX_42),
    ("standard", "FIX.4.4"): lambda: _standard(fix_44(), FIX_44),
    ("pillar", "FIX.4.2"): _pillar,
}


@cache
def dialect_for(name: str, version: str) -> Dialect:
    if (name, version) not in _BUILDERS:
        offered = ", ".join(" in ".join(key) for key in _BUILDERS)
        raise ValueError(f"there is no dialect {name} in {version}: there are {offered}")
    return _BUILDERS[name, version]()
