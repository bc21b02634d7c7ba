"""Choose the budget: pin a published version, or import a grid of figures."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu, QWidget

from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.progress import Progress
from engine.files.reading.formats.bundles import Content, read_content
from engine.files.reading.importing import Attempt
from engine.planning.versions import Version
from engine.workflow.budgeting import read_budget, with_budget_from
from popgui.actions.importing import SHEETS
from popgui.dialogs.importing import ImportDialog
from popgui.state.document import Document
from popgui.state.tasks import Runner
from popgui.widgets.controls import ask, choose_file, tell
from popgui.widgets.menu_items import add_action, with_id


def budget_menu(parent: QWidget, document: Document) -> QMenu:
    menu = QMenu("B&udget", parent)
    with_id("budget", menu.menuAction())
    runner = Runner(menu)
    runner.failed.connect(partial(tell, parent))

    def pin(version: Version | None) -> None:
        document.edit("Budget", budget=version)

    def fill() -> None:
        menu.clear()
        versions, budget = document.project.versions, document.project.budget
        is_imported = budget is not None and (budget.name, budget.published) not in [
            (version.name, version.published) for version in versions
        ]
        for number, version in enumerate([*versions[::-1], *([budget] if budget and is_imported else []), None]):
            text = f"“{version.name}”".replace("&", "&&") if version else "No Budget"
            action = add_action(menu, f"budget.{number + 1 if version else 'none'}", text, partial(pin, version))
            action.setCheckable(True)
            action.setChecked((version and version.name) == (budget and budget.name))
        if not versions:
            with_id("budget.hint", menu.addAction("Publish a version to pin it here")).setEnabled(False)
        menu.addSeparator()
        add_action(menu, "budget.import", "&Import a Budget…", partial(_import, parent, document, runner)).setEnabled(
            document.forecast is not None
        )

    menu.aboutToShow.connect(fill)
    return menu


def _import(parent: QWidget, document: Document, runner: Runner) -> None:
    def read(path: Path, _: Progress) -> tuple[Path, Content, Attempt]:
        data = read_content(path)
        return path, data, read_budget(path.name, data)

    if path := choose_file(parent, "Import a Budget", SHEETS):
        runner.start(partial(read, path), lambda outcome: _confirm(parent, document, *outcome))


def _confirm(parent: QWidget, document: Document, path: Path, data: Content, read: Attempt) -> None:
    if read.sheet is None and not isinstance(read.error, Question | UnreadableTable):
        tell(parent, str(read.error))
        return
    dialog = ImportDialog(
        parent, path.name, data, read, "These figures become the budget. Your sales stay as they are."
    )
    accepted, read = dialog.exec(), dialog.attempt
    dialog.deleteLater()
    if not (accepted and document.forecast):
        return
    question = Question("Is this budget in units or in revenue?", "budget", {"units": "Units", "revenue": "Revenue"})
    if measure := "units" if document.forecast.prices is None else ask(parent, question):
        try:
            document.edit_to(
                "Import a Budget", with_budget_from(document.project, read, path.stem, measure == "revenue")
            )
        except InputError as error:
            tell(parent, str(error))
