"""Typing, pasting, renaming and deleting in the data tables."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
)

from popgui import assets
from popgui.views.page_ids import PageId
from tests.popgui.driving import press, type_into


def test_a_second_project_shows_its_own_table(sample, idle):
    sample.close_project()
    sample.files.importer.open_sample(assets.INDICATORS)
    idle()
    assert sample.views[PageId.DATA].editors["sales"].cells.index(0, 0).data() == "Jan 2022"


def test_typing_marks_bad_cells_and_can_be_undone(forecasted, qtbot, answer):
    document, data = forecasted.document, forecasted.show_view(PageId.DATA)
    editor = data.editors["sales"]
    type_into(qtbot, editor, 0, 1, "1,5")
    assert (document.market.actual[0, 0], editor.currentIndex().row()) == (1.5, 1)
    answer(press("means 1234"))
    type_into(qtbot, editor, 1, 1, "1,234")
    qtbot.waitUntil(lambda: document.market.actual[1, 0] == 1234)
    type_into(qtbot, editor, 2, 1, "lots")
    assert "not a number" in editor.cells.index(2, 1).data(Qt.ItemDataRole.ToolTipRole)
    assert "Sales, row 4, Product 1: “lots”" in data.notice.text.text()
    for _ in range(3):
        document.undo_stack.undo()
    assert (document.market.actual[:3, 0].tolist(), document.outdated_by, document.modified) == (
        [7825, 8806, 12192],
        "",
        False,
    )


def test_copy_and_paste_like_a_spreadsheet(sample, qtbot):
    editor, clipboard = sample.views[PageId.DATA].editors["sales"], QApplication.clipboard()
    editor.setCurrentIndex(editor.cells.index(136, 0))
    editor.setFocus()
    clipboard.setText("137\t2,5\n138\t1.200,5\n")
    qtbot.keyClick(editor, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert sample.document.market.sales[136:, 0].tolist() == [2.5, 1200.5]
    editor.selectAll()
    editor.copy()
    assert clipboard.text().startswith("Week\tProduct 1\t")
    editor.clearSelection()
    editor.selectRow(137)
    editor.delete_rows()
    assert sample.document.market.periods == 137


def test_renaming_and_deleting_a_product_reach_every_table(sample, answer):
    editor = sample.views[PageId.DATA].editors["sales"]
    answer(lambda dialog: (dialog.focusWidget().setText("<b>Core</b>"), dialog.accept()))
    editor.rename(2)
    assert (sample.document.market.names[1], sample.document.market.products[1].performance) == ("<b>Core</b>", 16.4)
    editor.selectColumn(2)
    editor.delete_products()
    assert len(sample.document.market.names) == 10
