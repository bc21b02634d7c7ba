"""The window with 5,000 products: how soon each step shows, and the longest stall until its work is done."""

import gc
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from engine.core import parallel
from engine.core.market import Market
from engine.core.products import Product
from engine.files.writing.exporting import write_tables
from engine.planning.result import Scope
from engine.planning.warm_up import warm_up
from engine.tables.registry import tables_of
from engine.tables.text.period_columns import read_series
from engine.workflow.publishing import new_version
from popgui.state import tasks
from popgui.views.page_ids import PageId
from popgui.window.main_window import MainWindow
from tests.benchmarks.responsiveness import longest_stall

PRODUCTS, MONTHS = 5_000, 84


def steps(window):
    """Each with the page on which it is taken."""
    document, views = window.document, window.views
    market = document.market
    one, other = (Scope.of(market.item_of(index)) for index in (100, 3_000))
    family = Scope(other.family) if len(market.columns_of) < PRODUCTS else one

    def look(scope):
        return lambda: document.look_at(scope)

    def override(row, text):
        return lambda: views[PageId.WORKSHEET].grid.enter(row, 13, text)

    def type_sales():
        views[PageId.DATA].editors["sales"].enter(80, 7, "55")

    return [
        ("Sort Items by a figure", PageId.ITEMS, lambda: views[PageId.ITEMS].listing.table.sort_by(3)),
        ("Sort Items by name", PageId.ITEMS, lambda: views[PageId.ITEMS].listing.table.sort_by(0)),
        ("Filter Items", PageId.ITEMS, lambda: views[PageId.ITEMS].search.setText("1")),
        ("Select in Items", PageId.ITEMS, lambda: views[PageId.ITEMS].listing.table.selectRow(5)),
        ("Search the tree", PageId.ITEMS, lambda: window.portfolio.search.setText("1")),
        ("End that search", PageId.ITEMS, window.portfolio.search.clear),
        ("Forecast: to a product", PageId.FORECAST, look(one)),
        ("Forecast: to another", PageId.FORECAST, look(other)),
        ("Forecast: to a family", PageId.FORECAST, look(family)),
        ("Forecast: to all", PageId.FORECAST, look(Scope())),
        ("Override the total", PageId.WORKSHEET, override(0, "+5%")),
        ("Sort the worksheet", PageId.WORKSHEET, lambda: views[PageId.WORKSHEET].grid.sort_by(13)),
        ("Worksheet: to a product", PageId.WORKSHEET, look(other)),
        ("Override a product", PageId.WORKSHEET, override(0, "77")),
        ("Undo", PageId.WORKSHEET, document.undo_stack.undo),
        ("Worksheet: to all", PageId.WORKSHEET, look(Scope())),
        ("Type into Sales", PageId.DATA, type_sales),
        ("Undo that", PageId.DATA, document.undo_stack.undo),
    ]


def timed(window, action):
    """The seconds until the action has been painted, and the longest stall after that."""
    taken = []

    def paint():
        began = time.perf_counter()
        action()
        QApplication.sendPostedEvents()
        taken.append(time.perf_counter() - began)

    stall = longest_stall(window, paint, 0.05)
    return taken[0], stall


def measure(window, name, path):
    opening = [lambda: window.files.open(path), window.forecaster.start]
    opening.append(lambda: window.document.add_version(new_version(window.document.project, "First")))
    stalls = {
        step: longest_stall(window, action) for step, action in zip(("import", "fit", "publish"), opening, strict=True)
    }
    shown = {}
    for page in window.views:
        stalls[f"open {page}"] = longest_stall(window, lambda page=page: window.show_view(page), 0.05)
    for step, page, action in steps(window):
        longest_stall(window, lambda page=page: window.show_view(page), 0.05)
        shown[step], stalls[step] = timed(window, action)
    stalls["export"] = longest_stall(window, lambda: window.files.exporter.export_to(path.with_name("out.xlsx")))
    stalls["autosave"] = longest_stall(window, window.document.changed.emit, 2)
    for title, seconds in (("Slowest steps to show", shown), ("Longest stalls", stalls)):
        slowest = sorted(seconds, key=seconds.get, reverse=True)[: None if "-v" in sys.argv else 3]
        print(f"| {title}, {name} | {', '.join(f'{step} {seconds[step]:.3f} s' for step in slowest)} |")


def main(folder):
    application = QApplication([])
    parallel.allow_processes()
    window = MainWindow()
    window.resize(1280, 720)
    window.files.may_discard = lambda: True
    tasks.share_the_interpreter(application)
    window.show()
    window.build_ahead()
    warm_up()
    gc.freeze()
    longest_stall(window, bool, 0.5)
    for name, size in (("each on its own", 1), ("in 100 families", 50)):
        write_tables(tables_of(catalogue(size)), folder / "catalogue.xlsx")
        measure(window, name, folder / "catalogue.xlsx")
    window.close()


def catalogue(family_size):
    rng = np.random.default_rng(0)
    sales = rng.poisson(rng.lognormal(2, 1.5, PRODUCTS) * rng.lognormal(0, 0.2, (MONTHS, PRODUCTS))).astype(float)
    sales[0] += 1
    names = [f"Part {number}" for number in range(PRODUCTS)]
    families = names if family_size == 1 else [f"Family {number // family_size}" for number in range(PRODUCTS)]
    products = tuple(Product(name, 0, family=family) for name, family in zip(names, families, strict=True))
    return Market(read_series(["2019-01", "2019-02"], "Month").timeline, products, sales)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["POPGUI_HOME"] = scratch
        main(Path(scratch))
