# yaml-language-server: $schema=../scenario.schema.json
version: 1
rulebook: [nyse, nyse-national, nyse-2015]
participants:
  desk1: {mpid: FIRM}
  desk2: {mpid: FIRM}
scenarios:
  - name: STPN cancels the arriving order, and STPO the resting one
    description: Rule 7.31(i)(2)(A) and (B); in 2015, Rule 13(f)(5)(C).
    steps:
      - quote: 9.90 x 10.10
      - {sell: 200 at 10.04 stpo, by: desk1, as: resting}
      - buy: 200 at 10.04 stpn
        by: desk2
        expect: [{status: cancelled, filled: 0}, {order: resting, status: open}]
      - buy: 200 at 10.04 stpo
        by: desk2
        expect: [{status: open, filled: 0}, {order: resting, status: cancelled}]

  - name: An unmarked order trades with its own firm
    steps:
      - quote: 9.90 x 10.10
      - {sell: 200 at 10.04 stpn, by: desk1}
      - buy: 200 at 10.04
        by: desk2
        expect: {status: filled}

  - name: STPD takes the smaller size off both orders
    description: Rule 7.31(i)(2)(C).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 9.90 x 10.10
      - {sell: 500 at 10.04 stpn, by: desk1, as: resting}
      - buy: 200 at 10.04 stpd
        by: desk2
        expect: [{status: cancelled, filled: 0}, {order: resting, leaves: 300, filled: 0}]

  - name: STPC cancels both orders whole
    description: Rule 7.31(i)(2)(D).
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 9.90 x 10.10
      - {sell: 500 at 10.04 stpn, by: desk1, as: resting}
      - buy: 200 at 10.04 stpc
        by: desk2
        expect: [{status: cancelled, filled: 0}, {order: resting, status: cancelled}]
