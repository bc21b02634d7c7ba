"""The longest stall of the event loop, the time that Cancel takes, and memory. Run by `speed`."""

import gc
import itertools
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from engine.core import parallel
from engine.files.writing.exporting import write_tables
from engine.planning.result import Scope
from engine.planning.warm_up import warm_up
from engine.tables.registry import tables_of
from popgui.state import tasks
from popgui.window.main_window import MainWindow
from tests.benchmarks.portfolio import company
from tests.markets import INTEL, tenfold


def longest_stall(window, action, at_least=0.15):
    """Run the event loop, with a tick every 2 ms, until the window is idle again."""
    loop, timer, ticks, runners = (
        QEventLoop(),
        QTimer(interval=2),
        [time.perf_counter()],
        window.findChildren(tasks.Runner),
    )

    def tick():
        ticks.append(time.perf_counter())
        if any(runner.busy for runner in runners):
            quiet.append(ticks[-1])
        if ticks[-1] - quiet[-1] > at_least:
            loop.quit()

    quiet = ticks[:]
    timer.timeout.connect(tick)
    timer.start()
    QTimer.singleShot(0, action)
    loop.exec()
    return max(after - before for before, after in itertools.pairwise(ticks))


def main(folder):
    application = QApplication([])
    parallel.allow_processes()
    write_tables(tables_of(tenfold()), folder / "tenfold.xlsx")
    write_tables(tables_of(company(200)), folder / "company.xlsx")
    window = MainWindow()
    window.files.may_discard = lambda: True
    tasks.share_the_interpreter(application)
    window.show()
    window.build_ahead()
    warm_up()
    gc.freeze()
    longest_stall(window, bool, 0.5)  # The start page is on the screen for a moment.
    files = {"Intel": INTEL, "ten times the size": folder / "tenfold.xlsx", "2,000 products": folder / "company.xlsx"}
    for name, path in files.items():
        steps = {
            "import": lambda path=path: window.files.open(path),
            "fit": window.forecaster.start,
            "revenue": lambda: window.document.look_at(Scope(revenue=window.document.market.has_prices)),
            "export": lambda: window.files.exporter.export_to(folder / "out.xlsx"),
        }
        stalls = ", ".join(f"{step} {longest_stall(window, action):.3f} s" for step, action in steps.items())
        print(f"| Longest stall, {name} | {stalls} | |")
        tables = window.document.project.tables
        edited = tables.with_table("sales", tables.sales.with_cells({(1, 1): 5000.0}))
        edit = longest_stall(window, lambda edited=edited: window.document.edit("Typing", tables=edited))
        print(f"| An edit, {name} | {edit:.3f} s | |")
        views = {page: longest_stall(window, lambda page=page: window.show_view(page), 0.05) for page in window.views}
        print(f"| Slowest view to open, {name} | {max(views.values()):.3f} s ({max(views, key=views.get)}) | |")

        endless = replace(window.document.project.settings, model="population", estimator="genetic", protocol="paper")
        window.document.edit("Settings", settings=endless)
        window.forecaster.start()
        time.sleep(1)
        began = time.perf_counter()
        window.cancel()
        tasks.stop_all()
        print(f"| Cancel, until the work has stopped, {name} | {time.perf_counter() - began:.3f} s | |")
    if sys.platform == "linux":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| Peak memory of all that | {peak:.0f} MiB | |")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
