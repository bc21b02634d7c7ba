import gc

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from popgui import assets
from popgui.state.tasks import Runner
from popgui.window.main_window import MainWindow
from tests.markets import write_company
from tests.popgui.driving import press

PATIENCE_MS = 120_000


@pytest.fixture(scope="session", autouse=True)
def modules_frozen():
    """The collections between tests then pass over all that was imported."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def garbage_collected_between_tests():
    """As in the application, never inside a call to Qt: freeing a widget there can wait for a lock that Qt holds."""
    gc.disable()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture
def window(qtbot):
    window = MainWindow()
    window.resize(1280, 720)
    window.show()
    yield window
    window.files.may_discard = lambda: True
    window.close()
    window.deleteLater()


@pytest.fixture
def idle(qtbot, window):
    """Wait until no task is running."""

    def idle():
        QApplication.processEvents()
        qtbot.waitUntil(lambda: not any(runner.busy for runner in window.findChildren(Runner)), timeout=PATIENCE_MS)

    return idle


@pytest.fixture
def sample(window, idle):
    window.files.importer.open_sample(assets.INTEL)
    idle()
    return window


@pytest.fixture
def forecasted(sample, idle):
    sample.panel.forecast_button.click()
    idle()
    return sample


@pytest.fixture
def answer(window):
    """Do something in the next dialog, as a user would. A failure there closes it, and fails the test.

    So does a dialog that stays open, which would otherwise hold up the whole run.
    """
    waiting, left_open = [], QTimer(interval=PATIENCE_MS, singleShot=True)

    def attend():
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            left_open.stop()
        elif waiting:
            left_open.stop()
            try:
                waiting.pop(0)(dialog)
            except BaseException:
                dialog.reject()
                raise
        elif not left_open.isActive():
            left_open.start()

    def give_up():
        dialog = QApplication.activeModalWidget()
        dialog.reject()
        raise AssertionError(f"The dialog “{dialog.windowTitle()}” was left open.")

    timer = QTimer(interval=5)
    timer.timeout.connect(attend)
    left_open.timeout.connect(give_up)
    timer.start()
    yield lambda *steps: waiting.extend(steps)
    timer.stop()
    left_open.stop()
    assert not waiting, "a dialog that was expected never opened"


@pytest.fixture
def import_and_forecast(window, idle, answer):
    def import_and_forecast(path):
        answer(press("Import"))
        window.files.open(path)
        idle()
        window.forecaster.start()
        idle()

    return import_and_forecast


@pytest.fixture
def company(window, import_and_forecast, tmp_path):
    import_and_forecast(write_company(tmp_path / "sales.csv", 46))
    return window
