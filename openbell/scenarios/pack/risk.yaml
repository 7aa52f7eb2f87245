# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: nyse
description: Rule 7.19.
scenarios:
  - name: Risk controls limit an order's shares and value, on a replace too
    rulebook: [nyse, nyse-national, nyse-2015]
    steps:
      - limits: {max_order_shares: 500, max_order_value: 4000}
      - {buy: 501 at 1.00, expect: {status: rejected, rule: 7.19(b)(1), text: 500 shares}}
      - {buy: 401 at 10.00, expect: {status: rejected, text: worth $4010.00}}
      - {buy: 400 at 10.00, as: bid, expect: {status: open}}
      - {replace: bid, to: at 10.01, expect: {refused: true}}
      - limits: {max_order_shares: 100}
      - {replace: bid, to: 300, expect: {leaves: 300}}
      - {sell: 900 at 10.10, expect: {status: open}}

  - name: A Market Order counts for the contra quote against a risk limit
    steps:
      - limits: {max_order_value: 1010}
      - quote: 9.90 x 10.11
      - {buy: 100, expect: {status: rejected, text: worth $1011.00}}
      - {sell: 100, by: buyer, expect: {status: filled}}

  - name: Gross credit adds buys and sells, alerts, and blocks until the firm is reinstated
    steps:
      - limits: {gross_credit: 10000}
      - {buy: 600 at 10.00, as: bid, expect: {risk: {open: 6000, alerts: 50}}}
      - {sell: 200 at 10.00, expect: {risk: {of: buyer, open: 4000, executed: 2000}}}
      - {sell: 300 at 10.50, by: buyer, expect: {risk: {alerts: [50, 90], blocks: none}}}
      - buy: 100 at 9.00
        expect: {status: rejected, rule: 7.19(b)(1), risk: {blocks: credit, alerts: [50, 90, 100]}}
      - {cancel: bid, expect: {risk: {open: 3150, blocks: credit}}}
      - {buy: 1 at 9.00, expect: {status: rejected, text: until it is reinstated}}
      - reinstate: entering
      - {buy: 100 at 9.00, expect: {status: open}}

  - name: A breach of gross credit can only notify
    steps:
      - limits: {open_credit: 1000, breach_action: notify}
      - {buy: 200 at 10.00, expect: {status: open, risk: {alerts: 100, blocks: none}}}

  - name: A fill that breaches executed credit stands, and all but auction orders are cancelled
    steps:
      - limits: {executed_credit: 1500, breach_action: cancel_and_block, clearing_approval: true}
      - {buy: 100 at 9.00 at_close, as: loc}
      - {buy: 100 at 9.50, as: low}
      - {buy: 300 at 10.00, as: bid}
      - sell: 200 at 10.00
        expect:
          - {order: bid, status: cancelled, filled: 200, rule: 7.19(b)(1)}
          - {order: low, status: cancelled}
          - {order: loc, status: open}
      - {reinstate: entering, expect: {risk: {blocks: credit}}}
      - {reinstate: clearing, expect: {risk: {blocks: none, executed: 2000}}}
      - {bust: bid, expect: {risk: {executed: 0}}}
      - {buy: 100 at 9.50, expect: {status: open}}

  - name: The kill switch cancels and blocks, and midnight does not lift it
    steps:
      - {buy: 100 at 9.00 at_close, as: loc}
      - {buy: 100 at 9.50, as: bid}
      - kill_switch: cancel_auction
        expect: [{order: loc, status: cancelled, rule: "7.19"}, {order: bid, status: open}]
      - {buy: 100 at 9.00 at_close, as: again}
      - kill_switch: cancel_others
        expect: [{order: again, status: open}, {order: bid, status: cancelled}]
      - {kill_switch: kill, expect: {order: again, status: cancelled}}
      - clock: 2026-03-03T11:00:00
      - {buy: 100 at 9.50, expect: {status: rejected, text: kill switch, risk: {blocks: kill}}}
      - kill_switch: unblock
      - {buy: 100 at 9.50, expect: {status: open}}

  - name: A sub-ID has limits of its own, within its MPID's, in either dialect
    participants:
      desk: {fix: standard, mpid: FIRM, desk: D1}
      twin: {fix: pillar, mpid: FIRM, desk: D1}
      rest: {fix: pillar, mpid: FIRM, desk: D2}
    steps:
      - {limits: {max_order_shares: 500}, by: desk}
      - {limits: {max_order_shares: 200}, by: desk, sub_id: D1}
      - {buy: 300 at 9.00, by: desk, expect: {status: rejected, received: 150=8 103=3}}
      - {buy: 300 at 9.00, by: twin, expect: {status: rejected, text: FIRM/D1}}
      - {buy: 300 at 9.00, by: rest, as: kept, expect: {status: open}}
      - {buy: 600 at 9.00, by: rest, expect: {status: rejected, text: 500 shares}}
      - {buy: 200 at 9.00, by: desk, as: gone}
      - kill_switch: kill
        by: desk
        sub_id: D1
        expect: [{order: gone, status: cancelled}, {order: kept, status: open}]

  - name: Risk controls count identical orders, and all orders, within a time
    steps:
      - limits: {duplicates: {count: 2, window_ms: 1000}, order_rate: {count: 4, window_ms: 500}}
      - buy: 100 at 9.00
      - buy: 100 at 9.00
      - {buy: 100 at 9.00, expect: {status: rejected, text: 2 identical orders}}
      - {buy: 100 at 9.01, as: bid}
      - {replace: bid, to: at 9.02}
      - {buy: 100 at 9.03, expect: {status: rejected, text: 4 orders in 500 ms}}
      - advance: 500ms
      - buy: 100 at 9.03
      - {buy: 100 at 9.00, expect: {status: rejected, text: identical}}
      - advance: 500ms
      - {buy: 100 at 9.00, expect: {status: open}}

  - name: Risk controls refuse kinds of order
    steps:
      - quote: 9.90 x 10.10
      - limits: {refuse: [market, day_iso]}
      - {buy: 100, expect: {status: rejected, text: refuse Market Orders}}
      - {buy: 100 at 9.95 iso, expect: {status: rejected, text: refuse Day ISOs}}
      - {buy: 100 at_close, expect: {status: open}}
      - {buy: 100 at 9.95 iso ioc, expect: {status: cancelled}}
      - limits: {refuse: [market_on_auction, ioc_iso]}
      - {buy: 100, expect: {status: filled}}
      - {buy: 100 at 9.95 iso, expect: {status: open}}
      - {buy: 100 at_close, expect: {status: rejected, text: refuse MOO and MOC}}
      - {buy: 100 at 9.95 iso ioc, expect: {status: rejected, text: refuse IOC ISOs}}

  - name: Risk controls refuse orders for the Early or the Late Trading Session
    rulebook: nyse-national
    start: "08:00"
    steps:
      - limits: {refuse: [early]}
      - {buy: 100 at 9.00, expect: {status: rejected, text: Early Trading Session}}
      - {buy: 100 at 9.00 sessions=core+late, expect: {status: open}}
      - clock: "11:00"
      - {buy: 100 at 9.00, expect: {status: open}}
      - limits: {refuse: [late]}
      - {buy: 100 at 9.00, expect: {status: rejected, text: Late Trading Session}}
      - {buy: 100 at 9.00 ioc, expect: {status: cancelled}}
      - {buy: 100 at 9.00 sessions=core, expect: {status: open}}

  - name: Risk controls restrict symbols and short sales, and ask for a LocateBroker
    symbols: {IBM: 10.00, GE: 10.00, F: 10.00}
    participants:
      bare: {fix: standard, mpid: FIRM}
      located: {fix: standard, mpid: FIRM, locate_broker: LEND}
    steps:
      - limits: {restricted_symbols: [F], no_short_sales: [GE], require_locate: true}
        by: bare
      - {buy: 100 F at 9.00, by: bare, expect: {status: rejected, text: restricted list}}
      - {sell: 100 GE at 11.00 short, by: located, expect: {status: rejected, text: short sales}}
      - {sell: 100 GE at 11.00 short_exempt, by: located, expect: {status: open}}
      - {sell: 100 IBM at 11.00 short, by: located, expect: {status: open}}
      - {sell: 100 IBM at 11.00 short, by: bare, expect: {status: rejected, text: LocateBroker}}
      - {sell: 100 IBM at 11.00, by: bare, as: long}
      - {replace: long, to: short, expect: {refused: true}}
      - {limits: {no_short_exempt: ["*"]}, by: bare}
      - {sell: 100 F at 11.00 short_exempt, by: bare, expect: {status: rejected}}

  - name: Risk controls limit an order by its symbol's average daily volume
    symbols:
      IBM: {previous_close: 10.00, adv: 100000}
      GE: {previous_close: 10.00, adv: 2000000}
      THIN: {previous_close: 10.00, adv: 900}
      NEW: 10.00
    steps:
      - limits: {max_adv: {percents: [10, 0.5, 1, 1], by_symbol: {GE: 0.01}, minimum: 1000}}
      - {buy: 500 IBM at 9.00, expect: {status: open}}
      - {buy: 501 IBM at 9.00, expect: {status: rejected, text: 0.5% of the average daily volume}}
      - {buy: 201 GE at 9.00, expect: {status: rejected}}
      - {buy: 5000 THIN at 9.00, expect: {status: open}}
      - limits: {max_adv: {percents: [10, 10, 10, 10]}}
      - {buy: 91 THIN at 9.00, expect: {status: rejected}}
      - {buy: 1 NEW at 9.00, expect: {status: rejected, text: has no adv}}

  - name: A firm's own price protection is the greater of its dollars and its percent
    symbols: {IBM: 10.00, HIGH: 100.00}
    steps:
      - quote: 9.90 x 10.00
      - {quote: 100.00 x 100.10, symbol: HIGH}
      - limits:
          price_protection: {dollars: [0.15, 0.15, 0.15], percents: [1, 1, 1], closing_multiplier: 2}
      - {buy: 100 at 10.15, expect: {status: rejected, text: $0.15 or more through}}
      - {buy: 100 at 10.30 at_close, expect: {status: rejected}}
      - {buy: 100 at 10.29 at_close, expect: {status: open}}
      - {buy: 100 at 10.14, expect: {status: filled}}
      - {sell: 100 HIGH at 99.00, by: buyer, expect: {status: rejected}}
      - {sell: 100 HIGH at 99.01, by: buyer, expect: {status: filled}}

  - name: A firm's own price protection is wider outside the Core Trading Session
    rulebook: nyse-national
    start: "08:00"
    steps:
      - quote: 9.90 x 10.00
      - limits:
          price_protection: {dollars: [0.1, 0.1, 0.1], percents: [0, 0, 0], early_late_multiplier: 3}
      - {buy: 100 at 10.30, expect: {status: rejected}}
      - {buy: 100 at 10.29, expect: {status: filled}}
