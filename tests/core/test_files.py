from pathlib import Path

import pytest

from groundroll.core.errors import InputError
from groundroll.core.files import csv_text, write_files


def test_text_is_no_formula_in_a_spreadsheet():
    assert csv_text(["a", "b", "c"], [["=1+1", -2.0, "@x"]]) == "a,b,c\n'=1+1,-2,'@x\n"


def test_a_cell_is_quoted_only_where_a_spreadsheet_might_split_it():
    row = [1.5, 3, float("nan"), None, "plain text", "a,b", "a;b", 'a"b', "a\tb", "a\rb", "a\u2028b"]
    assert csv_text(["x"], [row]) == 'x\n1.5,3,,,plain text,"a,b","a;b","a""b","a\tb","a\rb","a\u2028b"\n'


def test_a_full_disk_changes_no_file(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    write = Path.write_bytes

    def until_full(path, content):
        write(path, content[:2])
        if content == b"second":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", until_full)
    with pytest.raises(InputError, match="No space left"):
        write_files({tmp_path / "a": b"first", tmp_path / "b": b"second"})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]
