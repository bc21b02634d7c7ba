"""A save loses no published version and no input, and keeps the file that it replaces."""

import errno
import os
import stat
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from engine.core.errors import InputError, SaveError
from engine.files.guards import fingerprint
from engine.files.project import storage
from engine.files.project.contents import Project, Source
from engine.files.project.storage import backup_of, open_project, save_project
from engine.workflow.publishing import new_version
from engine.workflow.saving import save_safely
from tests.markets import ROOT


@pytest.fixture(scope="module")
def published():
    project = open_project(ROOT / "tests" / "projects" / "v2-portfolio.popgui")
    return replace(project, versions=(new_version(replace(project, versions=()), "Budget"),))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.popgui"


def files_beside(path):
    return {file.name: file.read_bytes() for file in path.parent.iterdir() if file.is_file()}


def refusal(project, path, known_fingerprint=None):
    """The message, once it is sure that no file has changed."""
    before = files_beside(path)
    with pytest.raises(SaveError) as refused:
        save_safely(project, path, known_fingerprint)
    assert files_beside(path) == before
    return str(refused.value)


def test_another_projects_versions_are_not_saved_over(published, path):
    save_safely(published, path)
    assert "plan.popgui holds published versions that would be lost: Budget." in refusal(Project(), path)


@pytest.mark.parametrize("part", ["published", "final", "baseline", "upper", "start", "final_shares"])
def test_a_namesake_is_not_the_same_version(published, path, part):
    save_safely(published, path)
    (version,) = published.versions
    unlike = {"published": "2001-01-01", "final_shares": None}
    other = unlike[part] if part in unlike else getattr(version, part) + 1
    namesake = replace(published, versions=(replace(version, **{part: other}),))
    assert "other figures under Budget" in refusal(namesake, path)


def test_a_project_that_holds_the_versions_may_replace_the_file(published, path):
    save_safely(published, path)
    save_safely(replace(published, versions=(*published.versions, new_version(published, "Later"))), path)
    assert [version.name for version in open_project(path).versions] == ["Budget", "Later"]


def test_a_newer_popguis_file_is_not_replaced(path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(storage, "VERSION", storage.VERSION + 1)
        save_project(Project(), path)
    assert "newer PopGUI" in refusal(Project(), path)


def test_the_file_is_opened_only_if_it_is_not_the_known_one(published, path, monkeypatch):
    known = save_safely(Project(), path)
    with monkeypatch.context() as unopenable:
        unopenable.setattr("engine.workflow.saving.open_project", lambda _: pytest.fail("the file was opened"))
        assert save_safely(published, path, known) == fingerprint(path)
    assert "would be lost" in refusal(Project(), path, known)


def test_one_earlier_save_is_kept(path):
    save_safely(Project(service_level=70.0), path)
    assert list(files_beside(path)) == ["plan.popgui"]
    for level in (80.0, 90.0):
        save_safely(Project(service_level=level), path)
    levels = {name: open_project(path.with_name(name)).service_level for name in files_beside(path)}
    assert levels == {"plan.popgui": 90, "plan.popgui.bak": 80}
    assert "is a backup" in refusal(Project(), backup_of(path))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such permissions")
def test_the_backup_is_as_private_as_the_project(path):
    save_safely(Project(), path)
    path.chmod(0o600)
    save_safely(Project(), path)
    assert stat.S_IMODE(backup_of(path).stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("owner", "step", "earlier_saves", "failing_call", "of_the_backup"),
    [
        (os, "fsync", 2, 1, False),
        (os, "fsync", 2, 2, True),
        (Path, "replace", 2, 1, True),
        (Path, "replace", 2, 2, True),
        (Path, "replace", 2, 3, False),
        (Path, "replace", 1, 2, False),
    ],
)
def test_a_failure_at_any_step_loses_neither_file(
    path, monkeypatch, owner, step, earlier_saves, failing_call, of_the_backup
):
    for number in range(earlier_saves):
        save_safely(Project(service_level=70.0 + number), path)
    calls, real = [], getattr(owner, step)

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise OSError(errno.ENOSPC, "")
        return real(*arguments)

    monkeypatch.setattr(owner, step, failing)
    message = refusal(Project(), path)
    assert ("the disk is full" in message, "since its backup" in message) == (True, of_the_backup)


def test_a_folder_in_the_backups_place_fails_the_save(path):
    save_safely(Project(), path)
    backup_of(path).mkdir()
    assert "plan.popgui.bak could not be written: a folder has that name" in refusal(Project(service_level=70.0), path)


@pytest.mark.parametrize("name", ["plan.popgui", "plan.popgui.bak"])
def test_neither_the_project_nor_its_backup_replaces_the_sales(path, name):
    save_safely(Project(), path)
    (sales := path.with_name(name)).write_text("Year,A\n2020,1\n")
    assert "an input file of this project" in refusal(Project(sources=(Source(str(sales)),)), path)


@pytest.mark.parametrize("remains", [b"", b"PK half a zip"])
def test_a_damaged_project_leads_to_its_backup(published, path, remains):
    path.write_bytes(remains)
    with pytest.raises(InputError, match=r"damaged.*left as it is\.$"):
        open_project(path)
    for _ in range(2):
        save_safely(published, path)
    path.write_bytes(remains)
    with pytest.raises(InputError, match=r"damaged.*plan\.popgui\.bak"):
        open_project(path)
    assert "plan.popgui.bak holds published versions" in refusal(Project(), path)
    save_safely(open_project(backup_of(path)), path)
    assert [version.name for version in open_project(path).versions] == ["Budget"]
