"""Results to a folder: one self-contained page beside the data, and perhaps its figures as files."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined

from ..core.errors import InputError, wrong_type
from ..core.files import PathLike
from ..core.findings import noticing
from ..core.ledger import Ledger
from ..core.locks import locked
from ..core.outputs import Output
from ..results import Results, RunResults
from ..results.commands import AnyResults
from .figure_files import FOLDER, figure_files, require_format
from .headlines import headline, headline_sentences, runs_headline, what_was_read
from .notices import notices, own_doubts
from .pages import Part, claims_part, parts_of, summary_tables
from .scoreboard import scoreboard, scoreboard_figure
from .style import Picture, styled
from .table_layout import fits_a_phone, fitting

_PAGE = "report.html"
_ALWAYS_WRITTEN = ("results.json", "arrays.npz")


def _page(**values: Any) -> bytes:
    template = Path(__file__).with_name("page.html").read_text("utf-8")
    scripts = ("editor_picks.js", "editor_combine.js", "editor_sheet.js", "editor.js")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    defaults = {
        "script": "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in scripts),
        "style": Path(__file__).with_name("page.css").read_text("utf-8"),
        "fitting": fitting,
        "fits_a_phone": fits_a_phone,
        "links": [],
        "doubts": [],
        "notices": [],
        "summary": [],
        "settings": "",
        "description": "",
        "lead": None,
    }
    return environment.from_string(template).render(defaults | values).encode(errors="replace")


def _figures(pictures: Sequence[Picture], kind: str | None) -> dict[str, bytes]:
    if kind is None:
        return {}
    with styled():
        return figure_files(pictures, kind)


def _report(saved: AnyResults, tables: Sequence[str], kind: str | None) -> dict[str, bytes]:
    """report.html, which links to the `tables`; and its figures, if a `kind` of file is given."""
    with noticing(), styled():  # so that a missing font is named only once
        parts = parts_of(saved)
    pictures = [picture for part in parts for picture in part.every_picture]
    figures = _figures(pictures, kind)
    page = _page(
        title=saved.title,
        description=saved.choices.description if isinstance(saved, RunResults) else " ".join(what_was_read(saved)),
        headline=headline_sentences(saved),
        passed=saved.passed,
        doubtful=saved.doubted,
        doubts=own_doubts(saved),
        summary=[] if isinstance(saved, RunResults) and saved.claims else summary_tables(saved),
        notices=notices(saved),
        parts=parts,
        data=[*tables, *_ALWAYS_WRITTEN],
        figures=dict(zip(pictures, figures, strict=False)),
        settings=json.dumps(saved.settings, indent=1, ensure_ascii=False, default=str),
        versions=saved.versions,
    )
    return figures | {_PAGE: page}


def _typed(results: Results, subject: str) -> AnyResults:
    if not isinstance(results, Results):
        advice = (
            "run_scenario, load_results and the functions of groundroll.field return them. For a figure, call plot."
        )
        raise wrong_type(results, subject, "Results", advice)
    return results.typed()


def render_report(results: Results) -> str:
    """The HTML report, drawn from the results alone, whether fresh or from `load_results`."""
    saved = _typed(results, "render_report")
    return _report(saved, saved.tables, None)[_PAGE].decode()


def publish(
    results: Results,
    folder: PathLike,
    *,
    inputs: Sequence[PathLike] = (),
    is_default: bool = False,
    figures: str | None = None,
) -> Path:
    """Write the tables, results.json, arrays.npz and report.html, all or none. Returns the report's path.

    With `figures` as "svg", "pdf" or "png", every figure is also written to `figures/` at print quality.

    They replace the unedited files that the same command wrote there before. Any other file in their way is moved to
    `replaced/N/`. `inputs` are files that the results came from, besides those that their settings name. With
    `is_default`, earlier results from other inputs are moved too.
    """
    saved = _typed(results, "publish")
    if figures is not None:
        require_format(figures)
    output = Output(Path(folder), saved.command, [*saved.inputs, *inputs], is_default)
    with locked(output.folder):
        earlier = {}
        if not results.tables:  # `load_results` reads no tables, so those in the folder stay
            earlier = Ledger.read(output.folder).files.get(saved.command, {})
        kept = [name for name in earlier if name.endswith((".csv", ".tex", ".npz")) and name not in _ALWAYS_WRITTEN]
        tables = [*results.tables, *results.records] or kept
        files = results.files() | _report(saved, tables, figures)
        keeping = {name: digest for name, digest in earlier.items() if name not in files}
        if figures:
            keeping = {name: digest for name, digest in keeping.items() if not name.startswith(f"{FOLDER}/")}
        output.write(files, keeping)
    return output.folder / _PAGE


def publish_front_page(
    runs: Mapping[str, Results],
    folder: PathLike,
    *,
    inputs: Sequence[PathLike] = (),
    is_default: bool = False,
    figures: str | None = None,
    title: str | None = None,
) -> Path:
    """Every claim's verdict and the scoreboard, for runs published in the subfolders that key them.

    `inputs`, `is_default` and `figures` are as for `publish`.
    """
    saved = {name: typed for name, results in runs.items() if isinstance(typed := results.typed(), RunResults)}
    if not saved or len(saved) < len(runs):
        raise InputError("a front page needs the results of one or more scenarios, and of nothing else.")
    if figures is not None:
        require_format(figures)
    with noticing(), styled():
        lead = scoreboard_figure(saved)
        claims = [claims_part(run.title, run)._replace(folded=True) for run in saved.values() if run.claims]
    pictures = [lead] if lead else []  # those of the claims are in their own runs' folders
    files = _figures(pictures, figures)
    root = Path(folder)
    with locked(root):
        below: dict[str, str] = {}
        for name in runs:
            listed = Ledger.read(root / name).files.get("run", {})
            below |= {f"{name}/{file}": digest for file, digest in listed.items()}
        page = _page(
            title=title or "groundroll: claims and scoreboard",
            headline=runs_headline(list(saved.values())),
            passed=all(run.passed for run in saved.values()),
            doubtful=any(run.doubted for run in saved.values()),
            links=[(quote(f"{name}/report.html"), name, run.title, headline(run)) for name, run in saved.items()],
            lead=lead,
            parts=[*claims, Part("The scoreboard in numbers", [], [scoreboard(saved)], folded=True)],
            data=[name for name in below if name.endswith(("/summary.csv", "/scores.csv"))],
            figures=dict(zip(pictures, files, strict=False)),
            versions=next(iter(saved.values())).versions,
        )
        Output(root, "run", inputs, is_default).write(files | {_PAGE: page}, keeping=below)
    return root / _PAGE
