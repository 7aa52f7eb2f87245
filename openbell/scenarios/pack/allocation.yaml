# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: Three participants at one price, and none of them the setter
    description: >
      They only join an offer that a better one hides. NYSE deals round lots in turn, by Rule
      7.37(b) and in 2015 Rule 72(c). NYSE National goes by time, Rule 7.36(c).
    steps:
      - quote: 9.90 x 10.10
      - {sell: 100 at 10.03, by: other, as: cover}
      - {sell: 400 at 10.04, as: book}
      - {sell: 400 at 10.04, by: floor, as: broker}
      - {sell: 400 at 10.04, by: dmm, as: maker}
      - cancel: cover
      - buy: 700 at 10.04
      - only: [nyse, nyse-2015]
        expect:
          - {order: book, filled: 300}
          - {order: broker, filled: 200}
          - {order: maker, filled: 200}
      - only: nyse-national
        expect:
          - {order: book, filled: 400}
          - {order: broker, filled: 300}
          - {order: maker, filled: 0}

  - name: The order that set the price
    description: >
      On NYSE it fills first. In 2015 it gets 15%, rounded up to a round lot, and shares the rest
      on parity: of 1,200 shares, 200 and then 500.
    steps:
      - quote: 9.90 x 10.10
      - {sell: 1000 at 10.04, as: setter}
      - {sell: 1000 at 10.04, by: floor, as: joiner}
      - buy: 1200 at 10.04
      - only: [nyse, nyse-national]
        expect: [{order: setter, filled: 1000}, {order: joiner, filled: 200}]
      - only: nyse-2015
        expect: [{order: setter, filled: 700}, {order: joiner, filled: 500}]
