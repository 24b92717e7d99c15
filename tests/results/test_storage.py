import json
import shutil
from pathlib import Path

import pytest

from groundroll.records import InputError
from groundroll.results import load_results

SAVED = Path(__file__).parents[1] / "released/6b9414d"


def test_attributes_give_what_the_keys_do():
    results = load_results(SAVED / "invert")
    profile, written = results.typed().profiles[0], results.content["profiles"][0]
    assert profile.model.vs.tolist() == written["model"]["vs"]
    assert [average.vs for average in profile.averages] == [average["vs"] for average in written["averages"]]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content["profiles"][0].pop("misfit"), r"profiles\.0\.misfit"),
        (lambda content: content["profiles"][0].update(low={"a": 1}), r"profiles\.0\.low"),
        (lambda content: content.update(kind="later"), "its kind is 'later'"),
        (lambda content: content.update(format_version=99), "format_version is 99"),
    ],
)
def test_altered_results_are_refused_by_name(tmp_path, change, cause):
    shutil.copy(SAVED / "invert/arrays.npz", tmp_path)
    change(content := json.loads((SAVED / "invert/results.json").read_text()))
    (tmp_path / "results.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=cause):
        load_results(tmp_path)
