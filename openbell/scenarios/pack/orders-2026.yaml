# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse-2026, nyse-national-2026]
participants:
  algo: {fix: pillar, mpid: ALGO, client_id: FUND}
  broker: {fix: standard, mpid: BRKR, client_id: FUND}
scenarios:
  - name: A Non-Display Remove order takes the ALO that locks it
    description: Rule 7.31(d)(2)(B), on NYSE since July 2022.
    steps:
      - quote: 10.00 x 10.05
      - {buy: 100 at 10.02 hidden non_display_remove, by: algo, as: first}
      - {buy: 100 at 10.02 hidden non_display_remove, by: broker, as: second}
      - {sell: 200 at 10.02 alo, expect: {status: filled}}
      - expect: {order: first, status: filled, rule: 7.31(d)(2)(B)}
      - expect: {order: second, status: filled}

  - name: An ALO may be non-displayed, or an odd lot
    description: Rule 7.31(e)(2), on NYSE since July 2022.
    steps:
      - quote: 10.00 x 10.05
      - {buy: 30 at 10.01 alo, by: broker, expect: {status: open}}
      - {buy: 100 at 10.07 alo hidden, by: algo, expect: {status: open, bbo: none}}
      - {sell: 100 at 10.04, expect: {fills: 100 at 10.05}}

  - name: An MPL Order trades at its limit while the midpoint is beyond it
    description: Rule 7.31(d)(3), since July 2022.
    steps:
      - quote: 10.00 x 10.06
      - buy: 100 at 10.02 mpl
      - {sell: 100 at 10.01 ioc, expect: {fills: 100 at 10.02}}

  - name: A non-routable order may be cancelled in place of being repriced
    description: Rule 7.31(e), since July 2022.
    steps:
      - quote: 10.00 x 10.05
      - buy: 100 at 10.05 no_route cancel_if_repriced
        by: algo
        expect: {status: cancelled, rule: 7.31(e)(1)}
      - buy: 100 at 10.05 alo cancel_if_repriced
        by: broker
        expect: {status: cancelled, rule: 7.31(e)(2)}

  - name: One ClientID does not trade with itself, whatever its MPIDs
    description: Rule 7.31(i)(2), since 2023. Pillar's acknowledgement gives the ClientID.
    steps:
      - {buy: 100 at 10.00 stpn, by: algo, expect: {received: 150=0 109=FUND}}
      - {sell: 100 at 10.00 stpn, by: broker, expect: {status: cancelled, filled: 0}}
      - {sell: 100 at 10.00 stpn, expect: {status: filled}}

  - name: A Reserve Order may be an ALO, and may display a mixed lot
    description: Rule 7.31(d)(1)(C), on NYSE since 2023, and Rule 7.31(d)(1)(A), since 2025.
    steps:
      - quote: 10.00 x 10.05
      - {buy: 500 at 10.07 alo display=150, by: algo, expect: {displayed: 150}}
      - {buy: 500 at 10.07 alo display=150, by: broker, expect: {displayed: 150}}
      - {buy: 500 at 10.01 display=50, expect: {status: rejected, rule: 7.31(d)(1)(A)}}

  - name: A minimum trade size may be an odd lot
    description: Rule 7.31(i)(3), since 2024.
    steps:
      - quote: 10.00 x 10.04
      - {buy: 300 at 10.04 mpl min_size=50, by: algo}
      - {sell: 40 at 10.02 ioc, expect: {filled: 0}}
      - {sell: 60 at 10.02 ioc min_size=50, by: broker, expect: {filled: 60}}

  - name: Forty shares are a round lot at $600
    description: Rule 7.5, since November 2025.
    symbols: {IBM: 600.00}
    steps:
      - {buy: 39 at 599.00, expect: {bbo: none}}
      - {buy: 1 at 599.00, expect: {bbo: 599.00 x none}}

  - name: The half-penny tick can be rehearsed
    description: Rule 7.6. It is for a stock whose average spread is $0.015 or less.
    amendments_on: half-penny-tick
    symbols: {IBM: 10.00, WIDE: {previous_close: 10.00, average_spread: 0.03}}
    steps:
      - quote: 10.00 x 10.015
      - {buy: 100 at 10.005, by: algo, expect: {status: open}}
      - {buy: 100 at 10.02 no_route, by: broker, expect: {bbo: 10.01 x none}}
      - {buy: 100 WIDE at 10.005, expect: {status: rejected, rule: "7.6"}}

  - name: Before the filing on locked markets, a crossed bid stepped back
    description: Rule 7.31(a)(2)(C), which that filing deleted.
    rulebook: nyse
    amendments_off: locked-orders-stand
    steps:
      - {buy: 100 at 10.03, as: best}
      - buy: 100 at 10.02
      - quote: 9.95 x 10.01
      - {cancel: best, expect: {bbo: 10.00 x none}}

  - name: Before the filing on locked markets, an odd lot followed the away offer
    description: Rule 7.38(b)(1), which that filing deleted.
    rulebook: nyse
    amendments_off: locked-orders-stand
    steps:
      - buy: 30 at 10.03
      - quote: 9.95 x 10.01
      - {sell: 30 at 10.00, expect: {fills: 30 at 10.01}}
