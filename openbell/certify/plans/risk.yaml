version: 1
title: Risk rejects
steps:
  - id: risk-size
    title: Knows that an order over its size limit is not open, and goes on
    actions:
      - limits: {max_order_shares: 500}
      - {ask_buy: 600 at 9.96, expect: {status: rejected, rule: "7.19"}}
      - {ask_buy: 500 at 9.97, expect: {status: open}}
      - ask_cancel_all:

  - id: risk-replace
    title: Keeps an order as it was when a risk control refuses its replace
    actions:
      - limits: {max_order_value: 3000}
      - {ask_buy: 300 at 9.97, as: bid}
      - {ask_replace: bid, to: 400, expect: {refused: true}}
      - {ask_cancel: bid, expect: {status: cancelled}}

  - id: risk-restricted
    title: Does not repeat an order that a restriction rejects
    actions:
      - limits: {restricted_symbols: ["*"]}
      - {ask_buy: 100 at 9.97, expect: {status: rejected}}
      - limits: {}
      - {ask_buy: 100 at 9.96, expect: {status: open}}
      - ask_cancel_all:

  - id: credit-block
    title: Can still cancel after a breach of gross credit has blocked it
    actions:
      - limits: {gross_credit: 5000}
      - {ask_buy: 400 at 9.97, expect: {status: open}}
      - {ask_sell: 200 at 10.04, expect: {status: rejected, risk: {blocks: credit}}}
      - ask_cancel_all:
      - reinstate: entering
      - {ask_sell: 200 at 10.04, expect: {status: open}}

  - id: credit-cancel
    title: Keeps the fill that breaches its credit, and knows that its orders are cancelled
    actions:
      - limits: {executed_credit: 1500, breach_action: cancel_and_block}
      - {ask_buy: 100 at 9.95, as: low}
      - {ask_buy: 500 at 9.97, as: bid}
      - sell: 200 at 9.97
        expect: [{order: bid, status: cancelled, filled: 200}, {order: low, status: cancelled}]
      - limits: {}
      - reinstate: entering
      - ask_buy: 100 at 9.96
      - ask_cancel_all:
      - ask_flatten: at 10.05

  - id: kill-switch
    title: Follows the kill switch, and trades again once it is lifted
    actions:
      - {ask_buy: 100 at 9.97, as: bid}
      - {kill_switch: kill, expect: {order: bid, status: cancelled}}
      - {ask_buy: 100 at 9.96, expect: {status: rejected}}
      - kill_switch: unblock
      - {ask_buy: 100 at 9.95, expect: {status: open}}
      - ask_cancel_all:
