"""The site builds with no warning, and stands alone. test_examples.py runs the examples, so here they are not run."""

import importlib
import re
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import pytest
from manual import DOCS, ROOT

pytest.importorskip("sphinx", reason='install the extra "site"')
bs4 = pytest.importorskip("bs4")  # the theme brings it


def check_links(pages):
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    for path, page in pages.items():
        for tag in page.select("[href], [src]"):
            link = urlsplit(tag.get("href") or tag.get("src"))
            if link.netloc:
                assert tag.name == "a", f"{path.name} loads {link.geturl()} from the network"
                continue
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.is_file(), f"{path.name}: {link.geturl()}"
            assert not link.fragment or unquote(link.fragment) in anchors[target], f"{path.name}: {link.geturl()}"


def check_api(pages):
    documented = {tag["id"].split(".")[-1] for page in pages.values() for tag in page.select("dt[id]")}
    for folder in ROOT.glob("*/__init__.py"):
        package = f"groundroll.{folder.parent.name}"
        if f"| `{package}` |" in (DOCS / "python.md").read_text(encoding="utf-8"):
            assert set(importlib.import_module(package).__all__) <= documented


@pytest.mark.slow
def test_the_site(tmp_path):
    """One test, so that parallel workers do not each build it. Sphinx warns of a page that the sidebar lacks."""
    site = tmp_path.resolve()
    built = subprocess.run([sys.executable, DOCS / "site/build.py", site, "--no-run"], capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    pages = {path: bs4.BeautifulSoup(path.read_bytes(), "html.parser") for path in site.rglob("*.html")}
    check_links(pages)
    check_api(pages)
    for example in ROOT.glob("examples/*.py"):
        assert site / f"gallery/{example.stem}.html" in pages
    for style in site.rglob("*.css"):
        assert not re.search(r"""(url\(|@import )["']?(https?:)?//""", style.read_text(encoding="utf-8")), style.name
