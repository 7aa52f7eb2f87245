# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: A Market Order takes the book, then the away quote
    description: Rule 7.31(a)(1); in 2015, Rule 13(a)(1).
    steps:
      - quote: 9.96 x 10.10
        size: 500
      - buy: 100 at 9.98
      - sell: 400
        expect: {status: filled, fills: [100 at 9.98, 300 at 9.96]}

  - name: A Market Order with no quote on the other side is rejected
    description: Rule 7.31(a)(1).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: none x 10.10
      - sell: 100
        expect: {status: rejected}

  - name: A Market Order to sell is cancelled once the bids run out
    description: Rule 13(a)(1).
    rulebook: nyse-2015
    steps:
      - buy: 200 at 9.99
      - sell: 500
        expect: {status: cancelled, fills: 200 at 9.99}

  - name: A Stop Order is elected by a round lot at its price, and not by an odd lot
    description: Rule 13(f)(7)(B) and (D).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.10
      - {sell: 100 stop=9.97, as: stop, by: other}
      - buy: 140 at 9.97
      - sell: 40 at 9.97
        expect: {order: stop, status: open, filled: 0}
      - sell: 100 at 9.97
        expect: {order: stop, status: filled, fills: 100 at 9.90}

  - name: In an exchange-traded product, a quote elects a Stop Order too
    description: Rule 13.30.
    rulebook: nyse-2015
    symbols:
      SPY: {previous_close: 10.00, etp: true}
    steps:
      - quote: 9.90 x 10.10
      - {sell: 100 stop=9.97, as: stop, by: other}
      - sell: 100 at 9.97
        expect: {order: stop, status: filled, fills: 100 at 9.90}
