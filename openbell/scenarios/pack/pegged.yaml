# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national]
scenarios:
  - name: A Primary Pegged Order follows the offer down to its limit
    description: Rule 7.31(h)(2). With no offer to peg to, it is cancelled.
    steps:
      - quote: 9.90 x 10.08
      - sell: 100 at 10.04 primary_peg
        by: floor
        as: peg
        expect: {working_price: 10.08, display_price: 10.08}
      - quote: 9.90 x 10.01
        expect: {order: peg, working_price: 10.04, display_price: 10.04}
      - quote: 9.90 x none
        expect: {order: peg, status: cancelled, rule: 7.31(h)(2)}

  - name: A Primary Pegged Order stands still while the PBBO is locked, and a new one is rejected
    description: Rule 7.31(h)(2)(B).
    steps:
      - quote: 10.00 x 10.08
      - {sell: 100 at 9.95 primary_peg, by: floor, as: peg}
      - quote: 10.00 x 10.00
        expect: {order: peg, display_price: 10.08}
      - sell: 100 at 9.95 primary_peg
        by: floor
        expect: {status: rejected}
      - quote: 10.00 x 10.03
        expect: {order: peg, display_price: 10.03}

  - name: Only a Floor broker may peg
    description: Rule 7.31(h); in 2015, Rule 13(f)(3)(A)(i).
    rulebook: [nyse, nyse-2015]
    steps:
      - quote: 9.90 x 10.08
      - sell: 100 at 10.04 primary_peg
        expect: {status: rejected}

  - name: Pegging interest out of range joins the next best price within it
    description: Rule 13(f)(3)(A)(iv)(a).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.02
      - sell: 100 at 10.07
      - sell: 100 at 10.04 primary_peg
        by: floor
        as: peg
        expect: {display_price: 10.07}
      - quote: 9.90 x 10.05
        expect: {order: peg, display_price: 10.05}

  - name: Pegging interest passes over a quote that is smaller than its minimum
    description: Rule 13(f)(3)(B)(iv).
    rulebook: nyse-2015
    steps:
      - {quote: 9.90 x 10.05, size: 100}
      - sell: 100 at 10.07
      - sell: 100 at 10.00 primary_peg peg_min_size=500
        by: floor
        expect: {display_price: 10.07}

  - name: Pegging interest marked ALO stays a tick from a non-displayed order
    description: Rule 13(f)(3)(B)(v).
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.10
      - {buy: 100 at 10.05 hidden, as: hidden}
      - quote: 9.90 x 10.05
      - sell: 100 at 10.00 primary_peg alo
        by: floor
        expect: [{display_price: 10.06}, {order: hidden, filled: 0}]

  - name: A Non-Displayed Primary Pegged Order works at the offer, unseen
    description: Rule 7.31(h)(4); in 2015, Rule 13(f)(3)(A).
    rulebook: [nyse, nyse-2015]
    steps:
      - quote: 9.90 x 10.08
      - sell: 100 at 10.04 primary_peg hidden
        by: floor
        expect: {working_price: 10.08, display_price: none}

  - name: A Market Pegged Order works at the other side's quote, less its offset
    description: Rule 7.31(h)(1).
    rulebook: nyse-national
    steps:
      - quote: 10.00 x 10.08
      - buy: 100 at 10.10 market_peg peg_offset=0.02
        as: peg
        expect: {working_price: 10.06, display_price: none}
      - quote: 10.00 x 10.05
        expect: {order: peg, working_price: 10.03}

  - name: A Last Sale Peg Order bids no higher than the last sale
    description: Rule 7.31(i)(4).
    rulebook: nyse
    steps:
      - quote: 9.90 x 10.10
      - last_sale: 10.01
      - buy: 100 at 10.05 last_sale_peg
        as: peg
        expect: {working_price: 10.01, display_price: 10.01}
      - last_sale: 9.98
        expect: {order: peg, working_price: 9.98}
