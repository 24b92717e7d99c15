"""What a command wrote into a folder that has no list of its outputs, as those of release 0.1 have not."""

from pathlib import Path

from ..core.errors import InputError
from ..core.outputs import LEDGER, Listed, file_digest
from .commands import AnyResults, FitResults, HvResults, InvertResults, MeasureResults
from .storage import load_results

_TOGETHER = 2.0  # s between files that were written at once; the coarsest file system's tick


def table_names(saved: AnyResults) -> list[str]:
    """The CSV files that go with these results."""
    if isinstance(saved, MeasureResults):
        picked, workings = sum(len(panel.curve.frequency) > 0 for panel in saved.panels), saved.panels[0].extras
        names = [f"positions/curve-{n:03}.csv" for n in range(1, picked + 1) if picked > 1]
        return ["curve.csv", *names] + ["beams.csv"] * bool(workings.beams) + ["coefficients.csv"] * bool(workings.spac)
    if isinstance(saved, HvResults):
        return ["hv.csv", *(f"positions/hv-{n:03}.csv" for n in range(1, len(saved.stations) + 1))]
    if isinstance(saved, InvertResults):
        names = [f"positions/profile-{n:03}.csv" for n in range(1, len(saved.profiles) + 1)]
        return ["section.csv", *names] if saved.section else ["profile.csv"]
    if isinstance(saved, FitResults):
        numbers = range(1, len(saved.profiles) + 1)
        names = [f"positions/{table}-{n:03}.csv" for n in numbers for table in ("profile", "curve")]
        return ["section.csv", *names] if saved.section else ["profile.csv", "curve.csv"]
    return ["scores.csv"]


def unlisted_outputs(folder: Path, command: str) -> Listed:
    """The files that its results.json accounts for, unless they were changed after it."""
    if (folder / LEDGER).exists() or not (folder / "results.json").is_file():
        return {}
    try:
        saved = load_results(folder).typed()
    except InputError:
        return {}
    if saved.kind != command:
        return {}
    written = (folder / "results.json").stat().st_mtime + _TOGETHER
    paths = {name: folder / name for name in [*table_names(saved), "results.json", "arrays.npz"]}
    return {name: file_digest(p) for name, p in paths.items() if p.is_file() and p.stat().st_mtime <= written}
