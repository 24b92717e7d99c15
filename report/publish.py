"""Results to a folder: one self-contained page beside the data."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined

from ..core.errors import InputError
from ..core.files import PathLike
from ..core.ledger import Ledger
from ..core.locks import locked
from ..core.outputs import Output
from ..results import Results, RunResults
from .headlines import headline, runs_headline, what_was_read
from .notices import notices
from .pages import Part, claims_part, parts_of, summary_tables
from .scoreboard import scoreboard, scoreboard_figure
from .style import styled


def _page(**values: Any) -> str:
    template = Path(__file__).with_name("page.html").read_text("utf-8")
    scripts = ("editor_picks.js", "editor_combine.js", "editor_sheet.js", "editor.js")
    script = "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in scripts)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(template).render(
        {"links": [], "notices": [], "settings": "", "description": "", "lead": None, "script": script} | values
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
        passed=saved.passed,
        doubtful=saved.doubted,
        summary=[] if isinstance(saved, RunResults) and saved.claims else summary_tables(saved),
        notices=notices(saved),
        parts=parts,
        settings=json.dumps(saved.settings, indent=1, ensure_ascii=False, default=str),
        versions=saved.versions,
    )


def publish(results: Results, folder: PathLike, *, inputs: Sequence[PathLike] = (), is_default: bool = False) -> Path:
    """Write the CSV files, results.json, arrays.npz and report.html, all or none. Returns the report's path.

    They replace the unedited files that the same command wrote there before. Any other file in their way is moved to
    `replaced/N/`. `inputs` are files that the results came from, besides those that their settings name. With
    `is_default`, earlier results from other inputs are moved too.
    """
    saved = results.typed()
    output = Output(Path(folder), saved.command, [*saved.inputs, *inputs], is_default)
    with locked(output.folder):
        files = results.files() | {"report.html": render_report(results).encode(errors="replace")}
        keeping = {}
        if not results.tables:  # `load_results` reads no tables, so those in the folder stay
            earlier = Ledger.read(output.folder).files.get(saved.command, {})
            keeping = {name: digest for name, digest in earlier.items() if name not in files}
        output.write(files, keeping)
    return output.folder / "report.html"


def publish_front_page(
    runs: Mapping[str, Results], folder: PathLike, *, inputs: Sequence[PathLike] = (), is_default: bool = False
) -> Path:
    """Every claim's verdict and the scoreboard, for runs published in the subfolders that key them.

    `inputs` and `is_default` are as for `publish`.
    """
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
        doubtful=any(run.doubted for run in saved.values()),
        links=[(quote(f"{name}/report.html"), name, run.title, headline(run)) for name, run in saved.items()],
        summary=[],
        lead=lead,
        parts=[*claims, Part("The scoreboard in numbers", [], [scoreboard(saved)], folded=True)],
        versions=next(iter(saved.values())).versions,
    )
    root = Path(folder)
    with locked(root):
        below: dict[str, str] = {}
        for name in runs:
            listed = Ledger.read(root / name).files.get("run", {})
            below |= {f"{name}/{file}": digest for file, digest in listed.items()}
        Output(root, "run", inputs, is_default).write({"report.html": page.encode(errors="replace")}, keeping=below)
    return root / "report.html"
