"""Jobs in threads and in processes."""

import pytest

from engine import Settings, compare
from engine.core import parallel
from engine.core.errors import Cancelled
from engine.core.progress import SILENT, Progress
from tests.markets import generations


def test_processes_give_the_same_results_as_threads(monkeypatch):
    arguments = generations(), Settings(), ["bass"]
    in_threads = compare(*arguments)
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_THREADS", 0)
    parallel.allow_processes()
    assert [c.backtest for c in compare(*arguments).contenders] == [c.backtest for c in in_threads.contenders]


def test_parallel_map_keeps_order_and_cancels(monkeypatch):
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_THREADS", 0)
    assert parallel.parallel_map(lambda item, _: item * 2, range(9), SILENT, "") == list(range(0, 18, 2))
    started = []

    def endless(item, progress):
        started.append(item)
        while item:
            progress.check()

    with pytest.raises(Cancelled):
        parallel.parallel_map(endless, range(50), Progress(is_cancelled=lambda: len(started) > 1), "")
    assert len(started) < 50
