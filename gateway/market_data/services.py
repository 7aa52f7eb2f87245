"""All the FIX requests that only read the venue."""

from gateway.acceptor import Gateway
from gateway.market_data.mass_status import MassStatus
from gateway.market_data.requests import MarketData
from gateway.market_data.securities import Securities
from gateway.market_data.security_status import SecurityStatus
from gateway.market_data.session_status import SessionStatus
from openbell.tape.tape import Tape
from openbell.venue.batches import BatchProcessor


def serve_queries(gateway: Gateway, venue: BatchProcessor, tape: Tape) -> None:
    MarketData(venue, venue.feeds, tape).attach(gateway)
    SecurityStatus(venue).attach(gateway)
    SessionStatus(venue.sequencer).attach(gateway)
    Securities(venue).attach(gateway)
    MassStatus(venue).attach(gateway)
