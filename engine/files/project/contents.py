"""Everything that a project holds."""

from dataclasses import dataclass, field
from pathlib import Path

from engine.analysis.attention import Refresh
from engine.core.notes import Note
from engine.files.reading.choices import ImportChoices
from engine.planning.result import Forecast
from engine.planning.scenarios.changes import Scenario
from engine.planning.settings import Settings
from engine.planning.versions import Version
from engine.reports.base import Report
from engine.tables.cells import Table, Tables


@dataclass(frozen=True)
class Source:
    """The file that the sales came from, how it was read, and what the reading had to say. A sample has no `path`.

    The `fingerprint`, `events` and `overrides` are the file's own when it was last read.
    """

    path: str
    choices: ImportChoices = field(default_factory=ImportChoices)
    notes: tuple[Note, ...] = ()
    fingerprint: str = ""
    events: Table = field(default_factory=lambda: Table.blank("events"))
    overrides: Table = field(default_factory=lambda: Table.blank("overrides"))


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
    """`unread` names what its file held beyond the parts that this release knows.

    `renamings` hold a product's old and new name, and how many `versions` there were by then. `reviewed` are the keys
    of the findings that the planner has seen to since the last `refresh`.
    """

    tables: Tables = field(default_factory=Tables)
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()
    service_level: float = 95.0
    source: Source | None = None
    result: Result | None = None
    analyses: tuple[Analysis, ...] = ()
    unread: tuple[str, ...] = ()
    versions: tuple[Version, ...] = ()
    renamings: tuple[tuple[str, str, int], ...] = ()
    refresh: Refresh | None = None
    reviewed: tuple[str, ...] = ()

    @property
    def published(self) -> list[Version]:
        """The versions, with their products under today's names."""
        versions = list(self.versions)
        for old, new, count in self.renamings:
            versions[:count] = [version.with_product_renamed(old, new) for version in versions[:count]]
        return versions

    @property
    def source_files(self) -> list[Path]:
        return [Path(self.source.path)] if self.source and self.source.path else []
