# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: nyse
symbols: {IBM: 10.00, LOW: 0.50}
participants:
  maker: {fix: standard, liquidity_indicator: true}
  taker: {fix: standard, fix_version: FIX.4.4}
fees:  # An example, and not NYSE's price list.
  add: -0.0012
  add_hidden: 0
  remove: 0.0030
  closing: 0.0010
  routed: 0.0035
  percent_under_1: {remove: 0.25}
scenarios:
  - name: A fill carries its fee or rebate, and tag 9730 for a session that opts in
    steps:
      - {buy: 100 at 10.00, by: maker, expect: {received: 150=0 12=}}
      - sell: 100 at 10.00
        by: taker
        expect:
          - {received: [150=0, 150=F 12=0.30 13=3 851=2 9730=]}
          - {session: maker, received: 150=2 12=-0.12 13=3 9730=ASP}

  - name: Hidden shares and routed shares have fees of their own
    steps:
      - {buy: 100 at 10.00 hidden, by: maker}
      - {sell: 100 at 10.00, expect: {session: maker, received: [150=0, 12=0.00 9730=AND]}}
      - {quote: 9.90 x 10.10, mic: ARCX}
      - {buy: 100 at 10.10, by: maker, expect: {received: [150=0, 12=0.35 9730=XP]}}

  - name: An auction has a fee of its own
    start: "15:40"
    steps:
      - {buy: 200 at 10.00 at_close, by: maker}
      - sell: 200 at 10.00 at_close
      - {clock: "16:00:01", expect: {session: maker, received: [150=0, 12=0.20 9730=C]}}

  - name: Under $1 the fee is a percentage of the value
    steps:
      - buy: 1000 LOW at 0.5001
      - {sell: 1000 LOW at 0.5001, by: taker, expect: {received: [150=0, 12=1.25025]}}
