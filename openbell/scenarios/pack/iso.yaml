# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: An IOC ISO trades through the away quote
    description: Rule 7.31(e)(3)(B); in 2015, Rule 13(e)(3)(B).
    steps:
      - quote: 10.00 x 10.10
      - buy: 100 at 9.98
      - buy: 100 at 9.97
      - sell: 300 at 9.97 iso ioc
        expect: {status: cancelled, fills: [100 at 9.98, 100 at 9.97]}

  - name: A Day ISO is displayed at its limit, though that crosses the away quote
    description: Rule 7.31(e)(3)(C); in 2015, Rule 13(e)(3)(C).
    steps:
      - quote: 10.00 x 10.10
      - sell: 200 at 9.99 iso
        expect: {status: open, filled: 0, display_price: 9.99, pbbo: 10.00 x 9.99}

  - name: A Day ISO ALO that crosses one displayed order and locks the next
    description: >
      By Rule 7.31(e)(3)(D)(i) it takes the first, and then NYSE cancels it where NYSE National
      holds it a tick away. By Rule 13(e)(3)(C)(ii) it takes nothing.
    steps:
      - quote: 10.00 x 10.10
      - buy: 100 at 9.98
      - buy: 100 at 9.97
      - {sell: 300 at 9.97 iso alo, as: sweep}
      - only: nyse
        expect: {order: sweep, status: cancelled, fills: 100 at 9.98}
      - only: nyse-national
        expect: {order: sweep, status: open, fills: 100 at 9.98, display_price: 9.98}
      - only: nyse-2015
        expect: {order: sweep, status: open, filled: 0, display_price: 9.99}

  - name: A Floor broker cannot enter an ISO
    description: Rule 7.31(e)(3); in 2015, Rule 70(a)(i).
    rulebook: [nyse, nyse-2015]
    steps:
      - sell: 100 at 10.05 iso
        by: floor
        expect: {status: rejected}
