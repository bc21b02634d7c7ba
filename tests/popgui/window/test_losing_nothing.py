"""The ways in which work or a source file could be lost, and what the locale does to numbers."""

import csv
import json
import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import QLocale, QObject, QRect, Qt
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import (
    QApplication,
    QMessageBox,
)

from engine import ImportChoices, InputError
from engine.files.project.storage import open_project, save_project
from engine.files.reading.importing import attempt
from engine.tables.text.numbers import for_editing
from engine.workflow.publishing import new_version
from popgui import assets, preferences
from popgui.assets import state_folder
from popgui.dialogs.importing import ImportDialog
from popgui.views.page_ids import PageId
from popgui.widgets.controls import number_in
from popgui.window import crash_report
from popgui.window.file_opening import FileOpener
from popgui.window.main_window import MainWindow
from tests.markets import CASES, INTEL
from tests.popgui.driving import choose, press, type_into


@pytest.fixture
def german():
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(QLocale.system())


@pytest.fixture
def imported(window, idle, tmp_path):
    (path := tmp_path / "sales.xlsx").write_bytes(INTEL.read_bytes())
    window.files.open(path)
    idle()
    window.forecaster.start_with("flat")
    idle()
    return path


def test_an_export_never_replaces_the_source(window, idle, imported):
    (link := imported.with_name("other name.xlsx")).hardlink_to(imported)
    for path in (imported, link):
        window.files.exporter.export_to(path)
        idle()
    assert imported.read_bytes() == INTEL.read_bytes()
    assert "an input file of this project" in window.findChild(QMessageBox).text()


@pytest.mark.parametrize(("button", "kept"), [("Cancel", 70), ("Save Over It", 90)])
def test_a_save_does_not_silently_replace_another(window, imported, answer, tmp_path, button, kept):
    path = tmp_path / "plan.popgui"
    assert window.files.save_to(path)
    assert window.files.save(), "its own save is no conflict"
    save_project(replace(open_project(path), service_level=70.0), path)
    window.document.edit("Service Level", service_level=90.0)
    answer(press(button))
    assert window.files.save() == (kept == 90)
    assert open_project(path).service_level == kept


@pytest.mark.parametrize("way", ["Save As", "Save Over It"])
def test_no_save_destroys_published_versions(window, imported, answer, tmp_path, monkeypatch, way):
    path, project = tmp_path / "plan.popgui", window.document.project
    assert window.files.save_to(path if way == "Save Over It" else tmp_path / "mine.popgui")
    save_project(replace(project, versions=(new_version(project, "Budget"),)), path)
    before = path.read_bytes()
    window.document.edit("Service Level", service_level=90.0)
    if way == "Save As":
        monkeypatch.setattr("popgui.actions.projects.choose_target", lambda *_: path)
        choose(window, "file.save_as")
    else:
        answer(press("Save Over It"))
        choose(window, "file.save")
    assert "would be lost: Budget" in window.findChildren(QMessageBox)[-1].text()
    assert (path.read_bytes(), window.document.modified) == (before, True)


def test_a_backup_opens_and_is_then_saved_under_a_new_name(window, idle, imported, tmp_path, monkeypatch):
    backup, restored = tmp_path / "plan.popgui.bak", tmp_path / "restored.popgui"
    for level in (70.0, 80.0):
        window.document.edit("Service Level", service_level=level)
        assert window.files.save_to(tmp_path / "plan.popgui")
    window.files.open(backup)
    idle()
    assert (window.document.name, window.document.project.service_level) == ("plan backup", 70)
    window.document.edit("Service Level", service_level=90.0)
    monkeypatch.setattr("popgui.actions.projects.choose_target", lambda *_: restored)
    choose(window, "file.save")
    assert [open_project(file).service_level for file in (backup, restored)] == [70, 90]


def test_it_starts_whatever_state_was_left_behind(qtbot, tmp_path, monkeypatch):
    (good := tmp_path / "good.csv").write_text("x")
    preferences.store().setValue("recent", f"{tmp_path / ('x' * 5000)}\n{tmp_path}/a\0b\n{good}")
    (folder := state_folder() / "recovery").mkdir(parents=True)
    (folder / "gone.popgui").symlink_to(tmp_path / "nowhere")
    (folder / "odd.popgui").write_text("x")
    (folder / "odd.json").write_text(json.dumps(7))
    window = MainWindow()
    window.show()
    assert (preferences.recent_files(), [orphan.name for orphan in window.recovery.orphans()]) == ([good], ["Untitled"])
    window.close()


def test_a_point_typed_in_germany_is_asked_about(german, sample, qtbot, answer):
    editor = sample.show_view(PageId.DATA).editors["sales"]
    answer(press("means 1500"))
    type_into(qtbot, editor, 0, 1, "1.500")
    qtbot.waitUntil(lambda: sample.document.market.actual[0, 0] == 1500)
    type_into(qtbot, editor, 1, 1, "2,5")
    assert sample.document.market.actual[1, 0] == 2.5
    with pytest.raises(InputError, match=r"Write 1\.5 or 1500"):
        number_in("1.500", "Lifetime volume")
    assert number_in(for_editing(1.234), "Price") == 1.234


def test_csv_suits_the_users_excel(german, window, idle, imported, tmp_path):
    window.files.exporter.export_to(path := tmp_path / "out.csv")
    idle()
    last = list(csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=";"))[-1]
    assert float(last[4].replace(",", ".")) == window.document.forecast.predicted[-1, -1]
    assert "." not in "".join(last)


def test_pasting_into_a_new_table_works_at_once(window, idle, qtbot):
    window.files.new()
    QApplication.clipboard().setText("Year\tAlpha\tBeta\n2020\t50\t\n2021\t90\t4\n2022\t30\t70\n")
    qtbot.keyClick(window.focusWidget(), Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    idle()
    assert (window.document.market.names, window.document.market.periods) == (("Alpha", "Beta"), 3)


def test_a_refresh_shows_what_it_newly_leaves_out(window, idle, answer, tmp_path):
    rows = ["2019,50,7", "2020,90,30", "2021,30,70"]
    (path := tmp_path / "a.csv").write_text("\n".join(["Year,Alpha,Revenue", *rows]))
    answer(press("Import"))
    window.files.open(path)
    idle()
    window.files.importer.refresh()  # The same warning needs no second look.
    idle()
    path.write_text("\n".join(["Year,Alpha,Revenue,Beta share", *(f"{row},0.{row[-1]}5" for row in rows)]))
    said = []
    answer(lambda dialog: (said.extend(doubt.text for doubt in dialog.doubts.doubts), dialog.reject()))
    window.files.importer.refresh()
    idle()
    assert "Beta share" in " ".join(said)


def test_each_candidate_can_be_previewed_on_a_small_screen(window, monkeypatch):
    """1920 × 1080 at 200%, less a task bar."""
    screen = QRect(0, 0, 960, 500)
    monkeypatch.setattr(type(window.screen()), "availableSize", lambda _: screen.size())
    data = (CASES / "category-before-model.csv").read_bytes()
    dialog = ImportDialog(window, "a.csv", data, attempt("a.csv", data, ImportChoices()))
    dialog.show()
    for words, product in (("vehicle_category: Scooter", "Scooter"), ("maker: Kestrel", "Kestrel")):
        QApplication.processEvents()
        press(words)(dialog)
        dialog.runner.wait()
        assert dialog.reading.cells.headings[1] == product
    dialog.more.click()
    QApplication.processEvents()
    assert screen.contains(dialog.rect())
    assert dialog.layout().minimumSize().boundedTo(dialog.size()) == dialog.layout().minimumSize()


def test_a_file_that_the_system_passes_as_an_event_is_opened(qapp, tmp_path):
    opened, receiver = [], QObject()
    FileOpener(receiver, opened.append)
    qapp.sendEvent(receiver, QFileOpenEvent(str(tmp_path / "a.popgui")))
    assert opened == [tmp_path / "a.popgui"]


@pytest.mark.parametrize(("button", "closes"), [("Cancel", False), ("Discard", True)])
def test_closing_asks_about_unsaved_edits(sample, answer, button, closes):
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    answer(lambda box: box.button(QMessageBox.StandardButton[button]).click())
    assert sample.close() == closes


def test_a_failed_save_keeps_the_work_unsaved(sample, tmp_path):
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    assert not sample.files.save_to(tmp_path / "missing" / "a.popgui")
    assert "folder does not exist" in sample.findChild(QMessageBox).text()
    assert sample.document.modified


def test_an_unexpected_error_is_shown_and_logged_and_the_work_survives(sample, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    crash_report.install(sample, sample.recovery.save_now)
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    sys.excepthook(ZeroDivisionError, ZeroDivisionError("a fault"), None)
    assert "Your work is still here" in sample.findChild(QMessageBox).text()
    assert "ZeroDivisionError: a fault" in assets.log_path().read_text()
    assert list(tmp_path.glob("state/recovery/*.popgui"))
