# yaml-language-server: $schema=../scenario.schema.json
version: 1
participants:
  algo: {fix: standard}
scenarios:
  - name: A fill overtakes a cancel
    steps:
      - {buy: 100 at 9.98, by: algo, as: bid, expect: {received: 35=8 150=0}}
      - fault: {kind: fill_before_cancel, session: algo}
      - cancel: bid
        expect:
          status: filled
          refused: true
          received: [35=8 150=2 31=9.98, 35=9]

  - name: The next order is rejected, and the one after it is not
    steps:
      - fault: {kind: reject_order, text: try again}
      - {buy: 100 at 9.98, by: algo, expect: {status: rejected, text: try again}}
      - {buy: 100 at 9.98, by: algo, expect: {status: open}}

  - name: The venue cancels an order unasked
    steps:
      - {buy: 100 at 9.98, by: algo, as: bid}
      - cancel: bid
        unsolicited: true
        expect: {status: cancelled, received: [150=0, 150=4 151=0]}

  - name: Held reports arrive in order once they are released
    steps:
      - {fault: {kind: hold_reports, session: algo}, as: hold}
      - {buy: 100 at 9.98, by: algo, as: bid}
      - fill: bid
        expect: {status: filled, received: []}
      - end_fault: hold
        expect: {session: algo, received: [150=0, 150=2]}

  - name: A delayed report arrives when its time is up
    steps:
      - fault: {kind: delay_reports, session: algo, delay_ms: 500}
      - buy: 100 at 9.98
        by: algo
      - wait: 400ms
        expect: {session: algo, received: []}
      - wait: 200ms
        expect: {session: algo, received: 150=0}

  - name: A fill made during a disconnect is resent after the next Logon
    steps:
      - {buy: 100 at 9.98, by: algo, as: bid, expect: {received: 34=2 150=0}}
      - fault: {kind: disconnect, session: algo}
        expect: {session: algo, logged_on: false}
      - sell: 100 at 9.98
      - logon: algo
        expect: {received: [35=A 34=4, 35=8 34=3 43=Y 150=2, 35=4 34=4 36=5]}

  - name: A trade is corrected and then busted
    steps:
      - {buy: 300 at 9.98, by: algo, as: bid}
      - sell: 200 at 9.98
      - correct: bid
        to: 100 at 9.97
        expect: {fills: 100 at 9.97, received: [150=0, 20=0 32=200, 20=2 32=100 31=9.97]}
      - bust: bid
        expect: {filled: 0, leaves: 100, received: 20=1}

  - name: A feed packet is dropped, one is repeated and one is late
    steps:
      - fault: {kind: drop_packet}
      - buy: 100 at 9.95
      - buy: 100 at 9.96
        expect: {feed: {messages: [add_order], repeated: 0}}
      - fault: {kind: repeat_packet}
      - buy: 100 at 9.97
        expect: {feed: {messages: [add_order, add_order], repeated: 1}}
      - fault: {kind: reorder_packet}
      - {buy: 100 at 9.98, as: bid}
      - cancel: bid
        expect: {feed: {messages: [delete_order, add_order], late: 1}}
