"""How the benchmarks measure and print."""

import re
import statistics
import subprocess
import sys
import time

from tests.markets import ROOT


def seconds(work, repeats=5):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def show(what, ours, baseline=None, against=""):
    ratio = baseline and f"{max(baseline / ours, ours / baseline):,.1f}× {'faster' if ours < baseline else 'as long'}"
    beside = f"{baseline:.3g} s {against}: {ratio}" if baseline else ""
    print(f"| {what} | {ours:.3g} s | {beside} |", flush=True)


def peak_memory(arguments):
    """The seconds and the peak MiB of one command, in a process of its own. Linux only."""
    code = (
        "import sys; from popgui.launch import main; assert not main(sys.argv[1:]); "
        "print(open('/proc/self/status').read())"
    )
    began = time.perf_counter()
    status = subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], cwd=ROOT, text=True)
    return time.perf_counter() - began, int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024
