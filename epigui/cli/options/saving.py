"""`--save`: writes a project, and keeps the work that the file already holds."""

import shutil
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Annotated

from epigui.cli.console import warn
from epigui.cli.options.declaring import general_option
from epigui.engine.events import LONGEST_NAME
from epigui.engine.project import MAX_BRANCHES, Project
from epigui.errors import InputError, quoted
from epigui.experiments.experiment import Experiment
from epigui.experiments.keeping import check_room, with_experiments
from epigui.files.atomic import replacing
from epigui.files.projects import Document, fingerprint_of, read_project, write_project

OVERWRITE_HELP = "Replace the file that --save names. By default its other branches and experiments are kept."
Overwrite = Annotated[bool, general_option(None, OVERWRITE_HELP, "--overwrite")]
_CURE = "Save under another name, or add --overwrite."
_ROOM_FOR_A_SUFFIX = 20


class SaveTarget:
    """The file to save to. It is read before the work begins, so that one with no room is refused at once."""

    def __init__(self, path: Path, project: Project, source: Document | None, overwrite: bool) -> None:
        """`project` is what the command made of its `source`."""
        self._path = path
        self._project = project
        self._source = source or Document(project)
        self._fingerprint = fingerprint_of(path)
        self._held = None if overwrite else self._read()
        self._told: list[str] = []
        self._with_held_branches(project)

    @property
    def experiments(self) -> list[Experiment]:
        return with_experiments(
            self._held.all_experiments if self._held else (), *self._source.all_experiments
        )

    def check_room(self, planned: Experiment) -> None:
        check_room(self.experiments, planned)

    def write(self, project: Project, *done: Experiment) -> None:
        # A window or another command may have saved meanwhile.
        if fingerprint_of(self._path) != self._fingerprint:
            self._held = self._read()
        whole = self._with_held_branches(project)
        document = Document(whole, self._source.day, self._source.reached)
        self._fingerprint = write_project(
            self._path, document.holding(with_experiments(self.experiments, *done))
        )
        if (kept := whole.names[len(project.branches) :]) and kept != self._told:
            self._told = kept
            names = ", ".join(map(quoted, kept))
            print(f"{self._path.name} held other work, which is kept in it as {names}.", file=sys.stderr)

    def _read(self) -> Document | None:
        if not self._path.is_file() or self._path.stat().st_size == 0:
            return None
        try:
            held = read_project(self._path)
        except InputError:
            self._set_aside()
            return None
        for warning in held.warnings:
            if warning not in self._source.warnings:
                warn(warning)
        return held

    def _set_aside(self) -> None:
        """Released programs may save over any file, so one that is no project is copied, not refused."""
        names = (f"{self._path.name}.{number}.bak" for number in count(1))
        copy = next(path for path in map(self._path.with_name, names) if not path.exists())
        with replacing(copy) as draft:
            shutil.copyfile(self._path, draft)
        warn(
            f"{quoted(self._path.name)} is not a project that can be added to. It is kept as {quoted(copy.name)}."
        )

    def _with_held_branches(self, project: Project) -> Project:
        """A branch that the command itself started from is the one being changed, so it is not kept twice."""
        if self._held is None:
            return project
        sources = (project, self._project, self._source.project)
        known = [branch.scenario for source in sources for branch in source.branches]
        whole = project
        for branch in self._held.project.branches:
            if branch.scenario in known:
                continue
            if len(whole.branches) == MAX_BRANCHES:
                raise InputError(f"{quoted(self._path.name)} has no room for more branches. {_CURE}")
            taken = branch.name in whole.names
            name = f"{branch.name[: LONGEST_NAME - _ROOM_FOR_A_SUFFIX]} (earlier)" if taken else branch.name
            whole = whole.forked(branch.scenario, name.replace(" (earlier) (earlier)", " (earlier)"))
        return replace(whole, active=project.active)
