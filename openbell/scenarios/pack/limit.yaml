# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: A Limit Order trades at the resting price, and the rest is displayed
    description: Rule 7.31(a)(2); in 2015, Rule 13(a)(2).
    steps:
      - quote: 9.95 x 10.20
      - sell: 200 at 10.06
        as: offer
      - buy: 500 at 10.10
        expect:
          status: open
          fills: 200 at 10.06
          leaves: 300
          working_price: 10.10
          display_price: 10.10
      - expect:
          - {order: offer, status: filled}
          - {bids: 300 at 10.10, asks: [], last_sale: 10.06, pbbo: 10.10 x 10.20}

  - name: A Limit Order routes to a better away quote before it trades here
    description: Rule 7.37; in 2015, Rule 17(c).
    steps:
      - quote: 9.95 x 10.04
        size: 200
      - sell: 300 at 10.07
      - buy: 400 at 10.07
        expect: {status: filled, average_price: 10.055, asks: 100 at 10.07}

  - name: A smaller size keeps an order's place, and a new price loses it
    description: Rule 7.36(f).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 10.00 x 10.20
      - {buy: 400 at 10.00, as: first}
      - {buy: 400 at 10.00, as: second, by: other}
      - {replace: first, to: 300}
      - sell: 100 at 10.00 ioc
        expect: {order: first, filled: 100, leaves: 200}
      - {replace: first, to: at 9.99}
      - {replace: first, to: at 10.00}
      - sell: 100 at 10.00 ioc
        expect: [{order: first, filled: 100}, {order: second, filled: 100}]

  - name: A cancel takes what is left, and a second one is too late
    steps:
      - {buy: 300 at 9.98, as: bid}
      - sell: 100 at 9.98
      - cancel: bid
        expect: {status: cancelled, filled: 100, leaves: 0, bids: []}
      - cancel: bid
        expect: {refused: true}

  - name: A price between the ticks is rejected
    description: Rule 7.6; in 2015, Rule 62.10.
    steps:
      - buy: 100 at 9.995
        expect: {status: rejected}

  - name: Odd lots are quoted at the price where they add up to a round lot
    description: Rule 7.36(b)(3).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 9.90 x 10.20
      - sell: 60 at 10.05
        expect: {bbo: none}
      - sell: 60 at 10.08
        expect: {bbo: none x 10.08}

  - name: A displayed order keeps its price when an away market crosses it
    description: Rule 7.36(b)(4).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 9.90 x 10.20
      - {sell: 100 at 10.05, as: offer}
      - quote: 10.07 x 10.20
        expect: {order: offer, status: open, display_price: 10.05, bbo: none x 10.05}

  - name: An Inside Limit Order takes each best price in turn, up to its limit
    description: Rule 7.31(a)(3). The 2015 rulebook has none.
    steps:
      - quote: 9.95 x 10.04
      - sell: 100 at 10.06
      - buy: 300 at 10.06 inside_limit
        only: [nyse, nyse-national]
        expect: {status: open, fills: [100 at 10.04, 100 at 10.06], display_price: 10.06}
      - buy: 300 at 10.06 inside_limit
        only: nyse-2015
        expect: {status: rejected}
