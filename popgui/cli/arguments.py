"""The command line's flags."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn

from engine.analysis.sensitivity import TOPICS
from engine.core.errors import InputError
from engine.core.options import NAMES, SWITCH
from engine.estimation.registry import ESTIMATORS
from engine.files.reading.choices import ANSWERS, ROLES, pairs_in
from engine.models.diffusion.bass import BASS
from engine.models.registry import MODELS
from engine.planning.scenarios.changes import KINDS
from engine.planning.settings import OPTIONS
from engine.version import __version__

COMMANDS = {
    "inspect": "say how a file is read",
    "forecast": "fit a model and forecast",
    "supply": "say what to order, from the forecast and the stock",
    "refresh": "bring new sales into a project, and save it",
    "publish": "forecast a project, keep that version, and save it",
    "track": "set a project's published versions against what then sold",
    "budget": "pin a version as a project's budget, or import one, and set the forecast against it",
    "edits": "list what a colleague has changed in an exported grid, and take it as overrides",
    "rename": "rename a product, a family or a group of a project, and save it",
    "merge": "make two products of a project one, and save it",
    "compare": "score models side by side",
    "sensitivity": "vary the assumptions",
    "estimators": "compare the estimators of the Bass model on one product",
    "rank": "rank the life-cycle curves on finished products",
    "replay": "forecast one product from each past period, or order through the recent ones",
    "study": "rerun a paper's simulation study",
    "template": "write a blank workbook",
}
ON_A_PROJECT = ("refresh", "publish", "track", "budget", "edits", "rename", "merge")
_READING = {
    "range": "the cells that hold the table, such as B4:F20",
    "periods": "the direction in which the periods run",
    "decimal": "the decimal mark of numbers stored as text",
    "dates": "the order of dates such as 03/04/2021",
    "cumulative": "whether the values are running totals",
    "duplicates": "what to do with a period that occurs twice",
    "roll_up": "add the periods up into longer ones",
    "absent": "what it means where a product has no row for a period",
    "strays": "what to make of dates far from the rest, or with day and month swapped",
    "unknown": "what to do with the products of a stock file that have no sales here",
    "year_start": "the month, 1 to 12, in which the fiscal years of the table begin",
    "families": "group the products that have no family by their names, or forecast each on its own",
    "edits": "what to do with the changes that were made in the forecast grid of an export",
    "separator": "what separates the cells of a text file",
    "encoding": "the encoding of a text file, such as cp1252",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


def flag(name: str) -> str:
    repeated = {"roles": "--role", "packs": "--pack", "stock_columns": "--stock-column"}
    return repeated.get(name, "--" + name.replace("_", "-"))


def output_endings(command: str) -> tuple[str, ...]:
    return {"forecast": (".xlsx", ".csv", ".popgui"), "supply": (".xlsx", ".csv")}.get(command, (".xlsx",))


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="popgui",
        usage="popgui [FILE]\n       popgui COMMAND ...",
        description="Forecast the sales of successive product generations. Without a command, open the window.",
    )
    top.add_argument("--version", action="version", version=f"PopGUI {__version__}")
    group = top.add_subparsers(dest="command", metavar="COMMAND", prog="popgui", required=True)
    # Abbreviated flags would stop working as soon as a longer one was added.
    sub = {
        name: group.add_parser(name, help=text, description=text, allow_abbrev=False) for name, text in COMMANDS.items()
    }
    _add_project_commands({name: sub.pop(name) for name in ON_A_PROJECT})
    sub["study"].add_argument("paper", choices=["2013", "2004"])
    sub["study"].add_argument("--runs", type=int, help="data sets for each row")
    sub["study"].add_argument(
        "--protocol", choices=["quick", "paper"], default="quick", help="2004: the genetic search's"
    )
    sub["study"].add_argument("--repeats", type=int, help="2004: genetic runs for each data set")
    sub["study"].add_argument("--seed", type=int, default=0)
    sub["template"].add_argument("output", type=Path, metavar="OUT.xlsx")
    for name, command in sub.items():
        if name != "template":
            command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        if name not in ("template", "inspect"):
            kinds = "|".join(f"OUT{ending}" for ending in output_endings(name))
            command.add_argument("-o", "--output", type=Path, metavar=kinds, help="write the result to this file")
        if name not in ("template", "study"):
            command.add_argument(
                "file", type=Path, metavar="FILE", help="a workbook, a text table, a folder or a project"
            )
            command.add_argument("more", type=Path, nargs="*", metavar="MORE", help="further files, read as one")
            _add_reading(command)
        if name not in ("template", "study", "inspect"):
            _add_settings(command)
            _add_scope(command)
    for name in ("forecast", "compare", "sensitivity"):
        sub[name].add_argument("--revenue", action="store_true", help="give the figures in revenue, not in units")

    _add_supply(sub)
    for name in ("forecast", "supply"):
        sub[name].add_argument(
            "--change",
            action="append",
            default=[],
            metavar="KIND,PRODUCT,PERIOD,PERCENT,FAMILY",
            help=f"one change of a scenario, with blanks for what does not apply; KIND is {', '.join(KINDS)}",
        )
        sub[name].add_argument(
            "--csv-decimal",
            choices=ANSWERS["decimal"],
            default="point",
            help="comma also separates the cells by semicolons",
        )
    sub["forecast"].add_argument(
        "--diagnostics",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="whether a workbook gets the analyst's sheets; it does by default",
    )
    sub["forecast"].add_argument(
        "--unhide", action="store_true", help="show every sheet of a workbook that is not empty"
    )
    sub["compare"].add_argument(
        "--with",
        dest="models",
        action="append",
        default=[],
        metavar="MODEL[:SETTING=VALUE,...]",
        help="all models by default",
    )
    sub["sensitivity"].add_argument("--vary", choices=TOPICS, default="populations")
    for name in ("estimators", "replay"):
        sub[name].add_argument("--product", help="by default, the one with the longest history")
    sub["estimators"].add_argument("--test", nargs=2, choices=BASS.estimators, default=["genetic", "least-squares"])
    sub["estimators"].add_argument("--samples", type=int, default=30, help="bootstrap resamples; 0 skips the test")
    sub["estimators"].add_argument("--prior", nargs=3, type=float, default=[None] * 3, metavar=("P", "Q", "M"))
    sub["replay"].add_argument("--leads", type=int, default=12, help="periods to look ahead")
    sub["replay"].add_argument("--holding", type=float, default=1, help="cost of holding a unit for a period")
    sub["replay"].add_argument("--shortage", type=float, default=4, help="cost of being a unit short for a period")
    return top


def _add_supply(sub: Mapping[str, argparse.ArgumentParser]) -> None:
    for name in ("forecast", "supply", "replay"):
        sub[name].add_argument(
            "--service-level", type=float, metavar="PERCENT", help="for orders and capacity; 95 by default"
        )
        _add_stock(sub[name])
    for name in ("supply", "replay"):
        sub[name].add_argument(
            "--lead-time", type=int, metavar="PERIODS", help="for the products that have none of their own"
        )
    sub["supply"].add_argument("--only-now", action="store_true", help="write only the orders to be placed now")
    sub["replay"].add_argument(
        "--orders", action="store_true", help="replay the orders, not the forecasts; any flag of supply implies it"
    )


def _add_stock(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--stock", type=Path, action="append", default=[], metavar="FILE", help="a file of stock or of open orders"
    )
    command.add_argument(
        "--stock-column",
        dest="stock_columns",
        type=lambda text: pairs_in("stock_columns", text)[0],
        action="append",
        default=[],
        metavar="MEANING=HEADING",
        help="which column of such a file is Product, On hand, Due, Units, Unit cost or the like",
    )


def _add_project_commands(sub: dict[str, argparse.ArgumentParser]) -> None:
    for command in sub.values():
        command.add_argument("project", type=Path, metavar="PROJECT", help="a .popgui file")
        command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    sub["refresh"].add_argument("file", type=Path, nargs="?", metavar="FILE", help="by default, the file last read")
    sub["refresh"].add_argument(
        "--history", choices=["keep", "replace"], help="what to do where the file would remove or replace earlier sales"
    )
    sub["refresh"].add_argument(
        "--conflicts",
        choices=["mine", "file"],
        help="settle all open conflicts, for your entries or for the files'",
    )
    sub["refresh"].add_argument("more", type=Path, nargs="*", metavar="MORE", help="further files, read as one")
    _add_stock(sub["refresh"])
    _add_reading(sub["refresh"])
    sub["rename"].add_argument(
        "name", metavar="NAME", help="a family that shares a product's name is written 'NAME (family)'"
    )
    sub["rename"].add_argument("new_name", metavar="NEW")
    sub["merge"].add_argument("product", metavar="PRODUCT", help="its name is kept under Also called")
    sub["merge"].add_argument("into", metavar="INTO", help="the product whose name and entries hold")
    sub["publish"].add_argument("--name", help="by default, the first period of the forecast")
    _add_scope(sub["track"])
    source = sub["budget"].add_mutually_exclusive_group()
    source.add_argument("file", type=Path, nargs="?", metavar="FILE", help="a table of products or families by period")
    source.add_argument("--version", metavar="VERSION", help="the name of a published version")
    source.add_argument("--remove", action="store_true", help="do without a budget")
    sub["budget"].add_argument("--revenue", action="store_true", help="the figures are in revenue, not in units")
    _add_reading(sub["budget"])
    sub["edits"].add_argument("file", type=Path, metavar="FILE", help="the workbook that came back")
    sub["edits"].add_argument("--accept", action="store_true", help="take them all as overrides, and save")


def _add_scope(command: argparse.ArgumentParser) -> None:
    command.add_argument("--family", metavar="NAME", help="only this family")
    command.add_argument("--group", metavar="NAME", help="only this group")


def _add_reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the file")
    group.add_argument("--sheet", action="append", help="a sheet that holds the sales; * is all of one layout")
    for name, text in _READING.items():
        group.add_argument(
            flag(name), choices=ANSWERS.get(name), help=text, metavar="MONTH" if name == "year_start" else None
        )
    roles = f"give a column, by heading or letter, a role: {', '.join(ROLES)}"
    group.add_argument("--role", action="append", default=[], metavar="COLUMN=ROLE", help=roles)
    only = "read only the rows that hold this value; * adds all of them up"
    group.add_argument("--only", action="append", default=[], metavar="COLUMN=VALUE", help=only)
    packs = "the pieces in a unit of measure, or apart, or ignore"
    group.add_argument("--pack", action="append", default=[], metavar="UNIT=PIECES", help=packs)


def _add_settings(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("settings (an export or a project supplies its own as defaults)")
    registries = {"model": list(MODELS), "estimator": list(ESTIMATORS)}
    for name, option in OPTIONS.items():
        text = option.help.replace("%", "%%")
        if name == "limits":
            group.add_argument("--set", action="append", metavar="NAME=VALUE|NAME=LOWER:UPPER", dest=name, help=text)
        elif option.kind == SWITCH:
            group.add_argument(flag(name), action=argparse.BooleanOptionalAction, help=text)
        elif option.kind == NAMES:
            group.add_argument(flag(name), metavar="NAME,...", help=f"{text} Any of {', '.join(option.choices)}.")
        else:
            group.add_argument(flag(name), choices=registries.get(name) or list(option.choices) or None, help=text)
