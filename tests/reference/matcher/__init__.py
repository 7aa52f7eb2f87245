"""A naive matcher for continuous trading, written from the rule text and the manual alone.

It imports nothing of the engine's, keeps one list of resting shares, and scans it for every answer.

    commands     what it is told, and what it answers
    book         orders, their resting slices, the BBO and the PBBO
    order_types  Rule 7.31: what is admitted, how far it trades, where it rests, what moves it
    allocation   Rules 7.36 and 7.37: who gets the shares at one price
    pillar       the sequence of steps on `nyse` and `nyse-national`
    floor_2015   where `nyse-2015` differs

Like the rules, the code is written for a buyer. A seller's prices are negated, so that for either
side a higher price is more aggressive, and "the offer" is the price on the other side.

A comment marked "Unstated" records a choice that neither the text nor the manual makes. There the
matcher does as the engine does.
"""
