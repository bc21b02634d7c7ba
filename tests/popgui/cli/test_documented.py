"""Every example and flag in docs/command-line.md is run, as are those of the released versions of that page."""

import csv
import inspect
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import engine
from engine.analysis.studies import genetic_study
from engine.estimation import differential_evolution, genetic_2004
from engine.estimation.registry import ESTIMATORS
from engine.files.project.storage import open_project
from engine.models.lifecycle.outputs import LifeCycles
from engine.models.registry import MODELS
from engine.planning.settings import OPTIONS, Settings, options_that_apply
from engine.planning.settings_text import read_setting
from popgui.cli.arguments import COMMANDS, flag, parser
from popgui.launch import main
from tests.markets import INDICATORS, INTEL, ROOT, bass

PAGE = (ROOT / "docs" / "command-line.md").read_text("utf-8")
FLAG = r"(?<![\w-])--?[a-z][a-z-]*"
PARSERS = parser()._subparsers._group_actions[0].choices
SETTINGS = {flag(name): name for name in OPTIONS} | {"--set": "limits"}

# What the releases promised. Add to these lists, and never take from them.

RELEASED_EXAMPLES = [
    "popgui forecast sales.xlsx --horizon 24 -o forecast.xlsx",
    "popgui forecast sales.xlsx --model population --fit-until 120 --json",
    'popgui forecast sales.xlsx --change "launch,Product 10,163" --change "competitor,,150,20"',
    "popgui forecast orders.csv --role Line=family --family Camera --revenue",
    "popgui forecast sales.xlsx -o plan.popgui && popgui publish plan.popgui --name Budget",
    "popgui forecast one.csv --model bass --estimator genetic --set p=0.01 --set m=5000:20000",
    "popgui compare sales.xlsx --with auto --with population:competitor=mean,constrained=no",
]
RELEASED_FLAGS = {
    "inspect": """--sheet; --range B4:F20|B4:F; --periods down|across; --decimal point|comma; --dates dmy|mdy|ymd;
        --role COLUMN=ROLE|period|part|product|sales|family|region|price|ignore; --only COLUMN=VALUE|COLUMN=*;
        --cumulative yes|no; --duplicates sum|last|apart; --roll-up week|month|quarter|year|day; --absent zero|missing;
        --year-start 1|12; --families suggested|separate; --edits take|ignore; --encoding cp1251;
        --separator comma|semicolon|tab|pipe|space""",
    "forecast": """--json; -o; --output; --fit-from; --fit-until; --horizon; --level 80; --seed 0; --unit cases;
        --model auto|population|bass|generalised-bass|non-uniform|shifted-gompertz|norton-bass|jun-park|lifecycle;
        --model flat|repeat|last-year; --currency EUR; --elasticity 1.2; --cannibalisation 50; --price-weight;
        --estimator least-squares|descent|genetic|genetic-2004|grid|ols; --set NAME=VALUE|NAME=LOWER:UPPER;
        --strength performance|performance-per-price|weighted|two-factor; --competitor best|mean; --constrained;
        --no-constrained; --growth market|logistic|constant|none; --growth-rate; --inflow auto|on|off; --substeps;
        --populations given|estimated; --step-rule minimise|armijo; --form linked|classic; --protocol quick|paper;
        --repeats; --finish; --no-finish; --curves bass,simple-logistic,floyd; --variance calibrated|paper;
        --family NAME; --revenue; --service-level 95; --csv-decimal point|comma; --diagnostics; --no-diagnostics;
        --change KIND,PRODUCT,PERIOD,PERCENT|KIND,PRODUCT,PERIOD,PERCENT,FAMILY""",
    "publish": "--name",
    "track": "--family",
    "edits": "--accept",
    "compare": "--revenue; --with MODEL[:SETTING=VALUE,…]",
    "sensitivity": "--revenue; --vary populations|fit-window|forecast-window|price-weight",
    "estimators": "--product; --test A B; --samples 30; --prior P Q M",
    "replay": "--product; --leads 12; --holding 1; --shortage 4",
    "study": "--runs; --seed; --protocol; --repeats",
}

# What stands in for the page's placeholders, and for a value that it does not show. Any other such value is 2.

STAND_INS = {
    "COLUMN=ROLE": "Price=ignore",
    "COLUMN=VALUE": "Region=East",
    "COLUMN=*": "Region=*",
    "UNIT=PIECES": "Box=12",
    "NAME=VALUE": "p=0.03",
    "NAME=LOWER:UPPER": "p=0.01:0.1",
    "NAME": "Camera",
    "GROUP": "Imaging",
    "VERSION": "Spring",
    "STOCK": "stock.csv",
    "MEANING=HEADING": "Product=Product --stock stock.csv",
    "KIND,PRODUCT,PERIOD,PERCENT": "competitor,,150,20",
    "KIND,PRODUCT,PERIOD,PERCENT,FAMILY": "add,Next,2023-01,,Camera",
    "MODEL[:SETTING=VALUE,…]": "bass:form=classic",
    "A B": "grid ols",
    "P Q M": "0.02 0.5 9000",
}
UNSHOWN = {
    "--sheet": "Sales",
    "--fit-from": "2021-03",
    "--fit-until": "2022-03",
    "--growth-rate": "0.01",
    "--price-weight": "0.5",
    "--family": "Camera",
    "--group": "Imaging",
    "--product": "First",
    "--protocol": "quick",
    "--runs": "1",
    "--repeats": "1",
    "-o": "out.xlsx",
    "--output": "out.xlsx",
}
COLUMN_FOR_ROLE = {"period": "Year", "part": "Month", "sales": "Units", "family": "Line", "ignore": "Price"}
COLUMN_FOR_ROLE |= {"status": "Group", "unit": "Group", "pack": "Price"}
# Without these, a command takes many seconds.
SHORTCUTS = {
    "study": ["--runs", "1", "--repeats", "1"],
    "estimators": ["--samples", "0", "--test", "ols", "least-squares"],
    "compare": ["--with", "flat"],
}


def spans(text):
    return re.findall(r"`([^`]+)`", text)


def command_lines():
    blocks = re.findall(r"^```\w*\n(.*?)^```", PAGE, re.S | re.M)
    lines = [*(line for block in blocks for line in block.splitlines()), *spans(prose())]
    return [line for line in lines if re.match("popgui [a-z]", line)]


def prose():
    return re.sub(r"^```.*?^```", "", PAGE, flags=re.S | re.M)


def synopsis_in(line):
    """The command and its placeholders, from a line such as `popgui rank FILE   rank the curves`."""
    return re.match(r"popgui (\w+)((?: (?:\[?[A-Z]{3,}[\w.]*\]?|\d+\|[\d|]+))+)(?: +[a-z]|$)", line)


def synopses():
    return list(filter(None, map(synopsis_in, command_lines())))


def paired(names, text):
    """In a row about several flags or commands, semicolons part what is said of each."""
    parts = text.split(";")
    return zip(names, parts if len(parts) == len(names) else [text] * len(names), strict=True)


def values_in(text):
    return spans(text) or re.findall(r"^\s*([\d.]+)", text) or [""]


def flags_in(text):
    """With the values in a text such as: `--a x` or `y`; `--b` (30)."""
    name = ""
    for span, default in re.findall(r"`([^`]+)`(?: \(([\d.]+)\))?", text):
        if span.startswith("-"):
            name, _, span = span.partition(" ")
        if name:
            yield name, span or default


def table_rows():
    rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in re.findall(r"^\|.*`.*", PAGE, re.M))
    return [(spans(first), second) for first, second, *_ in rows]


def usual_command(name):
    return next((command for command in COMMANDS if name in PARSERS[command]._option_string_actions), "")


def documented_flags():
    """Each as a command, a flag and a value, which is empty where the page shows none."""
    found = []
    for names, text in table_rows():
        for name, said in paired(names or ["forecast"], text):
            if name.startswith("-"):
                found += [(usual_command(name), name, value) for value in values_in(said)]
            else:
                found += [(name, *shown) for shown in flags_in(said)]
    elsewhere = set(re.findall(FLAG, " ".join(spans(prose())))) - {name for _, name, _ in found}
    return found + [("forecast" if name == "--json" else usual_command(name), name, "") for name in sorted(elsewhere)]


def released_flags():
    for command, text in RELEASED_FLAGS.items():
        for entry in text.split(";"):
            name, _, values = entry.strip().partition(" ")
            yield from ((command, name, value) for value in values.split("|"))


def write_table(path, rows, separator=","):
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)


@pytest.fixture
def garbage_collected_between_tests():
    """In place of the one in conftest.py. No widget is made here, and a collection takes longer than most tests."""


@pytest.fixture(scope="module")
def made_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("documented")
    shutil.copy(INTEL, folder / "sales.xlsx")
    life = [round(sales) for sales in bass(0.02, 0.5, 9000, 14)]
    write_table(folder / "one.csv", [("Year", "First"), *enumerate(life[:7], 2000)])
    orders = [
        (
            2021 + (launch + age) // 12,
            (launch + age) % 12 + 1,
            "Camera",
            name,
            region,
            units,
            100 + launch,
            "Imaging",
            0,
        )
        for name, launch in (("First", 0), ("Second", 6), ("Third", 12))
        for age, units in enumerate(life[: 20 - launch])
        for region in ("East", "West")
    ]
    write_table(
        folder / "orders.csv",
        [("Year", "Month", "Line", "Product", "Region", "Units", "Price", "Group", "Promotion"), *orders],
    )
    days = [("Day", "A", "B", "C", "D"), *((f"01/02/{year:02}", *[year] * 4) for year in range(1, 17))]
    write_table(folder / "inset.csv", [[""] * 6] * 3 + [("", *row) for row in days])
    write_table(folder / "days.csv", [("Day", "A"), *((f"2021-03-{day:02}", day) for day in range(1, 29))])
    write_table(folder / "stock.csv", [("Product", "On hand"), ("First", 10)])
    write_table(folder / "across.csv", [("Product", 2020, 2021, 2022), ("A", 1, 2, 3)])
    for number, separator in enumerate(";\t| "):
        write_table(folder / f"separated-{number}.csv", [("Year", "A"), (2020, 1), (2021, 2)], separator)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("POPGUI_HOME", str(folder / "state"))
        patch.setattr("engine.core.parallel._processes_allowed", False)
        assert main(["forecast", "orders.csv", "--role", "Line=family", "-o", "small.popgui"]) == 0
        assert main(["forecast", "small.popgui", "-o", "sent.xlsx"]) == 0
        assert main(["publish", "small.popgui", "--name", "Spring"]) == 0
    return folder


@pytest.fixture
def short_searches(monkeypatch):
    """In full they take minutes. How well they search is for the engine's tests."""
    for protocols in (genetic_2004.PROTOCOLS, genetic_study._PROTOCOLS):
        for name, protocol in protocols.items():
            monkeypatch.setitem(protocols, name, replace(protocol, most_generations=3))
    monkeypatch.setattr(differential_evolution, "_QUICK", replace(differential_evolution._QUICK, most_generations=3))
    few_starts = [
        replace(case, p_starts=case.p_starts[:2], m_starts=case.m_starts[:1]) for case in genetic_study.PEAK_CASES
    ]
    monkeypatch.setattr(genetic_study, "PEAK_CASES", few_starts[:1])
    monkeypatch.setattr(genetic_study, "VARIANCES", genetic_study.VARIANCES[:2])
    monkeypatch.setattr("engine.analysis.bass_estimators._MOST_ORIGINS", 2)


@pytest.fixture
def failure_of(made_files, tmp_path, monkeypatch, capsys):
    """Run a command among the files. It gives the message if the exit code is not 0."""
    monkeypatch.chdir(shutil.copytree(made_files, tmp_path / "files"))
    monkeypatch.setattr("engine.core.parallel.allow_processes", lambda: None)

    def failure_of(arguments):
        code = main(arguments)
        message = capsys.readouterr().err
        return f"{shlex.join(arguments)} gave {code}: {message}" if code else None

    return failure_of


def inputs_for(command):
    """What a flag is tried on, until one suits it."""
    if command == "inspect":
        others = sorted(path.name for path in Path().glob("*.csv") if path.name != "orders.csv")
        return [[name] for name in ("orders.csv", *others, "sent.xlsx")]
    if command in ("refresh", "publish", "track", "budget"):
        return [["small.popgui"]]
    special = {"edits": [["small.popgui", "sent.xlsx"]], "study": [["2004"]], "": [[]]}
    return special.get(command, [["one.csv"], ["small.popgui"], ["sales.xlsx"]])


def settings_that_use(name, value):
    """Flags for a model and an estimator under which the setting counts."""
    setting = SETTINGS.get(name.replace("--no-", "--"))
    if setting in (None, "model"):
        return []
    needs = dict([OPTIONS[setting].needs]) if OPTIONS[setting].needs else {}
    for model in dict.fromkeys(["auto", "bass", *MODELS]):
        for estimator in MODELS[model].estimators or [Settings().estimator]:
            option = options_that_apply(Settings(model=model, estimator=estimator, **needs)).get(setting)
            if option and option.allows(value) and (setting != "estimator" or estimator == value):
                once = ["--repeats", "1"] if "repeats" in ESTIMATORS[estimator].options else []
                return ["--model", model, "--estimator", estimator, *once]
    pytest.fail(f"no model uses {name} {value}")


def written_out(command, name, value):
    actions = (PARSERS[command] if command else parser())._option_string_actions
    assert name in actions, f"popgui {command} has no flag {name}"
    if actions[name].nargs == 0 and not value:
        return [name]
    if name == "--role" and "=" not in value:
        value = f"{COLUMN_FOR_ROLE.get(value, value.title())}={value}"
    return [name, *STAND_INS.get(value, value or UNSHOWN.get(name, "2")).split()]


@pytest.mark.parametrize(
    "example", dict.fromkeys([*(line for line in command_lines() if not synopsis_in(line)), *RELEASED_EXAMPLES])
)
def test_each_example_runs(failure_of, example):
    for program, *arguments in map(shlex.split, example.split("&&")):
        assert (program, failure_of(arguments)) == ("popgui", None)


@pytest.mark.parametrize("synopsis", synopses(), ids=lambda found: found[1])
def test_each_command_runs_as_its_synopsis_has_it(failure_of, short_searches, synopsis):
    command, placeholders = synopsis[1], synopsis[2].split()
    file = {"edits": "sent.xlsx", "rank": "small.popgui"}.get(command, "one.csv")
    files = {"PROJECT": "small.popgui", "FILE": file, "[FILE]": "orders.csv", "OLD": "First"}
    files["[FILE]"] = "sent.xlsx" if command == "budget" else files["[FILE]"]
    files["NEW"] = "Second" if command == "merge" else "Premier"
    for last in placeholders[-1].split("|"):
        arguments = [files.get(word, word) for word in (*placeholders[:-1], last)]
        assert failure_of([command, *arguments, *SHORTCUTS.get(command, [])]) is None


def promised_values():
    found = {}
    for command, name, value in dict.fromkeys([*documented_flags(), *released_flags()]):
        found.setdefault((command, name), []).append(value)
    return [pytest.param(*key, values, id=" ".join(key)) for key, values in found.items()]


@pytest.mark.parametrize(("command", "name", "values"), promised_values())
def test_each_flag_runs_with_each_value(failure_of, short_searches, command, name, values):
    for value in values:
        flags = written_out(command, name, value)
        context = settings_that_use(name, value) if command == "forecast" else SHORTCUTS.get(command, [])
        failures = []
        for inputs in inputs_for(command):
            failures.append(failure_of([*command.split(), *inputs, *context, *flags]))
            if failures[-1] is None:
                break
        assert failures[-1] is None, "\n".join(failures)


def test_the_page_names_every_command_and_flag():
    assert [found[1] for found in synopses()] == list(COMMANDS)
    flags = {name for command in (parser(), *PARSERS.values()) for name in command._option_string_actions}
    manual = {span for page in (ROOT / "docs").glob("*.md") for span in spans(page.read_text("utf-8"))}
    documented_settings = {name for name, setting in SETTINGS.items() if {name, setting} & manual}
    assert flags - {name for _, name, _ in documented_flags()} - documented_settings == set()


def test_the_python_page_names_arguments_as_the_functions_do():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    signatures = re.findall(r"^\| `([a-z_]+)\((.*?)\)`", page, re.M)
    assert signatures
    for name, arguments in signatures:
        documented = set(re.findall(r"(?:^|, )\**(\w+)", arguments))
        assert documented <= inspect.signature(getattr(engine, name)).parameters.keys(), name


def test_a_settings_first_value_is_its_default():
    rows = [row for row in table_rows() if "such as" not in row[1]]
    first = {SETTINGS[name]: values_in(said)[0] for row in rows for name, said in paired(*row) if name in SETTINGS}
    shown = {setting: read_setting(setting, text) for setting, text in first.items() if text and setting != "limits"}
    assert {"model", "level", "variance"} <= shown.keys()
    assert shown == {setting: getattr(Settings(), setting) for setting in shown}


def test_a_list_of_curves_forecasts_with_exactly_those(failure_of):
    flags = ["--model", "lifecycle", "--curves", "bass,simple-logistic,floyd", "-o", "out.popgui"]
    assert failure_of(["forecast", str(INDICATORS), *flags]) is None
    forecast = open_project(Path("out.popgui")).result.forecast
    assert forecast.settings.curves == ("bass", "simple-logistic", "floyd")
    used = {curve.label for life in forecast.fit.output(LifeCycles).products for curve in life.curves}
    assert used - set(forecast.market.names) == {"Bass", "Simple logistic", "Floyd"}
