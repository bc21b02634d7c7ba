"""Everything that a project holds."""

from dataclasses import dataclass, field
from pathlib import Path

from engine.analysis.attention import Refresh
from engine.core.notes import Note
from engine.files.reading.choices import ImportChoices, Pairs
from engine.planning.result import Forecast, Scope
from engine.planning.scenarios.changes import Scenario
from engine.planning.settings import Settings
from engine.planning.versions import Version
from engine.reports.base import Report
from engine.tables.cells import Table
from engine.tables.merging.conflicts import Conflict
from engine.tables.registry import Tables

NO_TABLES = Tables(Table(("Period",)))


@dataclass(frozen=True)
class OrderDays:
    """Of a list of orders: the ordinals of the `days` that its figures are made of, and of its `own_start`.

    Where it begins within a period, `carried` holds that period's sales from before.
    """

    days: tuple[int, ...] = ()
    own_start: int = 0
    carried: Tables = NO_TABLES


@dataclass(frozen=True)
class Source:
    """A file that sales came from, how it was read, and what the reading had to say. A sample or a paste has no `path`.

    The `fingerprint`, the role of each of its `columns` and the `tables` are the file's when it was last read.
    `parts` holds its sales of the products that have several names, under the name that it gave each.
    A path may be a folder's, and `more_paths` were read as one with the first.
    """

    path: str
    choices: ImportChoices = field(default_factory=ImportChoices)
    notes: tuple[Note, ...] = ()
    fingerprint: str = ""
    columns: Pairs = ()
    tables: Tables = NO_TABLES
    parts: Table = NO_TABLES.sales
    order_days: OrderDays = OrderDays()
    more_paths: tuple[str, ...] = ()

    @property
    def paths(self) -> list[Path]:
        return [Path(path) for path in (self.path, *self.more_paths) if path]


@dataclass(frozen=True)
class MergeLog:
    """What the last refresh did, in short and in `details`, and the rows of its file that it `set_aside`.

    The `conflicts` are those of all refreshes that the planner has not settled.
    """

    notes: tuple[Note, ...] = ()
    details: tuple[Note, ...] = ()
    set_aside: tuple[Note, ...] = ()
    conflicts: tuple[Conflict, ...] = ()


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


@dataclass(frozen=True)
class LastView:
    """Where the planner was on saving. The `page` is the window's name for it."""

    page: str = ""
    scope: Scope = field(default_factory=Scope)


@dataclass(frozen=True, eq=False)
class Project:
    """`unread` names what its file held beyond the parts that this release knows.

    The `sources` begin with the one that was read last, and `filed` holds what they have said, the latest word of each
    cell. `reviewed` are the keys of the findings and notes that the planner is done with. The `budget` is one of
    the `versions`, or a grid that was imported. `stock_sources` are the files that hold only stock or open orders.
    """

    tables: Tables = field(default_factory=Tables)
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()
    service_level: float = 95.0
    sources: tuple[Source, ...] = ()
    result: Result | None = None
    analyses: tuple[Analysis, ...] = ()
    unread: tuple[str, ...] = ()
    versions: tuple[Version, ...] = ()
    refresh: Refresh | None = None
    reviewed: tuple[str, ...] = ()
    filed: Tables = NO_TABLES
    merge_log: MergeLog = MergeLog()
    budget: Version | None = None
    view: LastView = field(default_factory=LastView)
    stock_sources: tuple[Source, ...] = ()

    @property
    def source(self) -> Source | None:
        """The file that was read last, or else the sample or the paste."""
        return min(self.sources, key=lambda source: not source.path, default=None)

    @property
    def source_files(self) -> list[Path]:
        return [path for source in (*self.sources, *self.stock_sources) for path in source.paths]
