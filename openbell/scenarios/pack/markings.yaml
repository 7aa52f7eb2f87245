# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
participants:
  attested: {retail_attested: true}
scenarios:
  - name: Under the price test, a short sale stays above the bid unless it is exempt
    description: Rule 7.16(f)(5) and (7); in 2015, Rule 440B.
    steps:
      - quote: 9.90 x 10.10
      - buy: 300 at 9.97
      - sell: 100 at 9.97 short
        expect: {status: filled}
      - short_sale_restriction: true
      - sell: 100 at 9.97 short
        expect: {filled: 0, display_price: 9.98}
      - sell: 100 at 9.97 short_exempt
        expect: {fills: 100 at 9.97}

  - name: A retail order needs the firm's attestation
    description: Rule 13(f)(4)(C).
    rulebook: nyse-2015
    steps:
      - {buy: 100 at 9.97 retail, expect: {status: rejected}}
      - {buy: 100 at 9.97 retail, by: attested, expect: {status: open}}

  - name: Capacity and the retail modifier do not change how an order trades
    steps:
      - sell: 100 at 10.02 principal
      - buy: 100 at 10.02 retail
        by: attested
        expect: {fills: 100 at 10.02}

  - name: After a plus tick, a Buy Minus Order pays no more than a tick below the last sale
    description: Rule 13(f)(6)(C).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.10
      - sell: 100 at 10.01
      - sell: 200 at 10.03
      - buy: 200 at 10.03
      - buy: 100 at 10.05 tick_sensitive
        by: other
        as: minus
        expect: {filled: 0}
      - sell: 100 at 10.02
        expect: {order: minus, fills: 100 at 10.02}

  - name: On the ex-date, a dividend reduces a bid unless it is marked DNR
    description: Rule 13(f)(1).
    rulebook: nyse-2015
    steps:
      - {buy: 100 at 9.60 gtc, as: plain}
      - {buy: 100 at 9.60 gtc dnr, as: marked}
      - corporate_action: {cash_dividend: 0.10}
      - clock: 2026-03-03T10:00:00
        expect: [{order: plain, display_price: 9.50}, {order: marked, display_price: 9.60}]

  - name: On the ex-date, a split adds to a bid's shares unless it is marked DNI
    description: Rule 13(f)(2).
    rulebook: nyse-2015
    steps:
      - {buy: 200 at 9.60 gtc, as: plain}
      - {buy: 200 at 9.60 gtc dni, as: marked}
      - corporate_action: {split: "2:1"}
      - clock: 2026-03-03T10:00:00
        expect:
          - {order: plain, display_price: 4.80, leaves: 400}
          - {order: marked, display_price: 4.80, leaves: 200}
