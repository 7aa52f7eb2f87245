"""Shares on the book: how they come to rest, replenish, move, and trade once they have moved."""

from math import inf

from .book import BUY, LOT, SELL, Slice
from .order_types import CANCEL, NonRoutable
from .taking import Taking

ALO = ("alo", "hidden alo", "day iso alo")


class Resting(Taking):
    def rest(self, order, shares):
        """Post what an arrival, or shares back from a route, have left."""
        prices = self.rule(order).prices(self.book, order)
        resting = self.book.of(order)
        if prices == CANCEL:
            self.end(order)
        elif order.display:
            if not resting and (shares >= LOT or not order.routed):  # 7.31(d)(1)(D)(i)
                shown = min(shares, order.display)
                self.post(Slice(order, shown, *prices))
                shares -= shown
            self.add_to_reserve(order, shares)
            self.replenish(order, prices)
        elif resting:
            self.join(resting[0], shares)
        else:
            self.post(Slice(order, shares, *prices))
        order.rested = True

    def post(self, piece):
        self.book.post(piece)

    def join(self, piece, shares):
        """7.36(f): returned shares take the time of the part that rests, but for 7.38(c)."""
        bbo, odd_lot = self.book.bid(piece.order.side), piece.shares < LOT
        piece.shares += shares
        if odd_lot and self.book.bid(piece.order.side) > bbo:
            self.book.pull(piece)
            self.post(piece)

    def add_to_reserve(self, order, shares):
        """7.31(d)(1)(D)(ii): shares join the reserve at its time, or become the reserve."""
        if reserve := self.book.reserve(order):
            reserve.shares += shares
        elif shares:
            self.post(Slice(order, shares, self.rule(order).reserve_price(self.book, order), None))

    def re_evaluate(self):
        """Reserve Orders replenish, and prices move, once an aggressor has finished."""
        while self.replenish_next() or self.reprice() or self.trade_next():
            pass

    # Replenishing

    def needs_replenishing(self, order):
        """7.31(d)(1)(A), and (D)(i): less than a round lot is not shown while shares are routed."""
        reserve = order.display and self.book.reserve(order)
        if not reserve or (order.routed and order.leaves - order.routed < LOT):
            return False
        return self.book.displayed(order) < self.least_display(order)

    def least_display(self, order):
        return LOT

    def replenish_next(self):
        # Unstated: in the order in which they lost shares.
        self.reduced = [order for order in self.reduced if self.needs_replenishing(order)]
        if not self.reduced:
            return False
        order = self.reduced[0]
        book, rule = self.book, self.rule(order)
        if rule.takes_to_replenish(book, order):  # By 7.31(d)(1)(D) it also routes.
            shares = book.reserve(order).shares
            limit = rule.marketable_limit(book, order)
            self.reduce(order, shares - self.take_to(order, shares, limit, rule.routes))
        if self.needs_replenishing(order):
            prices = rule.prices(book, order) if rule.may_replenish(book) else CANCEL  # (B)(ii)
            if prices == CANCEL:
                self.end(order)
            else:
                self.replenish(order, prices)
        return True

    def replenish(self, order, prices):
        """7.31(d)(1)(B): a child order with a new working time."""
        if not self.needs_replenishing(order):
            return
        reserve, children = self.book.reserve(order), self.book.children(order)
        if len(children) == 2:  # (B)(i): the later one rejoins the reserve
            reserve.shares += children[1].shares
            self.book.pull(children[1])
        shares = min(order.display, reserve.shares)
        self.book.reduce(reserve, shares)
        self.post(Slice(order, shares, *prices))

    # Moving

    def due_prices(self, piece):
        rule = self.rule(piece.order)
        if piece.order.display and piece.display is None:
            return rule.reserve_price(self.book, piece.order), None
        return rule.moved_prices(self.book, piece)

    def trades_before_moving(self, piece):
        return self.rule(piece.order).trades_before_moving

    def moves_unseen(self, piece):
        """Whether a slice is of a hidden order, an ALO included, or of one bound for Priority 3."""
        if not self.trades_before_moving(piece) or piece.order.kind == "hidden alo":
            return True
        children = [piece] if piece.display else self.book.children(piece.order)
        return any(due != CANCEL and due[0] != due[1] for due in map(self.due_prices, children))

    def reprice(self):
        """Move each slice whose reference price has changed. Returns whether any did.

        Unstated: those that move unseen go first, by time. So they see the BBO of before the
        change, and take only what is there then.
        """
        book = self.book
        old = {piece: piece.prices for piece in book.slices}
        for piece in old:
            piece.affected |= self.rule(piece.order).judged_again(book, piece)
        book.earlier_offer = {side: book.away_offer(side) for side in (BUY, SELL)}
        book.earlier_sell = {side: book.displayed_sell(side) for side in (BUY, SELL)}
        # A peg follows the quote as it stood, and so comes after an order that moves the quote.
        pegged = {piece: self.due_prices(piece) for piece in old if piece.order.pegged}
        hidden = [piece for piece in old if self.moves_unseen(piece)]
        changed = [piece for piece in hidden if self.move(piece, pegged.get(piece))]
        for piece in hidden:
            if self.trades_before_moving(piece):  # If it has moved, it had nothing to take.
                piece.affected = piece.affected and piece.prices == old[piece]
            else:
                piece.affected = piece.affected and bool(self.target(piece))
        changed += [p for p in old if p not in hidden and self.move(p, pegged.get(p))]
        self.renew_times(changed, old)
        return {piece: piece.prices for piece in book.slices} != old

    def move(self, piece, prices):
        """Returns whether the slice is due new prices, or is to take."""
        if piece.order.ended:
            return False
        prices = prices if prices and piece.display else self.due_prices(piece)
        moves = prices != piece.prices
        piece.affected |= moves
        if piece.affected and not self.waits(piece, prices):
            self.set_prices(piece, prices)
            return moves
        return moves or (piece.affected and bool(self.target(piece)))

    def waits(self, piece, prices):
        """Whether a slice keeps its old prices until the marketable orders have had their turns.

        7.36(b)(3) displays only what is not marketable, so it trades before it moves up.
        Unstated: until then the other side meets it at its old price, and an ALO that has nothing
        to take is cancelled for a lock at once.
        """
        if not self.trades_before_moving(piece) or prices == CANCEL or prices[0] < piece.working:
            return False
        if self.target(piece):
            return True
        order = piece.order
        if self.rule(order).cancels_when_moved(self.book, order) and not piece.time_due:
            return False
        if order.kind == "hidden alo":
            return False  # With nothing to take, it moves at once as any hidden order does.
        meets = any(-each.working <= prices[0] for each in self.book.ranked(-order.side))
        if piece.display and prices[0] != prices[1] and not meets:
            return False  # It is bound for Priority 3, and moves as a hidden order does.
        if any(each.working >= prices[0] > piece.working for each in self.book.of(order)):
            return False  # An order's slices move together.
        return any(
            self.target(each)
            for each in self.book.slices
            if each.affected
            or (self.trades_before_moving(each) and self.due_prices(each) != each.prices)
        )

    def set_prices(self, piece, prices):
        if prices == CANCEL or self.rule(piece.order).cancels_when_moved(self.book, piece.order):
            self.end(piece.order)
        else:
            piece.working, piece.display = prices

    def renew_times(self, changed, old):
        """7.36(f): a new price brings a new time. Slices that move together keep their order.

        A slice that waits for its turn is given its time now. Unstated: MPL Orders go by arrival.
        """
        book = self.book
        moved = [piece for piece in book.slices if piece.prices != old[piece]]
        due = [piece for piece in book.slices if piece in changed or piece in moved]
        for piece in sorted(due, key=lambda p: p.arrived if "mpl" in p.order.kind else p.time):
            piece.time_due = piece.time_due or book.next_time()
        for piece in moved:
            book.pull(piece)
        for piece in sorted(moved, key=lambda each: (-(each.working or -inf), each.time_due)):
            if piece.display == old[piece][1]:
                book.post(piece)
            else:  # 7.36(h): Setter Priority is lost, and tested for, on a new display price
                piece.setter = False
                self.post(piece)
        book.slices.sort(key=lambda each: each.time)

    # Trading after a move

    def target(self, piece):
        """The first slice that this one's order could take now, if there is one."""
        order = piece.order
        queue = self.best_queue(order, self.rule(order).marketable_limit(self.book, order))
        return queue[0] if queue else None

    def trade_next(self):
        """A slice that a change has made marketable is an aggressor. Returns whether one was."""
        book = self.book
        able = [piece for piece in book.slices if piece.affected and self.target(piece)]
        if not able:
            for piece in book.slices:
                piece.affected, piece.time_due = False, 0
            return False
        first = self.next_aggressor(able)
        # Unstated: a Reserve Order takes with all its shares, and spends its reserve first.
        order = first.order
        shares = sum(piece.shares for piece in book.of(order))
        self.reduce(order, shares - self.take(order, shares, may_route=False))
        if self.trades_before_moving(first):
            old = {piece: piece.prices for piece in book.slices}
            for piece in book.of(order):
                if not order.ended:
                    self.set_prices(piece, self.due_prices(piece))
            self.renew_times([], old)
        return True

    def waiting(self, piece):
        return self.due_prices(piece) != piece.prices

    def next_aggressor(self, able):
        """They trade in order of rank. Of the two sides' best, the later is the aggressor."""
        contenders = {*able, *(self.target(piece) for piece in able)}
        while True:
            sides = ([p for p in contenders if p.order.side == side] for side in (BUY, SELL))
            best = [min(each, key=self.due_rank) for each in sides if each]
            later = max(best, key=lambda piece: (piece.affected, piece.time_due or piece.time))
            if later in able:
                return later
            contenders.remove(later)

    def due_rank(self, piece):
        working, display = self.due_prices(piece)
        if piece.order.kind in ALO and piece.affected and self.target(piece):
            # It takes before any lock can price it lower.
            working, shown = NonRoutable.prices(self, self.book, piece.order)
            display = display and shown
        return -working, working != display, piece.time_due or piece.time
