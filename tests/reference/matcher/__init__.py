"""A naive matcher for continuous trading, written from the rule text and the manual alone.

It imports nothing of the engine's, keeps one list of resting shares, and scans it for every answer.

    commands     what it is told, and what it answers
    book         orders, their resting slices, the BBO and the PBBO
    order_types  Rule 7.31: what is admitted, how far it trades, where it rests, what moves it
    allocation   Rule 7.37(b): who gets the shares at one price
    taking       an aggressor: trades, self-trade prevention and routes
    resting      shares on the book: replenishing, moving, and trading after a move
    pillar       the commands, on `nyse-national` and with the setter and parity of `nyse`
    d_orders     Rule 7.31(d)(4), on top of `nyse`
    floor_2015   where `nyse-2015` differs

Like the rules, the code is written for a buyer. A seller's prices are negated, so that for either
side a higher price is more aggressive, and "the offer" is the price on the other side.

A comment marked "Unstated" records a choice that neither the text nor the manual makes. There the
matcher does as the engine does.
"""
