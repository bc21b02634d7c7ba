"""The import dialog's lists and ticks, what it remembers, and folders."""

import pytest
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QLineEdit,
)

from engine import ImportChoices
from engine.files.reading.importing import attempt
from popgui.dialogs.importing import ImportDialog
from tests.markets import CASES
from tests.popgui.driving import choose, pick, press


def settled(dialog):
    QApplication.processEvents()
    dialog.runner.wait()
    QApplication.processEvents()
    return dialog


@pytest.fixture
def dialog_for(window):
    def dialog_for(data, **choices):
        dialog = ImportDialog(window, "a.csv", data, attempt("a.csv", data, ImportChoices(**choices)))
        dialog.show()
        return settled(dialog)

    return dialog_for


def shown(dialog):
    return [dialog.roles.choices[role].currentText() for role in ("period", "product", "sales")]


def test_the_guesses_and_the_total_show_while_a_question_is_open(dialog_for):
    dialog = dialog_for((CASES / "cancelled-orders.csv").read_bytes())
    assert (shown(dialog), dialog.import_button.isEnabled()) == (["Date", "Item", "Qty"], False)
    assert "1,045 units in all: 3 products" in dialog.extent.text()
    assert dialog.chart.isVisible()
    press("Months")(dialog)
    press("Draft: 13 rows with 115 units")(settled(dialog))
    assert settled(dialog).extent.text().startswith("1,160 units")
    assert dialog.import_button.isEnabled()


def test_each_list_passes_its_role_to_another_column(dialog_for):
    dialog = dialog_for((CASES / "units-heading-pt.csv").read_bytes(), roll_up="month")
    pick(dialog.roles.choices["region"], None)
    assert settled(dialog).attempt.imported.market.regions == ()
    pick(dialog.roles.choices["product"], "Loja")
    assert set(settled(dialog).attempt.imported.market.names) == {"Sul", "Norte"}
    pick(dialog.roles.choices["sales"], "Preco Unitario")
    assert shown(settled(dialog)) == ["Data", "Loja", "Preco Unitario"]


def test_the_size_of_a_box_can_be_typed(dialog_for, qtbot):
    lines = (",".join(line.split(",")[:4]) for line in (CASES / "mixed-uom.csv").read_text().splitlines())
    dialog = dialog_for("\n".join(lines).encode(), roll_up="month")
    qtbot.keyClicks(dialog.doubts.findChild(QLineEdit), "12")
    qtbot.waitUntil(lambda: dialog.extent.text().startswith("7,136 units"))


def test_a_reading_is_remembered_for_the_same_headings(window, idle, answer, tmp_path):
    window.files.may_discard = lambda: True
    seen = []

    def by_shop(dialog):
        press("Months")(settled(dialog)) if dialog.attempt.error else dialog.choose(roll_up="month")
        pick(settled(dialog).roles.choices["product"], "Loja")
        press("Import")(settled(dialog))

    def afresh(dialog):
        seen.append((shown(settled(dialog))[1], dialog.attempt.choices.roll_up, dialog.reason.isVisible()))
        press("Start Over")(dialog)
        press("Import")(settled(dialog))

    for number, action in enumerate((by_shop, afresh, afresh)):
        (path := tmp_path / f"{number}x.csv").write_bytes((CASES / "units-heading-pt.csv").read_bytes())
        answer(action)
        window.files.open(path)
        idle()
    assert seen == [("Loja", "month", True), ("Produto", None, False)]


def test_a_refresh_picks_up_a_new_file_in_the_folder(window, idle, answer, tmp_path, monkeypatch):
    def write(month):
        (folder / f"Sales 2024-{month:02}.csv").write_text(f"Product,Units\nHub,{100 + month % 2}\nLock,{50 - month}")

    (folder := tmp_path / "exports").mkdir()
    for month in range(1, 6):
        write(month)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    answer(press("Import"))
    choose(window, "file.import_folder")
    idle()
    write(6)
    choose(window, "file.refresh")
    idle()
    assert (window.document.name, window.document.market.sales[-1].tolist()) == ("exports", [100, 44])
    assert window.refresh_notice.text.text().startswith("1 new period.")


def test_the_import_dialog_asks_and_takes_roles(window, idle, answer):
    def settle(dialog):
        assert not dialog.import_button.isEnabled()
        press("means 1234")(dialog)
        dialog.runner.wait()
        dialog.raw.setCurrentIndex(dialog.raw.cells.index(1, 2))
        pick(dialog.role, "ignore")
        dialog.runner.wait()
        dialog.import_button.click()

    QApplication.clipboard().setText("Year\tA\tB\n2020\t1,234\t4\n2021\t2,345\t9\n2022\t1,101\t5\n")
    answer(settle)
    window.files.importer.paste()
    idle()
    assert window.document.market.sales.tolist() == [[1234], [2345], [1101]]
