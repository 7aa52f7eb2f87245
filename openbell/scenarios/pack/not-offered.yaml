# yaml-language-server: $schema=../scenario.schema.json
# A rulebook rejects what it does not offer, and never ignores it.
version: 1
scenarios:
  - name: What went with the 2015 rulebook is rejected
    rulebook: [nyse, nyse-national]
    steps:
      - quote: 9.90 x 10.10
      - last_sale: 10.00
      - {buy: 100 at 9.95 gtc, expect: {status: rejected}}
      - {buy: 100 stop=10.05, expect: {status: rejected}}
      - {buy: 100 at 9.95 tick_sensitive, expect: {status: rejected}}
      - {buy: 100 at 9.95 dnr, expect: {status: rejected}}
      - {buy: 100 at 9.95 dni, expect: {status: rejected}}
      - {buy: 100 at 9.95 mpl trigger_volume=100, expect: {status: rejected}}
      - {buy: 100 at 9.95 discretion=0.02, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 discretion=0.02 discretion_size=100, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 discretion=0.02 min_contra_size=100 count_away_volume, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 discretion=0.02 discretion_at_open discretion_at_close, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 primary_peg peg_min_size=100, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 hidden exclude_from_dmm, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 ccs ccs_partial_fill, by: dmm, expect: {status: rejected}}

  - name: What only NYSE National offers is rejected
    rulebook: [nyse, nyse-2015]
    steps:
      - quote: 9.90 x 10.10
      - last_sale: 10.00
      - {buy: 100 at 9.95 market_peg peg_offset=0.01, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 alo cancel_if_repriced, expect: {status: rejected}}
      - {buy: 100 at 9.95 alo hidden, expect: {status: rejected}}
      - {buy: 100 at 9.95 hidden non_display_remove, expect: {status: rejected}}

  - name: What only today's NYSE offers is rejected
    rulebook: [nyse-national, nyse-2015]
    steps:
      - quote: 9.90 x 10.10
      - last_sale: 10.00
      - {buy: 100 at 9.95 d_limit, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 d_midpoint, by: floor, expect: {status: rejected}}
      - {buy: 100 at 9.95 last_sale_peg, expect: {status: rejected}}
      - {buy: 100 at 9.95 at_close auction_price=10.00, by: floor, expect: {status: rejected}}

  - name: NYSE National has no yielding orders
    rulebook: nyse-national
    steps:
      - {buy: 100 at 9.95 yielding, by: floor, expect: {status: rejected}}

  - name: What came after 2015 is rejected
    rulebook: nyse-2015
    steps:
      - quote: 9.90 x 10.10
      - last_sale: 10.00
      - {buy: 100 at 9.95 stpd, expect: {status: rejected}}
      - {buy: 100 at 9.95 stpc, expect: {status: rejected}}
      - {buy: 100 at 9.95 ioc min_size=100 min_size_each, expect: {status: rejected}}
