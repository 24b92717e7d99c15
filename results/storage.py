"""A command's results with its tables, and the files that hold them."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import ValidationError

from ..core.errors import InputError, concerning
from ..core.files import PathLike, read_bytes
from .commands import FORMAT_VERSION, AnyResults, FitResults, HvResults, InvertResults, MeasureResults, RunResults
from .migration import migrated
from .packing import pack, unpack

_KINDS: dict[str, type[AnyResults]] = {
    "run": RunResults,
    "measure": MeasureResults,
    "hv": HvResults,
    "invert": InvertResults,
    "fit": FitResults,
}


@dataclass(frozen=True)
class Results:
    """`content` is what results.json holds, with arrays as arrays; `tables` are the CSV files by name."""

    content: dict[str, Any]
    tables: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, saved: AnyResults, tables: dict[str, str]) -> Self:
        return cls(unpack(*pack(saved.model_dump())), tables)  # exactly what `load_results` will give

    def typed(self) -> AnyResults:
        """The content as a `RunResults`, `MeasureResults`, `HvResults`, `InvertResults` or `FitResults`.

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
        results = Results(content)
        results.typed()
    return results
