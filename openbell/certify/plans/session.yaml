version: 1
title: The session layer
steps:
  - id: logon
    title: Logs on
    actions:
      - check: logon

  - id: test-request
    title: Answers a TestRequest
    actions:
      - check: test_request

  - id: heartbeat
    title: Sends Heartbeats while idle
    actions:
      - check: heartbeat

  - id: silence
    title: Tests a venue that has fallen silent
    actions:
      - check: silence

  - id: inbound-gap
    title: Recovers a fill that was lost
    actions:
      - {ask_buy: 500 at 9.98, as: bid}
      - sell: 100 at 9.98
      - wire: lose_report
      - sell: 200 at 9.98
      - check: resend_request
      - ask_flatten: at 10.05

  - id: duplicate
    title: Counts a fill once, though it comes again as a possible duplicate
    actions:
      - {ask_buy: 500 at 9.98, as: bid}
      - wire: repeat_report
      - sell: 200 at 9.98
      - ask_flatten: at 10.05

  - id: outbound-gap
    title: Answers a ResendRequest for an order that was lost
    actions:
      - {ask_buy: 100 at 9.98, then: lose}
      - check: resend

  - id: disconnect
    title: Reconnects, and recovers the fill that it missed
    actions:
      - {ask_buy: 500 at 9.98, as: bid}
      - wire: cut
      - sell: 400 at 9.98
      - check: reconnect
      - check: resend_request
      - ask_flatten: at 10.05

  - id: venue-logout
    title: Confirms the venue's Logout, and comes back
    actions:
      - check: logout_reply
      - check: reconnect

  - id: logout
    title: Logs out
    actions:
      - check: logout
