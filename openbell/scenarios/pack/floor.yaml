# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: nyse
scenarios:
  - name: A D Order is displayed at the offer, and uses discretion as far as the midpoint
    description: Rule 7.31(d)(4)(B) and (C).
    steps:
      - quote: 10.00 x 10.12
      - sell: 300 at 10.02 d_limit
        by: floor
        as: d
        expect: {display_price: 10.12}
      - buy: 100 at 10.05 ioc
        expect: {status: cancelled, filled: 0}
      - buy: 100 at 10.08 ioc
        expect: [{fills: 100 at 10.08}, {order: d, display_price: 10.12, rule: 7.31(d)(4)(C)}]

  - name: A D Order betters other resting interest by a tick
    description: Rule 7.31(d)(4)(C)(ii).
    steps:
      - quote: 10.00 x 10.12
      - {sell: 100 at 10.02 d_limit, by: floor, as: d}
      - sell: 100 at 10.09 hidden
      - buy: 100 at 10.10 ioc
        expect: {order: d, fills: 100 at 10.08}

  - name: On arrival, a Midpoint Price D Order stops at the midpoint and a Limit Price one goes on
    description: Rule 7.31(d)(4)(A).
    steps:
      - quote: 10.00 x 10.12
      - buy: 100 at 10.07 hidden
      - buy: 100 at 10.03 hidden
      - sell: 200 at 10.02 d_midpoint
        by: floor
        expect: {fills: 100 at 10.07, display_price: 10.12}
      - sell: 100 at 10.02 d_limit
        by: floor
        expect: {fills: 100 at 10.03}

  - name: A Closing D Order reaches past its limit in the closing auction
    description: Rule 7.31(c)(2).
    start: 15:30
    steps:
      - {buy: 200 at 9.98 at_close auction_price=10.03, by: floor, as: d}
      - {buy: 200 at 9.98 at_close d_limit, by: floor, as: plain}
      - sell: 400 at 10.02 at_close
      - clock: 16:00:01
        expect: [{order: d, fills: 200 at 10.02}, {order: plain, filled: 0}]

  - name: An Opening D Order reaches past its limit in the opening auction
    description: Rule 7.31(c)(1). Without an auction price, it stops at its limit.
    start: 09:00
    steps:
      - {buy: 200 at 9.98 at_open auction_price=10.03, by: floor, as: reaching}
      - {buy: 200 at 9.98 at_open d_limit, by: floor, as: plain}
      - sell: 400 at 10.02 at_open
      - clock: 09:30:01
        expect: [{order: reaching, fills: 200 at 10.02}, {order: plain, filled: 0}]

  - name: A Limit Price D Order routes only if it is marked to
    description: Rule 7.31(d)(4)(A)(i).
    steps:
      - quote: 10.00 x 10.12
      - sell: 100 at 10.00 d_limit
        by: floor
        expect: {filled: 0, display_price: 10.12}
      - sell: 100 at 10.00 d_limit route
        by: floor
        expect: {fills: 100 at 10.00}

  - name: A yielding order is behind all else at its price
    description: Rule 7.31(i)(5); in 2015 a g-Quote, Rule 70(a)(ii).
    rulebook: [nyse, nyse-2015]
    steps:
      - quote: 9.90 x 10.10
      - {sell: 200 at 10.04 yielding, by: floor, as: yielding}
      - {sell: 200 at 10.04, as: later}
      - buy: 300 at 10.04
        expect: [{order: later, status: filled}, {order: yielding, filled: 100}]

  - name: A d-Quote spends the least discretion that trades, on the shares that it names
    description: Rule 70.25(a)(i), (c)(i) and (c)(vi).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.20
      - {sell: 500 at 10.10 discretion=0.04 discretion_size=200, by: floor, as: d}
      - buy: 100 at 10.05 ioc
        expect: {filled: 0}
      - buy: 300 at 10.08 ioc
        expect: {order: d, fills: 200 at 10.08, leaves: 300, display_price: 10.10}

  - name: A d-Quote keeps its discretion for orders of its minimum size
    description: Rule 70.25(c)(ii) and (iv).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.20
      - sell: 500 at 10.10 discretion=0.04 min_contra_size=300 count_away_volume
        by: floor
      - buy: 200 at 10.08 ioc
        expect: {filled: 0}
      - buy: 300 at 10.08 ioc
        expect: {fills: 300 at 10.08}

  - name: Discretion for the auctions only is not used between them
    description: Rule 70.25(a)(ii).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.20
      - sell: 100 at 10.10 discretion=0.04 discretion_at_open discretion_at_close
        by: floor
      - buy: 100 at 10.08 ioc
        expect: {filled: 0}

  - name: A d-Quote for the opening or the close alone uses its discretion there
    description: Rule 70.25(a)(ii).
    rulebook: nyse-2015
    start: 09:00
    steps:
      - {buy: 200 at 9.98 at_open discretion=0.05, by: floor, as: opening}
      - sell: 200 at 10.02 at_open
      - clock: 09:30:01
        expect: {order: opening, fills: 200 at 10.02}
      - {buy: 200 at 10.00 at_close discretion=0.05, by: floor, as: closing}
      - sell: 200 at 10.04 at_close
      - clock: 16:00:01
        expect: {order: closing, fills: 200 at 10.04}

  - name: A non-displayed e-Quote that is kept from the DMM sits out the opening
    description: Rule 70(f)(ii). An auction is a manual execution.
    rulebook: nyse-2015
    start: 09:00
    steps:
      - {sell: 100 at 10.00 hidden exclude_from_dmm, by: floor, as: excluded}
      - {sell: 100 at 10.00 hidden, by: floor, as: included}
      - buy: 200 at 10.00 at_open
      - clock: 09:30:01
        expect: [{order: included, status: filled}, {order: excluded, filled: 0}]

  - name: The DMM's Capital Commitment Schedule completes an order larger than the quote
    description: Rule 1000(d).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.20
      - sell: 100 at 10.05
      - sell: 300 at 10.05 ccs
        by: dmm
        as: schedule
        expect: {asks: 100 at 10.05}
      - buy: 300 at 10.05
        expect: [{status: filled}, {order: schedule, fills: 200 at 10.05}]

  - name: Only a schedule marked for partial fills serves an order that cannot complete
    description: Rule 1000(e).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.20
      - sell: 100 at 10.05
      - sell: 200 at 10.05 ccs ccs_partial_fill
        by: dmm
      - buy: 900 at 10.05 ioc no_route
        expect: {status: cancelled, fills: 300 at 10.05}

  - name: A DMM's interest never trades with its own
    description: Rule 104(b)(ii).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.20
      - {sell: 100 at 10.05, by: dmm, as: resting}
      - buy: 100 at 10.05
        by: dmm
        expect: [{status: cancelled, filled: 0}, {order: resting, status: open}]
