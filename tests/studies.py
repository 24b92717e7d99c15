"""Small scenarios with plug-ins, and their results read as a user would."""

import csv
import io
import re
import subprocess
import sys

from grounds import SCENARIO

from groundroll.scenarios import load_scenario, run_scenario


def method(name, **options):
    return f'[[method]]\nname = "{name}"\n' + "".join(f"{key} = {value!r}\n" for key, value in options.items())


def claim(metric, a, relation, b, more=""):
    other = f'{{ method = "{b}" }}' if isinstance(b, str) else b
    return (
        f'[[claim]]\ntext = "{a}: {metric}"\nmetric = "{metric}"\na = {{ method = "{a}" }}\n'
        f'relation = "{relation}"\nb = {other}\n{more}\n'
    )


def write(folder, *tables, trials=1):
    path = folder / "s.toml"
    path.write_text(f"trials = {trials}\n" + SCENARIO + "".join(tables), encoding="utf-8")
    return path


def run(folder, *tables, trials=1, settings=None, **how):
    return run_scenario(load_scenario(write(folder, *tables, trials=trials), settings), **how)


def rows(results):
    return list(csv.DictReader(io.StringIO(results.tables["scores.csv"], newline="")))


def values(results, label, metric):
    found = [row["value"] for row in rows(results) if (row["method"], row["metric"]) == (label, metric)]
    return [float(value or "nan") for value in found]


def verdicts(results):
    return [claim["verdict"] for claim in results.content["claims"]]


def html_rows(page, title):
    """The cells of the table that follows a title."""
    table = page[page.index(title) :].partition("</table>")[0]
    table = table.replace("<small>", " ").replace("</small>", "")
    return [re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row, re.S) for row in table.split("<tr")[1:]]


def command(*arguments, cwd):
    line = [sys.executable, "-m", "groundroll.cli", *map(str, arguments)]
    return subprocess.run(line, cwd=cwd, capture_output=True, text=True, timeout=200)


FLAT = "from groundroll.records import Curve\ndef flat(g, f, v): return Curve(f, {speed})\n"
"""A plug-in whose every pick is one velocity."""
