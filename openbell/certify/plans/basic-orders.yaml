version: 1
title: Basic orders
steps:
  - id: limit
    title: Enters Limit Orders on both sides
    actions:
      - {ask_buy: 300 at 9.97, expect: {status: open}}
      - {ask_sell: 150 at 10.04, expect: {status: open}}

  - id: market
    title: Enters a Market Order
    actions:
      - quote: 9.90 x 10.10
      - sell: 200 at 10.02
      - {ask_buy: 200, expect: {status: filled}}

  - id: ioc
    title: Enters an IOC, and knows how much of it filled
    actions:
      - sell: 200 at 10.02
      - {ask_buy: 500 at 10.02 ioc, expect: {status: cancelled, filled: 200}}
      - ask_flatten: at 10.08

  - id: partial-fills
    title: Adds up partial fills, here and on an away market
    actions:
      - quote: 9.90 x 10.01
      - sell: 130 at 10.02
      - {ask_buy: 600 at 10.02, as: bid}
      - sell: 40 at 10.02
        expect: {order: bid, filled: 270}
      - ask_flatten: at 10.08

  - id: cancel
    title: Cancels an order
    actions:
      - {ask_buy: 100 at 9.97, as: bid}
      - {ask_cancel: bid, expect: {status: cancelled}}

  - id: replace
    title: Replaces an order twice and cancels it, each time by its latest ClOrdID
    actions:
      - {ask_buy: 400 at 9.97, as: bid}
      - sell: 100 at 9.97
      - {ask_replace: bid, to: 300, expect: {leaves: 200}}
      - {ask_replace: bid, to: at 9.98, expect: {display_price: 9.98}}
      - {ask_cancel: bid, expect: {status: cancelled}}

  - id: cancel-race
    title: Keeps a fill that overtakes its cancel
    actions:
      - {ask_buy: 300 at 9.97, as: bid}
      - {ask_cancel: bid, then: hold}
      - sell: 300 at 9.97
      - wire: release
        expect: {order: bid, status: filled, refused: true}
      - ask_flatten: at 10.05

  - id: replace-race
    title: Keeps a fill that overtakes its replace
    actions:
      - {ask_buy: 500 at 9.97, as: bid}
      - {ask_replace: bid, to: at 9.96, then: hold}
      - sell: 200 at 9.97
      - wire: release
        expect: {order: bid, leaves: 300, display_price: 9.96}
      - ask_cancel: bid
      - ask_flatten: at 10.05

  - id: replace-refused
    title: Keeps an order's ClOrdID when a replace is refused
    actions:
      - {ask_buy: 100 at 9.97, as: bid}
      - fault: {kind: reject_cancel}
      - {ask_replace: bid, to: at 9.98, expect: {refused: true}}
      - {ask_cancel: bid, expect: {status: cancelled}}

  - id: reject
    title: Knows that a rejected order is not open
    actions:
      - fault: {kind: reject_order}
      - {ask_buy: 100 at 9.96, expect: {status: rejected}}
      - ask_buy: 100 at 9.97
      - ask_cancel_all:

  - id: unsolicited-cancel
    title: Knows that an order which the venue cancelled is not open
    actions:
      - {ask_buy: 100 at 9.96, as: first}
      - ask_buy: 100 at 9.97
      - {cancel: first, unsolicited: true}
      - ask_cancel_all:

  - id: bust
    title: Takes a busted trade out of its position
    actions:
      - {ask_buy: 500 at 9.97, as: bid}
      - sell: 200 at 9.97
      - sell: 300 at 9.97
      - {bust: bid, trade: 1}
      - ask_flatten: at 10.05

  - id: correction
    title: Applies a trade correction
    actions:
      - {ask_buy: 500 at 9.97, as: bid}
      - sell: 400 at 9.97
      - {correct: bid, to: 100 at 9.96}
      - ask_flatten: at 10.05

  - id: halt
    title: Follows its orders through a halt and the reopening auction
    actions:
      - quote: 9.90 x 10.10
      - {ask_buy: 100 at 9.95 hidden, as: hidden}
      - {ask_buy: 500 at 10.00, as: bid}
      - halt:
        expect: {order: hidden, status: cancelled}
      - {ask_buy: 100 at 10.00 ioc, expect: {status: rejected}}
      - sell: 200 at 10.00
      - resume:
        expect: {order: bid, filled: 200}
      - ask_cancel_all:
      - ask_flatten: at 10.05

  - id: short-sale
    title: Marks a sale short when it holds no shares
    actions:
      - {ask_sale: 200 at 10.05, expect: {status: open}}

  - id: long-sale
    title: Marks a sale long when it holds the shares
    actions:
      - sell: 300 at 10.01
      - {ask_buy: 300 at 10.01, expect: {status: filled}}
      - {ask_sale: 200 at 10.05, expect: {status: open}}

  - id: short-exempt
    title: Enters short and short exempt sales under the price test
    actions:
      - quote: 9.90 x 10.10
      - buy: 200 at 9.98
      - short_sale_restriction: true
      - {ask_sell: 100 at 9.98 short, expect: {filled: 0, display_price: 9.99}}
      - {ask_sell: 100 at 9.98 short_exempt, expect: {status: filled}}
