# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: A Reserve Order replenishes below a round lot, and in 2015 below its display size
    description: Rule 7.31(d)(1)(A); in 2015, Rule 13(d)(2)(C).
    steps:
      - quote: 9.90 x 10.10
      - sell: 1,200 at 10.04 display=300
        as: offer
        expect: {displayed: 300, reserve: 900, asks: 300 at 10.04}
      - buy: 200 at 10.04
      - only: nyse-2015
        expect: {order: offer, displayed: 300, reserve: 700}
      - only: [nyse, nyse-national]
        expect: {order: offer, displayed: 100, reserve: 900}
      - buy: 30 at 10.04
        only: [nyse, nyse-national]
        expect: {order: offer, children: [70 at 10.04, 300 at 10.04], reserve: 600}

  - name: A reduction takes the reserve first, then the later child order
    description: Rule 7.31(d)(1)(E).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 9.90 x 10.10
      - {sell: 900 at 10.04 display=300, as: offer}
      - buy: 230 at 10.04
      - replace: offer
        to: 500
        expect: {leaves: 270, children: [70 at 10.04, 200 at 10.04], reserve: 0}

  - name: Every displayed share at a price trades before any reserve
    description: Rule 7.31(d)(1); in 2015, Rules 13(d)(2)(E) and 72(c)(i).
    steps:
      - quote: 9.90 x 10.10
      - {sell: 600 at 10.04 display=100, as: reserve}
      - {sell: 200 at 10.04, as: plain, by: other}
      - buy: 400 at 10.04
        expect: [{order: plain, status: filled}, {order: reserve, filled: 200}]

  - name: A Reserve Order may be an ALO Order on NYSE National, and not on NYSE
    description: Rule 7.31(d)(1)(C).
    rulebook: [nyse, nyse-national]
    steps:
      - sell: 500 at 10.04 alo display=100
        only: nyse
        expect: {status: rejected}
      - sell: 500 at 10.04 alo display=100
        only: nyse-national
        expect: {status: open, displayed: 100, reserve: 400}

  - name: A non-displayed order is off the quote, and behind displayed shares at its price
    description: Rule 7.31(d)(2); in 2015, Rule 13(d)(2)(D).
    steps:
      - quote: 9.90 x 10.10
      - sell: 300 at 10.04 hidden
        as: hidden
        expect: {working_price: 10.04, display_price: none, bbo: none}
      - {sell: 100 at 10.04, as: shown, by: other}
      - buy: 200 at 10.04
        expect: [{order: shown, status: filled}, {order: hidden, filled: 100}]
