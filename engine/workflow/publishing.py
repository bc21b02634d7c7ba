"""Publish a version of the forecast."""

from datetime import date

from engine.core.errors import InputError
from engine.core.notes import Note, about_planning, numbered
from engine.files.project.contents import Project
from engine.planning.versions import Version, is_hindsight, version_of
from engine.tables.cells import name_key


def suggested_name(project: Project) -> str:
    """The first period of the forecast."""
    assert project.result
    period = project.result.forecast.market.timeline.named(project.result.forecast.cutoff)
    taken = {name_key(version.name) for version in project.versions}
    return next(name for name in numbered(period) if name_key(name) not in taken)


def new_version(project: Project, name: str) -> Version:
    """The project's forecast, as of today."""
    assert project.result
    if not name.strip():
        raise InputError("Give the version a name.")
    if any(name_key(version.name) == name_key(name) for version in project.versions):
        raise InputError(f"There is already a version “{name}”, and it cannot be changed. Choose another name.")
    return version_of(project.result.forecast, name.strip(), date.today().isoformat())


def cautions_on_publishing(project: Project) -> list[Note]:
    assert project.result
    forecast = project.result.forecast
    cautions = [note for _, note in forecast.overridden.unmet[:1]] if forecast.overridden else []
    if is_hindsight(forecast):
        cautions.insert(0, about_planning.hindsight(forecast.market.timeline.named(forecast.cutoff)))
    return cautions
