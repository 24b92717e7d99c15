"""Results to a folder: one self-contained page beside the data."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined

from ..records.files import PathLike, write_files
from ..scenarios import Results
from .pages import Part, parts_of, scoreboard
from .style import styled
from .tables import Table, claim_rows, headline, notes, summary_tables


def _page(**values: Any) -> str:
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(template).render(
        {"links": [], "notes": [], "settings": "", "description": ""} | values
    )


def render_report(results: Results) -> str:
    """The HTML report, drawn from the results alone, whether fresh or from `load_results`."""
    content = results.content
    with styled():
        parts = parts_of(content)
    return _page(
        title=content["title"],
        description=content["settings"].get("description", ""),
        headline=headline(content),
        passed=results.passed,
        summary=summary_tables(content),
        notes=notes(content),
        parts=parts,
        settings=json.dumps(content["settings"], indent=1, ensure_ascii=False, default=str),
        versions=content["versions"],
    )


def publish(results: Results, folder: PathLike) -> Path:
    """Write the CSV files, results.json, arrays.npz and report.html, all or none. Returns the report's path."""
    files = results.files() | {"report.html": render_report(results).encode(errors="replace")}
    write_files({Path(folder) / name: content for name, content in files.items()})
    return Path(folder) / "report.html"


def publish_front_page(runs: Mapping[str, Results], folder: PathLike) -> Path:
    """Every claim's verdict and the scoreboard, for runs published in the subfolders that key them."""
    contents: list[dict[str, Any]] = [results.content | {"name": name} for name, results in runs.items()]
    claims = [
        [row[0], content["name"], *row[1:]]
        for content in contents
        for claim in content["claims"]
        for row in claim_rows(claim)
    ]
    table = Table(
        "", ["Verdict", "Scenario", "Claim", "Evidence"], claims, "Judged on paired trials, by 95 % intervals.", 4
    )
    together: dict[str, Any] = {
        key: [item for content in contents for item in content[key]] for key in ("expects", "claims", "methods")
    }
    page = _page(
        title="groundroll: claims and scoreboard",
        headline=headline(together | {"kind": "run", "cases": sum(content["cases"] for content in contents)}),
        passed=all(results.passed for results in runs.values()),
        links=[(quote(f"{c['name']}/report.html"), c["name"], c["title"], headline(c)) for c in contents],
        summary=[],
        parts=[Part("Published claims", [], [table])] * bool(claims) + [Part("Methods", [], [scoreboard(contents)])],
        versions=contents[0]["versions"],
    )
    write_files({Path(folder) / "report.html": page.encode(errors="replace")})
    return Path(folder) / "report.html"
