# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
scenarios:
  - name: The tape has each trade once, wherever it took place
    steps:
      - quote: 9.90 x 10.02
      - sell: 100 at 10.01
      - buy: 200 at 10.02
      - {last_sale: 10.00, quantity: 300, mic: ARCX}
      - last_sale: 9.97
        expect:
          tape: [100 at 10.01, 100 at 10.02 on XNAS, 300 at 10.00 on ARCX, 100 at 9.97 on FINR]
          tape_volume: 600
          vwap: 10.00
          volume: 100

  - name: An odd lot elsewhere is volume, but no last sale
    steps:
      - last_sale: 10.02
      - {last_sale: 8.50, quantity: 99}
      - last_sale: 8.50
        volume_only: true
        expect: {last_sale: 10.02, tape_volume: 299}

  - name: A correction is a bust and a new print
    steps:
      - sell: 100 at 10.01
      - {buy: 100 at 10.01, as: bid}
      - correct: bid
        to: 60 at 10.00
        expect: {tape: [100 at 10.01 busted, 60 at 10.00], tape_volume: 60, vwap: 10.00}
