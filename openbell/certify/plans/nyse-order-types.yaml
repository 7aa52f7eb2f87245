version: 1
title: NYSE order types
steps:
  - id: non-routable
    title: Non-Routable Limit Order
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 100 at 10.10 no_route, expect: {filled: 0, display_price: 10.09}}

  - id: inside-limit
    title: Inside Limit Order
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 100 at 10.10 inside_limit, expect: {status: filled}}

  - id: routable-ioc
    title: Routable IOC
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 300 at 10.10 ioc route, expect: {status: cancelled, filled: 100}}

  - id: minimum-size
    title: IOC with a minimum trade size
    actions:
      - quote: 10.00 x 10.10
      - sell: 300 at 10.05
      - {ask_buy: 500 at 10.05 ioc min_size=200, expect: {filled: 300}}

  - id: reserve
    title: Reserve Order
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 1000 at 10.02 display=200, expect: {displayed: 200, reserve: 800}}

  - id: non-displayed
    title: Non-Displayed Limit Order
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 200 at 10.02 hidden, expect: {status: open, displayed: 0}}

  - id: mpl
    title: MPL Order, filled at half a cent
    actions:
      - quote: 10.00 x 10.05
      - {ask_buy: 200 at 10.04 mpl, as: mpl}
      - sell: 200 at 10.01 ioc
        expect: {order: mpl, fills: 200 at 10.025}
      - ask_flatten: at 10.08

  - id: mpl-ioc
    title: MPL-IOC Order
    actions:
      - quote: 10.00 x 10.10
      - sell: 100 at 10.01 mpl
      - {ask_buy: 200 at 10.08 mpl ioc, expect: {fills: 100 at 10.05}}

  - id: mpl-alo
    title: MPL-ALO Order
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 200 at 10.08 mpl alo, expect: {status: open}}

  - id: alo
    title: ALO Order, and the cancel of one that locks a displayed order
    actions:
      - quote: 10.00 x 10.10
      - sell: 100 at 10.05
      - {ask_buy: 100 at 10.05 alo, expect: {status: cancelled}}
      - {ask_buy: 100 at 10.04 alo, expect: {status: open}}
      - ask_cancel_all:

  - id: alo-use
    title: Prices an ALO Order so that it only adds liquidity
    actions:
      - quote: 10.00 x 10.10
      - sell: 100 at 10.04
      - ask_post: 200 at 10.06
      - ask_cancel_all:
      - quote: 10.00 x 10.03
      - ask_post: 200 at 10.06

  - id: iso
    title: IOC ISO
    role: member
    actions:
      - quote: 10.00 x 10.10
      - sell: 100 at 10.12
      - {ask_buy: 200 at 10.12 iso ioc, expect: {fills: 100 at 10.12}}

  - id: day-iso
    title: Day ISO
    role: member
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 200 at 10.10 iso, expect: {display_price: 10.10}}

  - id: day-iso-alo
    title: Day ISO ALO
    role: member
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 200 at 10.10 iso alo, expect: {display_price: 10.10}}

  - id: iso-use
    title: Marks an order ISO only when the better away quotes are swept
    role: member
    actions:
      - quote: 10.00 x 10.10
      - sell: 200 at 10.12
      - {ask_take: 200 at 10.12, swept: false, expect: {filled: 0}}
      - {ask_take: 200 at 10.12, swept: true, expect: {filled: 200}}

  - id: last-sale-peg
    title: Last Sale Peg Order
    actions:
      - quote: 10.00 x 10.10
      - last_sale: 10.03
      - {ask_buy: 100 at 10.06 last_sale_peg, expect: {working_price: 10.03}}

  - id: self-trade
    title: Self-trade prevention, in each of its four modes
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 500 at 10.02 stpn, as: bid}
      - {ask_sell: 100 at 10.02 stpn, expect: {status: cancelled}}
      - ask_sell: 100 at 10.02 stpd
        expect: {order: bid, leaves: 400}
      - ask_sell: 100 at 10.02 stpo
        expect: {order: bid, status: cancelled}
      - {ask_buy: 100 at 10.02 stpc, expect: {status: cancelled, filled: 0}}
      - ask_buy: 100 at 10.01
      - ask_cancel_all:

  - id: opening-auction
    title: MOO and LOO Orders
    start: 09:00
    actions:
      - {ask_buy: 200 at_open, as: moo}
      - {ask_buy: 100 at 9.90 at_open, as: loo}
      - sell: 200 at 10.00
      - clock: 09:30:01
        expect: [{order: moo, status: filled}, {order: loo, status: cancelled}]
      - ask_flatten: at 10.08

  - id: closing-auction
    title: MOC, LOC and Closing IO Orders
    start: 15:30
    actions:
      - last_sale: 10.00
      - {ask_buy: 200 at_close, as: moc}
      - {ask_buy: 100 at 10.02 at_close, as: loc}
      - {ask_buy: 100 at 10.00 at_close offset, as: offset}
      - sell: 400 at 10.00 at_close
      - clock: 16:00:01
        expect: [{order: moc, status: filled}, {order: loc, status: filled}]

  - id: primary-peg
    title: Primary Pegged Order
    role: floor_broker
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 100 at 10.05 primary_peg, expect: {display_price: 10.00}}

  - id: non-displayed-peg
    title: Non-Displayed Primary Pegged Order
    role: floor_broker
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 100 at 10.05 primary_peg hidden, expect: {working_price: 10.00, displayed: 0}}

  - id: d-order
    title: Limit Price and Midpoint Price D Orders
    role: floor_broker
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 100 at 10.05 d_limit, expect: {display_price: 10.00}}
      - {ask_buy: 100 at 10.05 d_midpoint, expect: {display_price: 10.00}}

  - id: closing-d-order
    title: Closing D Order
    role: floor_broker
    start: 15:30
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 100 at 10.00 at_close auction_price=10.05, expect: {status: open}}

  - id: yielding
    title: Yielding order
    role: floor_broker
    actions:
      - quote: 10.00 x 10.10
      - {ask_buy: 100 at 10.02 yielding, expect: {status: open}}
