"""Everything that a project holds."""

from dataclasses import dataclass, field
from pathlib import Path

from engine.core.notes import Note
from engine.files.reading.choices import ImportChoices
from engine.planning.changes import Scenario
from engine.planning.result import Forecast
from engine.planning.settings import Settings
from engine.reports.base import Report
from engine.tables.cells import Tables


@dataclass(frozen=True)
class Source:
    """The file that the sales came from, how it was read, and what the reading had to say."""

    path: str
    choices: ImportChoices = field(default_factory=ImportChoices)
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Result:
    """A forecast and the tables that it was made from."""

    forecast: Forecast
    tables: Tables


@dataclass(frozen=True, eq=False)
class Analysis:
    """A comparison or the like, under the `key` of its view. It is `stale` once the data have changed."""

    key: str
    report: Report
    stale: bool = False


@dataclass(frozen=True, eq=False)
class Project:
    """`unread` names what its file held beyond the parts that this release knows."""

    tables: Tables = field(default_factory=Tables)
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()
    service_level: float = 95.0
    source: Source | None = None
    result: Result | None = None
    analyses: tuple[Analysis, ...] = ()
    unread: tuple[str, ...] = ()

    @property
    def source_files(self) -> list[Path]:
        return [Path(self.source.path)] if self.source else []
