"""Spread independent jobs, such as backtests and repeats, over the cores.

Threads share the cores only while a kernel runs, so long work goes to worker processes. Starting a
process re-imports the main script, which an unguarded script or a notebook may not survive, so a
program opts in with `allow_processes`. Results do not depend on where a job ran.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from engine.core.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

CORES = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 32)
# Starting the workers takes a second or two, so shorter work stays in this process.
_SECONDS_WORTH_PROCESSES = 4.0
_SECONDS_WORTH_THREADS = 0.05

_processes_allowed = False
_inside_job = threading.local()
_stop_worker: Any = None


def allow_processes() -> None:
    global _processes_allowed
    _processes_allowed = True


def parallel_map(
    job: Callable[[Item, Progress], Result],
    items: Sequence[Item],
    progress: Progress,
    doing: str,
    threads_only: bool = False,
) -> list[Result]:
    """`job(item, progress)` for every item, in order.

    Unless it is for `threads_only`, it and its results must be picklable.
    """
    results: list[Result] = []
    alone = CORES == 1 or getattr(_inside_job, "active", False)
    # The first job runs here, since its time tells where the rest should. It may have spent that
    # time loading a kernel, so a slow one gets a second opinion.
    long = brief = True
    while len(results) < len(items) and (alone or brief or (long and len(results) < 2)):
        progress.advance(len(results) / len(items), doing)
        began = time.perf_counter()
        share = progress.part(len(results) / len(items), (len(results) + 1) / len(items))
        results.append(job(items[len(results)], share.as_step_of(doing)))
        expected = (time.perf_counter() - began) * (len(items) - len(results))
        long = _processes_allowed and not threads_only and expected > _SECONDS_WORTH_PROCESSES
        brief = expected < _SECONDS_WORTH_THREADS
    rest = items[len(results) :]
    if not rest:
        return results
    pool: Executor
    if long:
        context = multiprocessing.get_context("spawn")
        stop: Any = context.Event()
        pool = ProcessPoolExecutor(min(CORES, len(rest)), context, _start_worker, (stop,))
        shared = None
    else:
        pool, stop = ThreadPoolExecutor(CORES), threading.Event()
        shared = stop
    try:
        with _interrupts_put_off(), _workers_deaf_to_interrupts():
            futures = [pool.submit(_run, job, item, shared) for item in rest]
        return results + _collect(futures, progress.part(len(results) / len(items), 1), doing)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _interrupts_put_off() -> Iterator[None]:
    """Until the block ends. One raised while the futures are being locked would leave them so, and the pool stuck."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    received: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _frame: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if received:
        handler(signal.SIGINT, None)


@contextlib.contextmanager
def _workers_deaf_to_interrupts() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal.

    Workers that start meanwhile inherit the block, and leave it to us.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _collect(futures: list[Future[Result]], progress: Progress, doing: str) -> list[Result]:
    waiting = set(futures)
    while waiting:
        progress.advance(1 - len(waiting) / len(futures), doing)
        with _interrupts_put_off():
            waiting = wait(waiting, timeout=0.05).not_done
    return [future.result() for future in futures]


def _run(job: Callable[[Item, Progress], Result], item: Item, stop: Any) -> Result:
    _inside_job.active = True
    return job(item, Progress(is_cancelled=(stop or _stop_worker).is_set))


def _start_worker(stop: Any) -> None:
    global _stop_worker
    _stop_worker = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
