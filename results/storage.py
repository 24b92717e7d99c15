"""A command's results with its tables, and the files that hold them."""

import io
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import ValidationError

from ..core.display import Facts, brief, findings_facts
from ..core.errors import InputError, concerning, suggestion
from ..core.files import PathLike, read_bytes, without_guard
from ..records import Gather
from ..records.formats.npz import npz_bytes
from .commands import (
    FORMAT_VERSION,
    AnyResults,
    FitResults,
    FwiResults,
    HvResults,
    InvertResults,
    MeasureResults,
    RunResults,
)
from .migration import migrated
from .packing import pack, unpack

_KINDS: dict[str, type[AnyResults]] = {
    "run": RunResults,
    "measure": MeasureResults,
    "hv": HvResults,
    "invert": InvertResults,
    "fit": FitResults,
    "fwi": FwiResults,
}


_MAIN_TABLES = ("scores.csv", "section.csv", "profile.csv", "curve.csv", "hv.csv")
_TEXT_COLUMNS = ("method", "metric", "note", "doubt_codes")


@brief
@dataclass(frozen=True)
class Results:
    """What a command gives.

    Attributes:
        content: what results.json holds, with arrays as arrays.
        tables: the text of the tables, by their files' names. Results that were loaded leave them in their folder.
        folder: the one that they were loaded from.
        records: to be written beside the tables, such as virtual.npz.
    """

    content: dict[str, Any]
    tables: dict[str, str] = field(default_factory=dict)
    folder: Path | None = None
    records: dict[str, Gather] = field(default_factory=dict)

    @classmethod
    def of(cls, saved: AnyResults, tables: dict[str, str]) -> Self:
        content = saved.model_dump() | {"tables": list(tables)}
        return cls(unpack(*pack(content)), tables)  # exactly what `load_results` will give

    def _facts(self) -> Facts:
        saved = self.typed()
        facts = {"of": saved.command, "title": saved.title} | findings_facts(saved.findings)
        if isinstance(saved, RunResults):
            ranks = [f"{standing.rank}. {standing.method}" for standing in saved.ranking.ranked]
            facts |= {"cases": f"{saved.cases:,}", "ranks": ", ".join(ranks)}
        return facts | {"tables": ", ".join(saved.tables)}

    def titled(self, title: str | None) -> Self:
        """With this title at the head of the report, if one is given."""
        return replace(self, content=self.content | {"title": title}) if title else self

    def to_dataframe(self, table: str | None = None) -> Any:
        """A pandas `DataFrame`. For a run it holds the scores, as in scores.csv; otherwise the curve or the profile.

        `table` names another, such as "summary": each method at each point of the sweep, with intervals.
        """
        import pandas as pd  # slow to import

        names = list(self.tables)
        if self.folder:
            names = self.content.get("tables") or [path.name for path in self.folder.glob("*.csv")]
        names = [name for name in names if name.endswith(".csv")]
        if table is None:
            table = next((name for name in _MAIN_TABLES if name in names), "scores")
        name = table.removesuffix(".csv") + ".csv"
        if name not in names:
            raise InputError(f"these results have no table '{name}'. {suggestion(name, names)}")
        with concerning(name):
            text = read_bytes(self.folder / name, 2**31) if self.folder else self.tables[name].encode()
        # A method may be called "null" or "1", so only an empty cell is missing, and a label is never a number.
        frame = pd.read_csv(
            io.BytesIO(text), keep_default_na=False, na_values=[""], dtype=dict.fromkeys(_TEXT_COLUMNS, str)
        )
        for column in frame.select_dtypes(exclude="number"):
            frame[column] = frame[column].map(without_guard, na_action="ignore")
        return frame

    def typed(self) -> AnyResults:
        """The content as a `RunResults`, `MeasureResults`, `HvResults`, `InvertResults`, `FitResults` or `FwiResults`.

        What an earlier release did not save is filled in here, and `content` stays as it was written.
        """
        if (kind := str(self.content.get("kind"))) not in _KINDS:
            raise InputError(f"its kind is '{kind}', and this release reads: {', '.join(_KINDS)}. Upgrade groundroll.")
        try:
            return _KINDS[kind].model_validate(migrated(self.content))
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"]))
            raise InputError(f"it is not as groundroll wrote it ({where}: {fault['msg']}). Run it again.") from None
        except (LookupError, TypeError, ValueError, AttributeError) as error:  # of the migration
            raise InputError(f"it is not as groundroll wrote it ({error!r}). Run it again.") from None

    @property
    def passed(self) -> bool:
        """Whether every `[[expect]]` was met."""
        return all(expect["passed"] for expect in self.content.get("expects", ()))

    def files(self) -> dict[str, bytes]:
        """Images and traces, which figures show but nobody reads as numbers, go to arrays.npz."""
        text, arrays = pack(self.content)
        bundle = io.BytesIO()
        np.savez_compressed(bundle, **arrays)
        files = {name: table.encode() for name, table in self.tables.items()} | {"results.json": text.encode()}
        files |= {name: npz_bytes(gather) for name, gather in self.records.items()}
        return files | {"arrays.npz": bundle.getvalue()}


def load_results(folder: PathLike) -> Results:
    """Read what `run`, `measure`, `invert` or `fit` saved in a folder."""
    with concerning(Path(folder) / "results.json"):
        text = read_bytes(Path(folder) / "results.json", 2**31)
        try:
            with np.load(Path(folder) / "arrays.npz") as arrays:
                content = unpack(text, arrays)
            written = content["format_version"]
        except Exception as error:  # of JSON, zip or the file system
            raise InputError(f"it or the arrays.npz beside it is damaged or absent ({error}). Run it again.") from None
        if written != FORMAT_VERSION:
            raise InputError(
                f"its format_version is {written}, and this release reads {FORMAT_VERSION}. Upgrade groundroll."
            )
        results = Results(content, folder=Path(folder).absolute())
        results.typed()
    return results
