# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: nyse-2026
start: 15:40
scenarios:
  - name: From the freeze a closing order cannot be cancelled, even for an error
    description: Rule 7.35B(f), since 2022. Before, an error could be corrected until 15:58.
    rulebook: [nyse, nyse-2026]
    steps:
      - {buy: 300 at_close, as: moc}
      - clock: 15:52
      - {only: nyse, cancel: moc, legitimate_error: true, expect: {status: cancelled}}
      - only: nyse-2026
        cancel: moc
        legitimate_error: true
        expect: {status: open, refused: true, rule: 7.35B(f)}

  - name: A Significant Closing Imbalance lets only offsetting orders in
    description: Rule 7.35B(d). 30,000 shares are 30% of this S&P 500 stock's usual close.
    symbols: {IBM: {previous_close: 10.00, closing_volume: 100000, index: sp500}}
    steps:
      - buy: 30000 at_close
      - clock: 15:51
      - {sell: 100 at_close, expect: {status: open}}
      - {buy: 100 at_close, expect: {status: rejected, rule: 7.35B(f)}}
      - {buy: 100 at 10.00 at_close offset, expect: {status: open}}

  - name: 500 round lots are not significant in a stock with a large close
    description: Rule 7.35B(d).
    symbols: {IBM: {previous_close: 10.00, closing_volume: 1000000, index: sp500}}
    steps:
      - buy: 60000 at_close
      - clock: 15:51
      - {sell: 100 at_close, expect: {status: rejected, rule: 7.35B(f)}}

  - name: The DMM closes no further away than the published clearing price
    description: Rule 7.35B(g)(2). It would ask 10.10, but the book clears at 10.04.
    steps:
      - {buy: 5000 at_close, as: moc}
      - sell: 5000 at 10.04
      - dmm_prices: {0: 10.08, 5000: 10.10}
      - clock: 16:00:01
        expect: {order: moc, fills: 5000 at 10.04}

  - name: Closing IO and Closing D Orders leave no imbalance, so the DMM's price is free
    description: Rules 7.35(a)(4) and 7.35B(g)(2). With an imbalance it could not be below 10.00.
    steps:
      - {buy: 1000 at_close, as: moc}
      - sell: 600 at 9.90 at_close offset
      - {sell: 400 at 10.00 at_close auction_price=9.90, by: floor}
      - dmm_prices: {0: 9.95}
      - clock: 16:00:01
        expect: {order: moc, fills: 1000 at 9.95}

  - name: At the price, LOC Orders trade first, then Closing IO, then the DMM's closing orders
    description: Rule 7.35B(h)(2). The DMM's ordinary order is not in the close.
    steps:
      - {sell: 500 at 10.00, by: dmm, as: ordinary}
      - {sell: 500 at 10.00 at_close, by: dmm, as: liquidity}
      - {sell: 200 at 10.00 at_close offset, as: offset}
      - {sell: 200 at 10.00 at_close, as: loc}
      - buy: 500 at_close
      - clock: 16:00:01
        expect:
          - {order: loc, status: filled}
          - {order: offset, status: filled}
          - {order: liquidity, fills: 100 at 10.00}
          - {order: ordinary, status: cancelled, filled: 0, rule: 7.35(a)(4)}

  - name: SR-NYSE-2026-36 would fix a Closing D Order a minute before the close
    description: Filed, and not in force.
    amendments_on: sr-nyse-2026-36
    start: 15:59:10
    steps:
      - {buy: 100 at 10.00 at_close auction_price=10.05, by: floor, as: d}
      - {cancel: d, expect: {status: open, refused: true}}
