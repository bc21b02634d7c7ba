"""Jobs in threads and in processes."""

import signal
from concurrent.futures import wait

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


def test_ctrl_c_does_not_break_into_the_wait_for_the_jobs(monkeypatch, request):
    """The wait locks every job in turn. Broken off, it leaves some locked, and the pool never shuts down."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    whole_waits = []

    def interrupted_wait(futures, timeout):
        signal.raise_signal(signal.SIGINT)
        whole_waits.append(wait(futures, timeout))
        return whole_waits[-1]

    monkeypatch.setattr(parallel, "wait", interrupted_wait)
    monkeypatch.setattr(parallel, "CORES", 2)
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_THREADS", 0)
    with pytest.raises(KeyboardInterrupt):
        parallel.parallel_map(lambda item, _: item, range(9), SILENT, "", threads_only=True)
    assert (len(whole_waits), signal.getsignal(signal.SIGINT)) == (1, signal.default_int_handler)
