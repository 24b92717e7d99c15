import sys
import types

import pytest
from grounds import waves
from studies import FLAT, method, run, values

from groundroll.methods import measure
from groundroll.records import InputError

CURVE = "from groundroll.records import Curve\n"
PLUGINS = {
    "file": ("mine.py:flat", {"mine.py": FLAT}),
    "partial": (
        "mine.py:flat",
        {
            "mine.py": CURVE
            + "import functools\ndef f(s, g, f, v): return Curve(f, s)\nflat = functools.partial(f, {speed})"
        },
    ),
    "object": (
        "mine.py:flat",
        {"mine.py": CURVE + "class Flat:\n def __call__(self, g, f, v): return Curve(f, {speed})\nflat = Flat()"},
    ),
    "neighbour": ("mine.py:flat", {"mine.py": "from gr_near import flat", "gr_near.py": FLAT}),
    "late import": (
        "mine.py:flat",
        {"mine.py": "def flat(*a):\n from gr_parts import b\n return b.flat(*a)", "gr_parts/b.py": FLAT},
    ),
    "own path": (
        "mine.py:flat",
        {
            "mine.py": "import sys\nsys.path.insert(0, __file__[:-7] + 'lib')\nfrom gr_far import flat",
            "lib/gr_far.py": FLAT,
        },
    ),
    "computed name": (
        "mine.py:flat",
        {
            "mine.py": "import importlib\ndef flat(*a): return importlib.import_module('gr' + '_b').flat(*a)",
            "gr_b.py": FLAT,
        },
    ),
    "module": ("gr_module:flat", {"gr_module.py": FLAT}),
    "package": ("gr_package:flat", {"gr_package/__init__.py": "from .inner import flat", "gr_package/inner.py": FLAT}),
}


def put(folder, files, speed):
    for name, text in files.items():
        if "{speed}" in text or not (folder / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text.format(speed=speed))


@pytest.mark.parametrize("kind", PLUGINS)
def test_an_edit_is_run_and_the_old_result_keeps_its_own_name(kind, tmp_path, monkeypatch):
    name, files = PLUGINS[kind]
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    if ".py" not in name:
        monkeypatch.syspath_prepend(tmp_path)
    found = []
    for speed in (170, 250, 250, 170):
        put(tmp_path, files, speed)
        results = run(tmp_path, method(name), keep=tmp_path / "cases")
        found.append((values(results, "flat", "bias")[0], results.content["timings"]["cases_reused"]))
    slow, fast = found[0][0], found[1][0]
    assert (1 + fast) / (1 + slow) == pytest.approx(250 / 170, rel=1e-4)
    assert found == [(slow, 0), (fast, 0), (fast, 1), (slow, 1)]


def test_two_plug_ins_can_each_have_a_helper_of_one_name(tmp_path):
    before, gather = list(sys.path), waves(range(5, 29), 200)
    for speed in (170, 250):
        put(
            tmp_path / str(speed),
            {"m.py": "def flat(*a):\n import gr_h\n return gr_h.flat(*a)", "gr_h.py": FLAT},
            speed,
        )
    for speed in (170, 250, 170):
        assert set(measure(gather, f"{tmp_path / str(speed) / 'm.py'}:flat").curve.velocity) == {speed}
    assert sys.path == before and "gr_h" not in sys.modules


def test_an_edit_during_the_run_stops_it(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(FLAT.format(speed=170))

    def edit(task, share):
        if task == "Cases" and share > 0:
            path.write_text(FLAT.format(speed=250))

    with pytest.raises(InputError, match="changed during the run"):
        run(tmp_path, method("mine.py:flat"), trials=3, keep=tmp_path / "cases", progress=edit)
    assert len(list(tmp_path.glob("cases/*"))) == 1


def test_a_function_with_no_file_is_never_reused(tmp_path, monkeypatch):
    notebook, found = types.ModuleType("gr_notebook"), []
    monkeypatch.setitem(sys.modules, "gr_notebook", notebook)
    for speed in (170, 250):
        exec(FLAT.format(speed=speed), vars(notebook))
        with pytest.warns(UserWarning, match="No case is kept"):
            found += values(run(tmp_path, method("gr_notebook:flat"), keep=tmp_path / "cases"), "flat", "bias")
    assert found[1] > found[0]


@pytest.mark.parametrize("fault", ["MemoryError()", "OSError('disk')", "RuntimeError('the GPU is busy')"])
def test_a_passing_fault_is_tried_again(fault, tmp_path):
    (tmp_path / "busy").touch()
    (tmp_path / "mine.py").write_text(
        "import os\nfrom groundroll.methods import phase_shift\n"
        f"def image(*a):\n if os.path.exists({str(tmp_path / 'busy')!r}): raise {fault}\n return phase_shift(*a)"
    )
    assert values(run(tmp_path, method("mine.py:image"), keep=tmp_path / "cases"), "image", "failed") == [1]
    (tmp_path / "busy").unlink()
    assert values(run(tmp_path, method("mine.py:image"), keep=tmp_path / "cases"), "image", "failed") == [0]
