# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: An ALO Order that would lock a displayed order
    description: NYSE cancels it. NYSE National and the 2015 rulebook hold it a tick away.
    steps:
      - quote: 9.90 x 10.10
      - {buy: 100 at 10.00, as: bid}
      - {sell: 100 at 10.00 alo, as: alo}
      - only: nyse
        expect: {order: alo, status: cancelled, filled: 0, rule: 7.31(e)(2)(B)(ii)}
      - only: nyse-national
        expect: {order: alo, working_price: 10.01, display_price: 10.01, rule: 7.31(e)(2)(B)(i)}
      - only: nyse-2015
        expect: {order: alo, working_price: 10.01, display_price: 10.01, rule: 13(e)(1)(B)}
      - cancel: bid
        only: [nyse-national, nyse-2015]
        expect: {order: alo, working_price: 10.00, display_price: 10.00}

  - name: Before the amendment, NYSE repriced an ALO Order that would lock
    rulebook: nyse
    amendments_off: alo-cancels-on-lock
    steps:
      - quote: 9.90 x 10.10
      - buy: 100 at 10.00
      - sell: 100 at 10.00 alo
        expect: {status: open, working_price: 10.01, display_price: 10.01}

  - name: An ALO Order takes a better price, except in 2015
    description: Rule 7.31(e)(2)(B)(ii), National's (e)(2)(A), and Rule 13(e)(1)(A) and (B).
    steps:
      - quote: 9.90 x 10.10
      - buy: 100 at 10.02
      - sell: 300 at 10.00 alo
        only: [nyse, nyse-national]
        expect: {status: open, fills: 100 at 10.02, display_price: 10.00}
      - sell: 300 at 10.00 alo
        only: nyse-2015
        expect: {status: open, filled: 0, display_price: 10.03}

  - name: An ALO Order through the away bid is displayed a tick above it
    description: Rule 7.31(e)(2)(B)(i), National's (e)(2)(B)(ii), and Rule 13(e)(1)(B).
    steps:
      - quote: 10.00 x 10.10
      - sell: 100 at 9.98 alo
        as: alo
        expect: {filled: 0, display_price: 10.01}
      - only: [nyse, nyse-national]
        expect: {order: alo, working_price: 10.00}
      - only: nyse-2015
        expect: {order: alo, working_price: 10.01}
      - quote: 9.95 x 10.10
        expect: {order: alo, working_price: 9.98, display_price: 9.98}

  - name: An ALO Order needs a round lot, except on NYSE National
    description: Rule 7.31(e)(2); in 2015, Rule 13(e)(1)(A).
    steps:
      - buy: 60 at 9.95 alo
        only: [nyse, nyse-2015]
        expect: {status: rejected}
      - buy: 60 at 9.95 alo
        only: nyse-national
        expect: {status: open}

  - name: An ALO Order may be non-displayed, or ask to be cancelled rather than repriced
    description: Rule 7.31(e)(2) and (e)(2)(B)(ii).
    rulebook: nyse-national
    steps:
      - quote: 10.00 x 10.10
      - sell: 100 at 9.98 alo hidden
        expect: {working_price: 10.00, display_price: none}
      - sell: 100 at 10.00 alo cancel_if_repriced
        expect: {status: cancelled, filled: 0}

  - name: A non-displayed order marked Non-Display Remove takes the ALO Order that locks it
    description: Rule 7.31(d)(2).
    rulebook: nyse-national
    steps:
      - quote: 9.90 x 10.10
      - {buy: 100 at 10.00 hidden non_display_remove, as: bid}
      - sell: 100 at 10.00 alo
        expect: [{fills: 100 at 10.00}, {order: bid, status: filled}]
