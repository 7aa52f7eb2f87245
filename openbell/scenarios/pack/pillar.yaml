# yaml-language-server: $schema=../scenario.schema.json
version: 1
name: The pillar dialect reports pending states
rulebook: [nyse, nyse-national]
participants:
  algo: {fix: pillar, mpid: ALGO}
steps:
  - buy: 300 at 9.98
    by: algo
    as: bid
    expect: {received: 150=0 128=ALGO}
  - replace: bid
    to: 200
    expect: {received: [150=M, 150=5 151=200]}
  - replace: bid
    to: at 9.99
    expect: {received: [150=E, 150=5 44=9.99]}
  - cancel: bid
    expect: {received: [150=6, 150=4]}
