"""Solving a study, and what comes of it."""

import json
import sys
import time
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from . import _core
from ._study import Settings, Source, check_row, load, warn


class Results:
    """A solved study. In Jupyter it shows its tables and plots.

    Attributes:
        rows: One for each sweep point, scheme and drop, as in `sfm run --json`.
        curves: The points of the study's curves, likewise.
    """

    def __init__(self, solved: _core.Solved) -> None:
        self._solved = solved
        tree = json.loads(solved.json(False))
        self._title: str = tree["title"]
        self.rows: list[dict[str, Any]] = tree["rows"]
        self.curves: list[dict[str, Any]] = tree["curves"]

    def to_pandas(self) -> Any:
        """A DataFrame of the rows, with a column for each axis and metric.

        An axis that is named like another column gets `point.` before its name.
        """
        import pandas

        taken = {"sweep", "scheme", "drop", "error", *(name for row in self.rows for name in row["metrics"])}
        return pandas.DataFrame(
            {
                "sweep": row["sweep"],
                **{f"point.{name}" if name in taken else name: value for name, value in row["point"].items()},
                **{key: row[key] for key in ("scheme", "drop", "error") if key in row},
                **row["metrics"],
            }
            for row in self.rows
        )

    def design(self, row: int = 0) -> dict[str, Any]:
        """The NumPy arrays of one row's design, named as in `sfm export FILE.npz`: Z, X, W, G_eff and so on."""
        return dict(self._solved.arrays(check_row(row)))

    def to_json(self) -> str:
        """The rows with their designs, as a study's `design` block reads them from a file."""
        return self._solved.json(True).decode()

    def report(self, folder: str | PathLike[str] = "reports") -> Path:
        """Writes what `sfm report` does, and gives the path of the HTML page."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        return Path(folder, self._solved.report(Path(folder)) + ".html")

    def __repr__(self) -> str:
        return f"<sfm.Results of {self._title!r}: {len(self.rows)} rows>"

    def _repr_html_(self) -> str:
        body = self._solved.html().partition("<main>")[2]
        # The method, the settings and the study's text follow the last heading but one.
        return "<div>" + body.rsplit("<h2 ", 2)[0] + "</div>"


class _Counter:
    """Counts the jobs on standard error, once a run has taken a second."""

    def __init__(self) -> None:
        self.begun, self.shown = time.monotonic(), ""

    def __call__(self, done: int, total: int) -> None:
        line = f"{done}/{total} jobs"
        if line != self.shown and time.monotonic() > self.begun + 1:
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
            self.shown = line

    def clear(self) -> None:
        if self.shown:
            print(f"\r{' ' * len(self.shown)}\r", end="", file=sys.stderr, flush=True)


def run(
    study: Source,
    set: Settings | None = None,
    *,
    drops: int | None = None,
    jobs: int | None = None,
    cache: str | PathLike[str] | None = None,
    progress: bool | Callable[[int, int], object] = True,
) -> Results:
    """Solves a study. Other Python threads run meanwhile, and Ctrl-C stops it.

    Args:
        study: A path, or the study's text. The files that a text names are relative to the current folder.
        set: Replaces `let`s and settings as `--set` does, as in {"level": "12 dB", "depth": [1, 2]}.
        drops: The number of drops of every sweep.
        jobs: The number of threads, by default one for each core.
        cache: A folder that keeps finished jobs, such as the command's ".sfm-cache".
        progress: Whether to count the jobs on standard error, or a function of the jobs done and all jobs.

    Raises:
        StudyError: With the command's message, for a study that it would refuse.

    Warnings come as `StudyWarning`. So does a job that fails, whose row has an "error" and no metrics.
    """
    if jobs is not None and not 1 <= jobs <= 1024:
        raise ValueError(f"`jobs` must be 1 to 1024, and is {jobs}")
    loaded = load(study, {**(set or {}), **({} if drops is None else {"study.drops": drops})})
    counter = _Counter()
    try:
        solved = loaded.solve(jobs, cache, counter if progress is True else progress or (lambda *_: None))
    finally:
        counter.clear()
    warn(solved.warnings(), 3)
    return Results(solved)
