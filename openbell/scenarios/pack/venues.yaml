# yaml-language-server: $schema=../scenario.schema.json
version: 1
venues: {XCIS: nyse-national, ARCX: nyse-national}
scenarios:
  - name: A route takes real shares, at each price that the other book has
    description: Rule 7.37. The route is an IOC ISO, so it also meets orders that are not displayed.
    rulebook: [nyse, nyse-2015]
    steps:
      - {sell: 300 at 10.02, venue: XCIS, as: offer}
      - {sell: 100 at 10.01 hidden, venue: XCIS}
      - buy: 200 at 10.02
        as: bid
        expect:
          - {fills: [100 at 10.01, 100 at 10.02], text: "On XCIS, as order"}
          - {order: offer, filled: 100, asks: [200 at 10.02], volume: 200}
          - {volume: 0, pbbo: none x 10.02, last_sale: 10.02}
          - {tape: [100 at 10.01 on XCIS, 100 at 10.02 on XCIS]}
      - bust: bid
        expect: [{filled: 100}, {order: offer, filled: 0}]

  - name: An order routes to a stale quote, and comes back
    venues: {XCIS: {rulebook: nyse-national, quote_delay_us: 5000}}
    away: {route_latency_ms: 2}
    steps:
      - {sell: 100 at 10.02, venue: XCIS, as: offer}
      - {advance: 4ms, expect: {pbbo: none x none}}
      - {advance: 1ms, expect: {pbbo: none x 10.02}}
      - cancel: offer
      - {buy: 100 at 10.02, as: bid, expect: {routed: 100}}
      - {advance: 2ms, expect: {order: bid, filled: 0, display_price: 10.02}}
      - {expect: {venue: XCIS, pbbo: 10.02 x none}}

  - name: The shares that a route left are still protected while its answer is on its way
    away: {route_latency_ms: 10}
    steps:
      - {sell: 300 at 10.02, venue: XCIS}
      - sell: 100 at 10.03
      - buy: 200 at 10.02
      - advance: 6ms
      - {buy: 100 at 10.03 ioc, expect: {filled: 0}}

  - name: A quote that is older than a route's answer does not follow it
    venues: {XCIS: {rulebook: nyse-national, quote_delay_us: 5000}}
    steps:
      - {sell: 100 at 10.02, venue: XCIS}
      - advance: 5ms
      - {sell: 100 at 10.01, venue: XCIS}
      - advance: 1ms
      - {buy: 100 at 10.02, expect: {fills: 100 at 10.01}}
      - {advance: 4ms, expect: {pbbo: none x 10.02}}

  - name: The first venue's halt stops the others, until it reopens
    steps:
      - {buy: 100 at 9.99, venue: XCIS, as: bid}
      - {halt: IBM, expect: {venue: XCIS, state: halted}}
      - {buy: 100 at 9.99, venue: ARCX, expect: {status: rejected}}
      - buy: 100 at 10.01
      - sell: 100 at 10.01
      - {resume: IBM, expect: {venue: XCIS, state: open, last_sale: 10.01}}

  - name: The first venue's bands and its pause are the others' too
    steps:
      - luld: 9.50 x 10.50
      - {buy: 100 at 10.60, venue: XCIS, expect: {display_price: 10.50}}
      - {advance: 15s, expect: [{state: paused}, {venue: ARCX, state: paused}]}
      - {advance: 5min, expect: {venue: ARCX, state: open}}

  - name: A sale on any venue sets off the short sale test on all of them
    steps:
      - {buy: 200 at 9.00, venue: XCIS}
      - {sell: 100 at 9.00, venue: XCIS}
      - {sell: 100 at 9.00 short, venue: ARCX, expect: {filled: 0, display_price: 9.01}}

  - name: Auction-only orders go to the first venue
    steps:
      - {buy: 100 at 10.05 at_close, venue: XCIS, as: bid, expect: {text: sent to XNYS}}
      - {buy: 100 at 10.05 at_close, venue: ARCX, as: other}
      - {cancel: other, expect: {status: cancelled}}
      - sell: 100 at 10.05 at_close
      - clock: "16:00"
        expect: [{order: bid, filled: 100}, {tape: [100 at 10.05 auction]}]

  - name: Every venue sees what another's route left of a simulated market's quote
    steps:
      - {quote: 9.90 x 10.02, size: 300}
      - {buy: 300 at 10.02, venue: ARCX, expect: {filled: 300}}
      - {expect: [{pbbo: 9.90 x none}, {venue: XCIS, pbbo: 9.90 x none}]}

  - name: Each venue charges its own fees
    fees: {remove: 0.003, routed: 0.004}
    venues: {XCIS: {rulebook: nyse-national, fees: {add: 0.002, remove: -0.001}}}
    participants: {router: {fix: standard}, maker: {fix: standard, venue: XCIS}}
    steps:
      - {sell: 200 at 10.02, by: maker, expect: {received: 150=0}}
      - {buy: 100 at 10.02, by: router, expect: {received: [150=0, 30=XCIS 12=0.40]}}
      - {buy: 100 at 10.02, by: router, venue: XCIS, expect: {received: [150=0, 30=XCIS 12=-0.10]}}
      - {expect: {session: maker, received: [30=XCIS 12=0.20, 30=XCIS 12=0.20]}}
