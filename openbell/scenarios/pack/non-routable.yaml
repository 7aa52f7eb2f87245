# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national]
scenarios:
  - name: A Non-Routable Limit Order works at the away bid and shows a tick above it
    description: Rule 7.31(e)(1). It follows a falling bid down to its limit, and then stays.
    steps:
      - quote: 9.98 x 10.10
      - sell: 100 at 9.95 no_route
        as: offer
        expect: {working_price: 9.98, display_price: 9.99, rule: 7.31(e)(1)}
      - quote: 9.96 x 10.10
        expect: {order: offer, working_price: 9.96, display_price: 9.97}
      - quote: 9.90 x 10.10
        expect: {order: offer, working_price: 9.95, display_price: 9.95}
      - quote: 9.97 x 10.10
        expect: {order: offer, working_price: 9.95, display_price: 9.95}

  - name: A Do Not Ship Order is cancelled where it would route or lock
    description: Rule 13(e)(2).
    rulebook: nyse-2015
    steps:
      - quote: 9.98 x 10.10
      - buy: 100 at 9.99
      - sell: 300 at 9.98 no_route
        expect: {status: cancelled, fills: 100 at 9.99, rule: 13(e)(2)}
      - sell: 300 at 9.99 no_route
        expect: {status: open, display_price: 9.99}
