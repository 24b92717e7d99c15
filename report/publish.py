"""Results to a folder: one self-contained page beside the data."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined

from ..core.errors import InputError
from ..core.files import PathLike
from ..core.outputs import read_ledger, write_outputs
from ..results import Results, RunResults
from ..results.leftovers import table_names, unlisted_outputs
from .pages import Part, claims_part, parts_of, summary_tables
from .scoreboard import scoreboard, scoreboard_figure
from .style import styled
from .tables import headline, notes, runs_headline, what_was_read


def _page(**values: Any) -> str:
    template, script = (Path(__file__).with_name(name).read_text("utf-8") for name in ("page.html", "editor.js"))
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(template).render(
        {"links": [], "notes": [], "settings": "", "description": "", "lead": None, "script": script} | values
    )


def render_report(results: Results) -> str:
    """The HTML report, drawn from the results alone, whether fresh or from `load_results`."""
    saved = results.typed()
    with styled():
        parts = parts_of(saved)
    return _page(
        title=saved.title,
        description=saved.choices.description if isinstance(saved, RunResults) else " ".join(what_was_read(saved)),
        headline=headline(saved),
        passed=saved.passed and not saved.doubted,
        summary=[] if isinstance(saved, RunResults) and saved.claims else summary_tables(saved),
        notes=notes(saved),
        parts=parts,
        settings=json.dumps(saved.settings, indent=1, ensure_ascii=False, default=str),
        versions=saved.versions,
    )


def publish(results: Results, folder: PathLike) -> Path:
    """Write the CSV files, results.json, arrays.npz and report.html, all or none. Returns the report's path.

    Files that the same command wrote there before, and does not write again, are removed, unless they were edited.
    """
    saved, root = results.typed(), Path(folder)
    files = results.files() | {"report.html": render_report(results).encode(errors="replace")}
    earlier = read_ledger(root).get(saved.kind) or unlisted_outputs(root, saved.kind)
    # Results from `load_results` come without their tables, which are then still theirs.
    tables = {name: earlier[name] for name in table_names(saved) if name in earlier and name not in files}
    write_outputs(root, saved.kind, files, saved.inputs, tables, earlier)
    return Path(folder) / "report.html"


def publish_front_page(runs: Mapping[str, Results], folder: PathLike) -> Path:
    """Every claim's verdict and the scoreboard, for runs published in the subfolders that key them."""
    saved = {name: typed for name, results in runs.items() if isinstance(typed := results.typed(), RunResults)}
    if not saved or len(saved) < len(runs):
        raise InputError("a front page needs the results of one or more scenarios, and of nothing else.")
    with styled():
        lead = scoreboard_figure(saved)
        claims = [claims_part(run.title, run)._replace(folded=True) for run in saved.values() if run.claims]
    page = _page(
        title="groundroll: claims and scoreboard",
        headline=runs_headline(list(saved.values())),
        passed=all(run.passed for run in saved.values()),
        links=[(quote(f"{name}/report.html"), name, run.title, headline(run)) for name, run in saved.items()],
        summary=[],
        lead=lead,
        parts=[*claims, Part("The scoreboard in numbers", [], [scoreboard(saved)], folded=True)],
        versions=next(iter(saved.values())).versions,
    )
    root = Path(folder)
    below = {
        f"{name}/{file}": digest for name in runs for file, digest in read_ledger(root / name).get("run", {}).items()
    }
    front = {"report.html": page.encode(errors="replace")}
    write_outputs(root, "run", front, (), below, unlisted_outputs(root, "run"))
    return Path(folder) / "report.html"
