# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national]
scenarios:
  - name: A listed symbol takes orders while halted, and reopens with an auction
    description: Rules 7.18(c) and 7.35C; in 2015, Rule 123D.
    rulebook: [nyse, nyse-2015]
    steps:
      - halt: IBM
      - {sell: 200 at 9.92, as: offer}
      - buy: 200 at 9.96
        expect: {filled: 0, state: halted}
      - resume: IBM
        expect: {order: offer, fills: 200 at 9.96, state: open}

  - name: A symbol listed elsewhere takes no orders while halted
    description: Rule 7.18(b). On resuming, Rule 7.36(b)(4) routes what has become marketable.
    symbols:
      AAPL: {previous_close: 10.00, listed: false}
    steps:
      - quote: 9.90 x 10.10
      - {sell: 100 at 10.02, as: offer}
      - halt: AAPL
      - buy: 100 at 10.02
        expect: {status: rejected}
      - quote: 10.04 x 10.10
      - resume: AAPL
        expect: {order: offer, fills: 100 at 10.04}

  - name: An offer below the lower price band works at the band
    description: Rule 7.11(a)(5); in 2015, Rule 80C.
    rulebook: [nyse, nyse-national, nyse-2015]
    steps:
      - luld: 9.50 x 10.50
      - sell: 100 at 9.45
        as: offer
        expect: {working_price: 9.50, display_price: 9.50}
      - luld: 9.30 x 10.30
        expect: {order: offer, display_price: 9.45}

  - name: An order may ask to be cancelled rather than repriced to a band
    description: Rule 7.11(a)(5); in 2015, Rule 80C.
    rulebook: [nyse, nyse-national, nyse-2015]
    steps:
      - luld: 9.50 x 10.50
      - sell: 100 at 9.45 cancel_at_band
        expect: {status: cancelled}

  - name: A level 1 circuit breaker halts trading for 15 minutes
    description: Rule 7.12.
    rulebook: nyse
    steps:
      - circuit_breaker: 1
      - advance: 14min
        expect: {state: halted}
      - advance: 61s
        expect: {state: open}
