"""What the commands find. Each shows as the command's own text."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from . import _native
from ._tables import FilePath

if TYPE_CHECKING:
    from pandas import DataFrame

REPORT_PIXELS = 800


@dataclass(frozen=True, repr=False)
class Summarised:
    summary: str
    """What the command prints."""

    def __repr__(self) -> str:
        return self.summary.rstrip()


@dataclass(frozen=True, repr=False)
class Calibration(Summarised):
    """A model that was learned from a log. `fit`, `verify` and `report` take it as the problem."""

    problem_file: str
    """The text of the problem file, with comments that explain it."""
    notes: list[str]
    """What was understood of the log."""

    def save(self, path: FilePath) -> None:
        """Writes the problem file."""
        _native.write([(path, self.problem_file.encode())])


@dataclass(frozen=True, repr=False)
class Verdict(Summarised):
    """What a map's claims rest on, once the checker has accepted them all."""

    checked: str
    assumptions: list[str]
    trusted: list[str]


@dataclass(frozen=True)
class Score:
    """One output's errors. A figure is `None` if nothing was counted, or it is infinite."""

    count: int
    rmse: float | None
    max_error: float | None
    misses: int
    miss_rate: float | None
    mean_half_width: float | None
    interval_score: float | None


@dataclass(frozen=True, repr=False)
class Backtest(Summarised):
    """A map's errors on a log."""

    outputs: dict[str, Score]
    rows: int
    evaluated_rows: int
    misses: int
    alarms: int
    notes: list[str]
    """What was understood of the log."""
    _json: str

    @classmethod
    def _from_json(cls, text: str, summary: str, notes: list[str]) -> Backtest:
        found = json.loads(text)
        outputs = {
            output["name"]: Score(*(output[it.name] for it in fields(Score)))
            for output in found["outputs"]
        }
        counts = {
            it: found[it] for it in ("rows", "evaluated_rows", "misses", "alarms")
        }
        return cls(summary, outputs, **counts, notes=notes, _json=text)

    def to_dict(self) -> dict[str, Any]:
        """All that `mixbound backtest --json` prints, with the list of misses."""
        return dict(json.loads(self._json))

    def to_frame(self) -> DataFrame:
        """A row for each output. It needs pandas."""
        import pandas as pd

        return pd.DataFrame(list(self.outputs.values()), index=list(self.outputs))


@dataclass(frozen=True)
class Report:
    """One self-contained web page, which a notebook shows inline."""

    html: str = field(repr=False)
    notes: list[str]
    """What was understood of the log."""

    def save(self, path: FilePath) -> None:
        """Writes the page."""
        _native.write([(path, self.html.encode())])

    def _repr_html_(self) -> str:
        # A bare fragment would lead to the notebook's address.
        page = self.html.replace('<a href="#', '<a href="about:srcdoc#')
        # In a frame of its own, the page's style leaves the notebook's alone.
        return (
            f'<iframe sandbox="" title="mixbound report" width="100%" height="{REPORT_PIXELS}" '
            f'style="border: 0" srcdoc="{html.escape(page)}"></iframe>'
        )
