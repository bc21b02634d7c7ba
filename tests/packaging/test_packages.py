"""The built executable and the wheel, each used from another folder. Set POPGUI_EXECUTABLE to run these."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from engine.models.registry import MODELS
from tests.markets import INTEL, ROOT

EXECUTABLE = os.environ.get("POPGUI_EXECUTABLE", "")
pytestmark = pytest.mark.skipif(not EXECUTABLE, reason="run python dev.py build, and set POPGUI_EXECUTABLE")


def run(*command, **options):
    return subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the application never got there"
        time.sleep(0.3)
    return result


def bundled(pattern):
    return list(Path(EXECUTABLE).parents[2 if sys.platform == "darwin" else 0].rglob(pattern))


def test_the_bundle_is_trimmed():
    assert sum(path.lstat().st_size for path in bundled("*")) < 450 * 2**20
    assert bundled("*readline*") == bundled("*llvmlite*") == bundled("imageformats") == []


@pytest.mark.parametrize("text", ["LGPL-3.txt", "GPL-3.txt", "python/LICENSE*", "popgui/LICENSE", "numba/*"])
def test_the_licences_are_shipped(text):
    assert bundled(f"licences/{text}")


@pytest.mark.parametrize(
    "flags",
    [
        ["--model", "population", "--fit-until", 120],
        ["--model", "non-uniform"],
        ["--model", "lifecycle"],
        ["--model", "bass", "--estimator", "genetic"],
    ],
)
def test_the_shipped_kernels_give_the_checkouts_results_and_compile_nothing(tmp_path, flags):
    arguments, cache = ["forecast", INTEL, *flags, "--json"], tmp_path / "kernels"
    ours = run(EXECUTABLE, *arguments, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)})
    theirs = run(sys.executable, ROOT / "main.py", *arguments)
    assert json.loads(ours)["fit"]["rmse"] == pytest.approx(json.loads(theirs)["fit"]["rmse"], rel=1e-3)
    assert not cache.exists()


@pytest.mark.skipif(not shutil.which("update-desktop-database"), reason="needs a Linux desktop's tools")
def test_projects_become_a_file_type_that_popgui_opens(tmp_path):
    run("sh", Path(EXECUTABLE).with_name("add-to-menu.sh"), env=os.environ | {"XDG_DATA_HOME": str(tmp_path)})
    assert "application/x-popgui:*.popgui" in (tmp_path / "mime" / "globs2").read_text()
    assert "application/x-popgui=popgui.desktop" in (tmp_path / "applications" / "mimeinfo.cache").read_text()
    assert f'Exec="{EXECUTABLE}" %f' in (tmp_path / "applications" / "popgui.desktop").read_text()


def test_worker_processes_and_the_other_models_work(tmp_path):
    tables = json.loads(run(EXECUTABLE, "compare", INTEL, "--estimator", "genetic", "--json", cwd=tmp_path))["tables"]
    assert [row[1] > 0 for row in tables[0]["rows"]] == [True] * len(MODELS)


def test_a_long_order_list_is_read(tmp_path):
    lines = [f"2025-{1 + line % 12:02}-{1 + line % 23:02},Item {line % 5},2" for line in range(60_000)]
    (tmp_path / "orders.csv").write_text("\n".join(["Date,Product,Units", *lines]))
    found = json.loads(run(EXECUTABLE, "inspect", "orders.csv", "--duplicates", "sum", "--json", cwd=tmp_path))
    assert [product["total"] for product in found["products"]] == [24_000] * 5


@pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")
def test_the_main_job_in_the_real_window(tmp_path):
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24"], stdout=subprocess.PIPE, text=True
    )
    screen = os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
    application = subprocess.Popen([EXECUTABLE, INTEL], cwd=tmp_path, env=screen)

    def press(title, *keys):
        """Type in the window with this title, if it is there."""
        search = subprocess.run(
            ["xdotool", "search", "--onlyvisible", "--name", title], env=screen, capture_output=True, text=True
        )
        if found := search.stdout.split():
            run("xdotool", "windowfocus", "--sync", found[0], "sleep", 0.3, *keys, env=screen)
        return found

    def export_dialog():
        """Export is refused until the forecast is there, so ask until its dialog opens."""
        if not (found := press("Export Forecast", "key", "ctrl+a")):
            press("intel-extreme", "key", "ctrl+e", "sleep", 1)
        return found

    try:
        until(lambda: press("intel-extreme", "key", "F5"))
        until(export_dialog)
        press("Export Forecast", "type", tmp_path / "forecast.xlsx")
        press("Export Forecast", "key", "Return")
        until((tmp_path / "forecast.xlsx").exists)
        assert list(openpyxl.load_workbook(tmp_path / "forecast.xlsx")["Forecast"].values)[-1][:2] == (
            "216",
            "Product 11",
        )
        assert application.poll() is None
        assert not (tmp_path / "state" / "popgui.log").exists()
    finally:
        for process in (application, server):
            process.terminate()
            process.communicate()


@pytest.mark.skipif(not importlib.util.find_spec("pip"), reason="needs pip")
def test_a_wheel_works_outside_the_checkout(tmp_path):
    run(sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", tmp_path / "site", ROOT)
    code = (
        "from popgui.assets import *; from popgui.launch import main;"
        "assert 'site' in ICON.parts and ICON.exists() and (DOCS / 'data.md').exists();"
        "main(['forecast', str(INTEL.path), '--json'])"
    )
    found = run(sys.executable, "-c", code, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    assert json.loads(found)["rows"][-1]["step"] == 216
