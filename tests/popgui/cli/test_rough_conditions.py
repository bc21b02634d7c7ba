"""Closed pipes, full disks, Ctrl-C, old encodings and bad caches, each in a real process."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from popgui.launch import main
from tests.markets import INTEL, ROOT

POPGUI = [sys.executable, str(ROOT / "main.py")]
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and /proc")


def run_in_a_process(*arguments, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [*POPGUI, *map(str, arguments)], stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment
    )


@pytest.mark.parametrize("arguments", [["inspect", INTEL], ["--help"]])
def test_a_closed_pipe_is_no_error(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = run_in_a_process(*arguments, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


@only_linux
def test_a_full_disk_gives_one_message():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = run_in_a_process("inspect", INTEL, stdout=full)
    assert (done.returncode, done.stderr) == (2, b"popgui: The output could not be written: the disk is full.\n")


@pytest.fixture
def foreign_names(tmp_path):
    (path := tmp_path / "a.csv").write_text("Year,新製品,Žižka\n2020,5,1\n2021,9,x y z\n2022,4,8\n", "utf-8")
    return path


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_names_survive_a_legacy_encoding(foreign_names, encoding):
    done = run_in_a_process("inspect", foreign_names, "--role", "C=ignore", PYTHONIOENCODING=encoding)
    assert "新製品" in done.stdout.decode()


def test_a_message_in_ascii_has_plain_quotation_marks(foreign_names):
    assert b'"x y z" is not a number' in run_in_a_process("inspect", foreign_names, PYTHONIOENCODING="ascii").stderr


@only_linux
def test_ctrl_c_stops_the_workers_without_a_traceback():
    endless = ["forecast", INTEL, "--model", "bass", "--estimator", "genetic", "--repeats", 5000]
    process = subprocess.Popen(
        [*POPGUI, *map(str, endless)],
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A shell's background job ignores Ctrl-C, and so would all that it starts.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    while len(os.sched_getaffinity(0)) > 1 and len(children.read_text().split()) < 2 and process.poll() is None:
        time.sleep(0.05)
    time.sleep(0.3)
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=120)[1], process.returncode) == (b"", 130)


def test_a_damaged_or_unwritable_kernel_cache_only_costs_time(tmp_path):
    (sales := tmp_path / "a.csv").write_text("Year,A\n2018,5\n2019,19\n2020,30\n2021,22\n2022,9\n")
    cache = tmp_path / "cache"

    def forecast():
        done = run_in_a_process(
            "forecast", sales, "--model", "bass", "--estimator", "genetic", "--json", NUMBA_CACHE_DIR=str(cache)
        )
        return done.returncode, done.stderr, done.stdout

    first = forecast()
    (code,) = cache.rglob("*.nbc")
    intact = code.read_bytes()
    code.write_bytes(intact[:500] + bytes(2000) + intact[2500:])
    assert forecast() == first
    assert bytes(2000) not in code.read_bytes(), "it is compiled and cached anew"
    for path in list(cache.rglob("*.nb[ic]")):
        path.unlink()
        path.mkdir()
    assert forecast() == first
    assert first[:2] == (0, b"")


def test_no_output_replaces_the_sales(tmp_path, capsys):
    (sales := tmp_path / "sales.xlsx").write_bytes(INTEL.read_bytes())
    project, template = str(tmp_path / "a.popgui"), str(tmp_path / "blank.xlsx")
    assert main(["forecast", str(sales), "--model", "flat", "-o", project]) == 0
    assert [main(["forecast", project, "-o", str(sales)]), main(["template", str(sales)])] == [2, 2]
    assert [main(["template", template]), main(["template", template])] == [0, 0]
    assert sales.read_bytes() == INTEL.read_bytes()
