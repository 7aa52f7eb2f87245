"""Seeded firms, quotes, clock moves, faults, corporate actions, full disks and kills, together.

SIMULATION_SEEDS=100-199 makes the long run try other seeds.
"""

import errno
import os
import random
from contextlib import closing

import pytest

from exchange.rules import RULEBOOKS
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model.times import to_datetime
from tests.simulation import invariants
from tests.simulation.draws import AWAY_MODES, Actions, draw_config
from tests.simulation.world import ROOMY, World

FIRST, LAST = map(int, os.environ.get("SIMULATION_SEEDS", "3-4").split("-"))


class Run:
    def __init__(self, world, rng, far_jumps):
        self.world, self.rng, self.actions = world, rng, Actions(world, rng, far_jumps)
        self.since_seq = dict.fromkeys(world.firms, 1)
        self._resets, self._date = 0, to_datetime(world.venue.now_ns).date()

    def step(self, kill_rate):
        world, rng = self.world, self.rng
        is_killed = rng.random() < kill_rate
        if is_killed and rng.random() < 0.5:  # in the middle of a write
            world.disk.fails_with, world.disk.takes = errno.EIO, rng.random()
        self.act(self.actions.step)
        if world.venue.processor.failure is not None:
            self.restart()
        elif is_killed:
            before = invariants.visible_state(world)
            self.restart()
            assert invariants.visible_state(world) == before
        invariants.check_books(world)
        if world.disk.free < ROOMY and rng.random() < 0.2:
            world.disk.free = ROOMY

    def act(self, action):
        venue = self.world.venue
        numbers = {firm: venue.gateway.sessions[firm.name].next_out for firm in self.world.firms}
        action()
        for firm in self.world.firms:
            firm.read()
        if venue.processor.failure is None:
            self._follow(numbers)

    def _follow(self, numbers):
        """A reset forgets earlier reports, and midnight starts a pillar session afresh."""
        venue = self.world.venue
        date, resets = to_datetime(venue.now_ns).date(), venue.processor.resets
        if resets > self._resets:
            self.since_seq = numbers
        elif date != self._date:
            for firm in self.world.firms:
                if firm.pillar:
                    firm.start_again()
                    self.since_seq[firm] = 1
        self._resets, self._date = resets, date

    def restart(self):
        self.world.restart()
        self._resets = 0
        self._follow({})

    def audit(self):
        world = self.world
        world.disk.free, world.disk.fails_with = ROOMY, 0
        self.act(self.actions.end_faults)
        world.wait(70)  # past any lockout
        for _ in range(3):
            for firm in world.firms:
                if not firm.connected:
                    firm.log_on()
            while world.venue.processor.cancel_more():
                pass
            self.act(lambda: world.wait(1))
            self.act(lambda: world.call("POST", "/clock", {"advance_ms": 2500}))
        for firm in world.firms:
            assert firm.connected, world.venue.gateway.refused_logons()[-1:]
            invariants.check_reports(world, firm, self.since_seq[firm])
        invariants.check_tape(world.venue)


@pytest.fixture
def simulate(tmp_path, disk):
    def run(rulebook, away_mode, seed, steps, kill_rate):
        rng = random.Random(f"{rulebook} {away_mode} {seed}")
        config = draw_config(rng, rulebook, away_mode, tmp_path)
        with closing(World(config, tmp_path, disk)) as world:
            each = Run(world, rng, far_jumps=min(steps // 150, 1 if away_mode == "live" else 4))
            for step in range(1, steps + 1):
                each.step(kill_rate)
                if not step % 200 or step == steps:
                    each.audit()
            assert sum(len(firm.heard) for firm in world.firms) > steps / 5
        if not config.venue.keep_segments:
            assert replay(Recording(config.venue.data_dir), lambda *_: None).difference == ""

    return run


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_short_run(simulate, rulebook):
    simulate(rulebook, AWAY_MODES[RULEBOOKS.index(rulebook) % len(AWAY_MODES)], 0, 80, 0.05)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
@pytest.mark.parametrize("away_mode", AWAY_MODES)
@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_long_run(simulate, rulebook, away_mode, seed):
    """Every fourth seed is killed after each of its steps."""
    simulate(rulebook, away_mode, seed, *((600, 0.04) if seed % 4 else (150, 1)))
