# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-2015]
scenarios:
  - name: MOO and LOO Orders trade in the opening auction, or are cancelled
    description: >
      Rule 7.31(c)(1); in 2015, Rule 13(c)(3) and (5). At 10.04, 400 shares trade; at any other
      price, fewer.
    start: 09:00
    steps:
      - {buy: 400 at_open, as: moo}
      - {buy: 100 at 10.01 at_open, as: low}
      - {sell: 100 at 10.02 at_open, as: loo}
      - sell: 300 at 10.04
        expect: {filled: 0, state: pre_open}
      - clock: 09:30:01
        expect:
          - {order: moo, fills: 400 at 10.04}
          - {order: loo, fills: 100 at 10.04}
          - {order: low, status: cancelled, filled: 0}
          - {state: open, last_sale: 10.04}

  - name: MOC and LOC Orders trade in the closing auction, or are cancelled
    description: Rule 7.31(c)(2); in 2015, Rule 13(c)(2) and (4).
    start: 15:30
    steps:
      - {sell: 300 at_close, as: moc}
      - {buy: 300 at 9.97 at_close, as: loc}
      - {buy: 100 at 9.90 at_close, as: low}
      - clock: 16:00:01
        expect:
          - {order: moc, fills: 300 at 9.97}
          - {order: loc, status: filled}
          - {order: low, status: cancelled, filled: 0}

  - name: A closing offset order fills only the imbalance that is left
    description: The Closing IO Order of Rule 7.31(c)(2); in 2015, Rule 13(c)(1).
    start: 15:30
    steps:
      - sell: 100 at 10.00
      - buy: 100 at 10.00
      - {buy: 500 at 10.00 at_close offset, as: offset, by: other}
      - {buy: 400 at 10.00 at_close, as: loc}
      - sell: 600 at_close
      - clock: 16:00:01
        expect:
          - {order: loc, status: filled}
          - {order: offset, fills: 200 at 10.00, leaves: 0}

  - name: NYSE National holds no auctions
    rulebook: nyse-national
    start: 09:00
    steps:
      - {buy: 100 at 10.00 at_open, expect: {status: rejected}}
      - {buy: 100 at_close, expect: {status: rejected}}
      - {buy: 100 at 10.00 at_close offset, expect: {status: rejected}}

  - name: The DMM fills an MOC Order that the book cannot, at a price that pays for the size
    description: Rule 7.35B(g); in 2015, Rule 123C(7).
    rulebook: [nyse, nyse-2015, nyse-2026]
    auctions: dmm
    start: 15:30
    steps:
      - quote: 9.99 x 10.01
      - sell: 100 at 10.01
      - {buy: 5000 at_close, as: moc}
      - clock: 16:00:01
        expect: {order: moc, fills: 5000 at 10.03}

  - name: The DMM opens a stock where it has gapped to
    description: Rule 7.35A; in 2015, Rule 123D. The price bands start from the opening price.
    rulebook: [nyse, nyse-2015, nyse-2026]
    auctions: dmm
    start: 09:00
    symbols: {IBM: {previous_close: 10.00, luld_tier: 1}}
    steps:
      - {buy: 1000 at 11.50 at_open, as: bid}
      - sell: 1000 at 11.50 at_open
      - clock: 09:45
        expect: [{order: bid, fills: 1000 at 11.50}, {state: open}]
