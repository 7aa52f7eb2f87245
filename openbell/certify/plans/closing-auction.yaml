version: 1
title: The closing auction, as NYSE runs it today
rulebook: nyse-2026
start: 15:40
# After the close a sale is rejected, but its size still shows what the client made of its fills.
steps:
  - id: close-fills
    title: Takes its closing fills, and knows that the rest is cancelled
    actions:
      - quote: 9.99 x 10.01
      - {ask_buy: 5000 at_close, as: moc}
      - {ask_buy: 200 at 9.90 at_close, as: loc}
      - clock: 16:00:01
        expect: [{order: moc, status: filled}, {order: loc, status: cancelled, filled: 0}]
      - {ask_flatten: at 10.05, expect: {status: rejected}}

  - id: close-changes
    title: Replaces and cancels closing orders before the freeze
    actions:
      - {ask_buy: 300 at 10.00 at_close, as: loc}
      - {ask_replace: loc, to: 500 at 10.02, expect: {leaves: 500}}
      - clock: 15:49:59
      - {ask_cancel: loc, expect: {status: cancelled}}

  - id: close-cancel-refused
    title: Keeps an MOC Order whose cancel is refused after the freeze
    actions:
      - {ask_buy: 300 at_close, as: moc}
      - clock: 15:52
      - {ask_cancel: moc, expect: {status: open, refused: true}}
      - clock: 16:00:01
        expect: {order: moc, status: filled}
      - {ask_flatten: at 10.05, expect: {status: rejected}}

  - id: close-late-order
    title: After the freeze its MOC Order is rejected, and it sends a Closing IO Order
    actions:
      - sell: 400 at_close
      - clock: 15:52
      - {ask_buy: 300 at_close, expect: {status: rejected}}
      - {ask_buy: 600 at 10.00 at_close offset, as: offset}
      - clock: 16:00:01
        expect: {order: offset, status: cancelled, filled: 400}
      - {ask_flatten: at 10.05, expect: {status: rejected}}

  - id: close-offsets
    title: Offsets a Significant Closing Imbalance
    actions:
      - sell: 50000 at_close
      - clock: 15:52
      - {ask_buy: 1000 at 10.00 at_close, as: loc}
      - clock: 16:00:01
        expect: {order: loc, status: filled}

  - id: close-d-order
    title: Changes a Closing D Order until ten seconds before the close
    role: floor_broker
    actions:
      - sell: 400 at_close
      - clock: 15:59
      - {ask_buy: 200 at 9.95 at_close auction_price=10.05, as: d}
      - {ask_replace: d, to: 400, expect: {leaves: 400}}
      - clock: 15:59:50
      - {ask_cancel: d, expect: {status: open, refused: true}}
      - clock: 16:00:01
        expect: {order: d, status: filled}
