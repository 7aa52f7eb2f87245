"""A folder that openbell 0.1.0 left: the tools read it, and a restart goes on in version 2."""

import errno
import shutil

import pytest

from openbell.assembly import open_venue
from openbell.config import Config
from openbell.errors import UserError
from openbell.journal import writer
from openbell.journal.diff import Rules, compare
from openbell.journal.lookup import find_orders
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.journal.segments import find_segments
from openbell.model.durations import HOUR
from openbell.scenarios.export import export
from openbell.venue.inputs import BustOrCorrect, MoveClock
from tests.journal.sample import RULEBOOKS, SAMPLES, config_for, unpack
from tests.journal.test_restore import files, flip
from tests.serving import BASE


def sample(folder, rulebook="nyse", ending="killed"):
    return unpack(SAMPLES / f"v1-{rulebook}-{ending}.tar.xz", folder)


def restart(folder, rulebook="nyse"):
    config = BASE | config_for(rulebook)
    config["clock"] = BASE["clock"] | config["clock"]
    config["venue"]["data_dir"] = str(folder / "data")
    return open_venue(Config.model_validate(config), folder)


def standings(venue):
    return [[each.id, each.status, each.leaves_qty] for each in venue.orders(limit=10_000)]


def read_with_each_tool(data_dir, rulebook):
    before, recording = files(data_dir), Recording(data_dir)
    verdict = replay(recording, lambda *_: None)
    assert verdict.difference == "" and verdict.reports > 900
    assert compare(recording, (Rules(rulebook), Rules(rulebook)), 1).differing == 0
    assert any("bust: " in line for line in export(recording, "sample"))
    assert [each.session for each in find_orders(data_dir, "BROKER1-1")] == ["BROKER1"]
    assert files(data_dir) == before


@pytest.mark.parametrize("rulebook", RULEBOOKS)
@pytest.mark.parametrize("ending", ["killed", pytest.param("stopped", marks=pytest.mark.long)])
def test_the_tools_read_it_alone_and_followed_by_version_2(tmp_path, rulebook, ending):
    expected = sample(tmp_path, rulebook, ending)
    read_with_each_tool(tmp_path / "data", rulebook)
    venue = restart(tmp_path, rulebook)
    assert standings(venue) == expected["orders"]
    trade = next(each for each in venue.trades("IBM") if not each.auction)
    venue.execute(BustOrCorrect(trade.trade_id))  # its report names an ExecID of version 1
    venue.execute(MoveClock(venue.now_ns + 7 * HOUR))
    after = standings(venue)
    venue.close()
    assert [each.header.version for each in find_segments(tmp_path / "data")] == [1, 1, 1, 2]
    read_with_each_tool(tmp_path / "data", rulebook)
    venue = restart(tmp_path, rulebook)
    assert standings(venue) == after
    venue.close()


def test_a_conversion_that_fails_leaves_the_folder_as_it_was(tmp_path):
    sample(tmp_path)
    [orders] = (tmp_path / "data").glob("orders-*.bin")
    flip(orders, -1)
    before = files(tmp_path / "data")
    with pytest.raises(UserError, match=orders.name):
        restart(tmp_path)
    assert files(tmp_path / "data") == before


@pytest.mark.pure
def test_a_conversion_that_is_cut_short_changes_no_file_and_is_done_again(tmp_path, monkeypatch):
    def fill_up(file, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    expected, data_dir = sample(tmp_path), tmp_path / "data"
    before = files(data_dir)
    with monkeypatch.context() as patch, pytest.raises(UserError, match="No space"):
        patch.setattr(writer, "write_all", fill_up)
        restart(tmp_path)
    assert before.items() <= files(data_dir).items()
    [index] = data_dir.glob("index-*.bin")  # as a kill would leave them
    index.write_bytes(index.read_bytes()[:1000])
    shutil.copy(index, data_dir / "journal.new")
    venue = restart(tmp_path)
    assert standings(venue) == expected["orders"]
    venue.close()
    assert not list(data_dir.glob("orders-*.bin"))
