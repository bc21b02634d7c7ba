"""Where F1 opens the manual, for each view and each dialog."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from popgui.actions.publishing import PublishDialog
from popgui.dialogs.event import EventDialog
from popgui.dialogs.grid_edits import GridEditsDialog
from popgui.dialogs.help import GUIDE, show_help
from popgui.dialogs.identity import MergeDialog, RenameDialog
from popgui.dialogs.importing import ImportDialog
from popgui.dialogs.merge_log import MergeLogDialog
from popgui.dialogs.products import PlannedProductDialog
from popgui.dialogs.stock_columns import StockColumnsDialog
from popgui.views.page_ids import PageId
from popgui.window.pages import Pages

# A view that is not listed takes the topic of its tab, and a dialog that of the view behind it.
OF_PAGES = {
    PageId.DATA: "guide/sales",
    PageId.REVIEW: "guide/review#see-how-you-did",
    PageId.ATTENTION: "guide/review",
    PageId.ITEMS: "guide/forecast#where-to-look-first",
    PageId.FORECAST: "guide/forecast",
    PageId.WORKSHEET: "guide/adjust",
    PageId.PLAN: "guide/launches#peaks-totals-and-capacity",
    PageId.ROADMAP: "guide/launches#the-roadmap",
    PageId.SCENARIOS: "guide/launches#what-if",
    PageId.SUPPLY: "guide/orders",
    PageId.TRANSITIONS: "guide/orders#the-end-of-a-product",
    PageId.RESOURCES: "guide/orders#shared-lines-and-suppliers",
    PageId.ORDER_REPLAY: "guide/orders#would-it-have-worked",
    PageId.ANALYSIS: "models",
    PageId.STUDIES: "studies",
}
OF_DIALOGS: dict[type, str] = {
    ImportDialog: "guide/sales",
    MergeLogDialog: "guide/sales#next-month",
    RenameDialog: "guide/sales#tidy-the-products",
    MergeDialog: "guide/sales#tidy-the-products",
    EventDialog: "guide/review#say-what-happened",
    PublishDialog: "guide/adjust#publish",
    GridEditsDialog: "guide/adjust#send-it-to-colleagues",
    PlannedProductDialog: "guide/launches",
    StockColumnsDialog: "guide/orders#enter-the-stock",
}


class HelpKey(QObject):
    """A dialog blocks the window's keys and all its other children, so it gets an F1 and a manual of its own."""

    def __init__(self, window: QWidget, pages: Pages) -> None:
        super().__init__(window)
        self._window, self._pages = window, pages
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._offer_in_dialog)

    def show_help(self) -> None:
        dialog = QApplication.activeModalWidget()
        show_help(dialog or self._window, OF_DIALOGS.get(type(dialog)) or self._topic_of_the_view())

    def _topic_of_the_view(self) -> str:
        if not self._pages.isVisible():
            return GUIDE[0]
        return OF_PAGES.get(self._pages.current_page) or OF_PAGES[self._pages.current_tab]

    def _offer_in_dialog(self) -> None:
        dialog = QApplication.activeModalWidget()
        if dialog is None or isinstance(dialog, (QMessageBox, QFileDialog)):
            return
        if not dialog.findChild(QShortcut, "help", Qt.FindChildOption.FindDirectChildrenOnly):
            QShortcut(QKeySequence.StandardKey.HelpContents, dialog, self.show_help).setObjectName("help")
