# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: An MPL Order trades at the midpoint of the PBBO
    description: Rule 7.31(d)(3); in 2015, Rule 13(d)(1)(A).
    steps:
      - quote: 10.00 x 10.07
      - sell: 200 at 10.00 mpl
        expect: {status: open, bbo: none}
      - buy: 200 at 10.06
        expect: {fills: 200 at 10.035}

  - name: MPL Orders wait out a locked market
    description: Rule 7.31(d)(3); in 2015, Rule 13(d)(1)(A).
    steps:
      - quote: 10.04 x 10.04
      - {sell: 100 at 10.00 mpl, as: offer}
      - buy: 100 at 10.08 mpl
        expect: {filled: 0}
      - quote: 10.00 x 10.04
        expect: {order: offer, fills: 100 at 10.02}

  - name: An MPL-ALO Order does not take an order at the midpoint
    description: Rule 7.31(d)(3)(E); in 2015, Rule 13(d)(1)(E).
    steps:
      - quote: 10.00 x 10.06
      - buy: 100 at 10.06 mpl
      - sell: 100 at 10.00 mpl alo
        expect: {status: open, filled: 0}

  - name: An MPL-IOC Order takes the midpoint, and cancels the rest
    description: Rule 7.31(d)(3)(D); in 2015, Rule 13(d)(1) with (b)(3).
    steps:
      - quote: 10.00 x 10.06
      - buy: 100 at 10.06 mpl
      - sell: 300 at 10.00 mpl ioc
        expect: {status: cancelled, fills: 100 at 10.03}

  - name: An MPL Order waits for its Minimum Triggering Volume
    description: Rule 13(d)(1)(C).
    rulebook: nyse-2015
    steps:
      - quote: 10.00 x 10.06
      - {sell: 800 at 10.00 mpl trigger_volume=400, as: offer}
      - buy: 300 at 10.06 mpl
        expect: {order: offer, filled: 0}
      - buy: 200 at 10.06 mpl
        expect: {order: offer, fills: 500 at 10.03}
