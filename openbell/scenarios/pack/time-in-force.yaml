# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: A Day order expires with its last session
    description: Rule 7.31(b)(1); in 2015, Rule 13(b)(1). NYSE National has a Late session.
    steps:
      - {buy: 100 at 9.90, as: bid}
      - clock: 16:00:01
      - only: [nyse, nyse-2015]
        expect: {order: bid, status: expired}
      - only: nyse-national
        expect: {order: bid, status: open}
      - clock: 20:00:01
        expect: {order: bid, status: expired}

  - name: A GTC order is still there the next day
    description: Rule 13(b)(2).
    rulebook: nyse-2015
    steps:
      - {sell: 100 at 10.15 gtc, as: offer}
      - clock: 2026-03-03T10:00:00
      - buy: 100 at 10.15
        expect: {order: offer, status: filled}

  - name: An unmarked IOC routes only in 2015
    description: Rule 7.31(b)(2)(A); in 2015, Rule 13(b)(3)(B).
    steps:
      - quote: 9.97 x 10.10
      - buy: 100 at 9.98
      - sell: 500 at 9.97 ioc
        only: [nyse, nyse-national]
        expect: {status: cancelled, fills: 100 at 9.98}
      - sell: 500 at 9.97 ioc
        only: nyse-2015
        expect: {status: cancelled, fills: [100 at 9.98, 100 at 9.97]}

  - name: An IOC marked not to route stops short of trading through
    description: Rule 7.31(b)(2)(A); in 2015 a Regulation NMS IOC, Rule 13(b)(3)(A).
    steps:
      - quote: 9.97 x 10.10
      - buy: 100 at 9.98
      - {buy: 100 at 9.96, as: beyond}
      - sell: 300 at 9.95 ioc no_route
        expect: [{status: cancelled, fills: 100 at 9.98}, {order: beyond, filled: 0}]

  - name: A routable IOC takes the away quote, and cancels the rest
    description: Rule 7.31(b)(2)(B); in 2015, Rule 13(b)(3)(B).
    steps:
      - quote: 9.97 x 10.10
      - sell: 300 at 9.97 ioc route
        expect: {status: cancelled, fills: 100 at 9.97}

  - name: An IOC whose minimum trade size is not met does not trade
    description: Rule 7.31(i)(3) cancels it. In 2015, Rule 13(b)(3)(C) rejects it.
    steps:
      - quote: 9.90 x 10.10
      - buy: 200 at 9.99
      - buy: 100 at 9.99 hidden
      - sell: 600 at 9.99 ioc min_size=400
        only: [nyse, nyse-national]
        expect: {status: cancelled, filled: 0}
      - sell: 600 at 9.99 ioc min_size=400
        only: nyse-2015
        expect: {status: rejected}
      - sell: 600 at 9.99 ioc min_size=300
        expect: {status: cancelled, fills: 300 at 9.99}

  - name: A minimum trade size may be asked of each contra order alone
    description: Rule 7.31(i)(3).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 9.90 x 10.10
      - buy: 100 at 9.99
      - buy: 100 at 9.99
      - sell: 200 at 9.99 ioc min_size=200 min_size_each
        expect: {status: cancelled, filled: 0}
