"""The list in which the project's service level is chosen."""

from popgui.state.document import Document
from popgui.widgets.controls import Choice

_LEVELS = (50.0, 70.0, 80.0, 85.0, 90.0, 95.0, 97.5, 98.0, 99.0, 99.5)


class ServiceLevel(Choice):
    def __init__(self, document: Document, explanation: str) -> None:
        super().__init__("Service level", explanation=explanation)
        self._document = document
        self.activated.connect(lambda: document.edit("Service Level", service_level=self.value))

    def follow(self) -> None:
        chosen = self._document.project.service_level
        self.offer({level: f"{level:g}%" for level in sorted({*_LEVELS, chosen})})
        self.value = chosen
