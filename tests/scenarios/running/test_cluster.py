import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from studies import FLAT, command, method, run, values, write

import groundroll
from groundroll.records import GroundrollError, InputError

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*has no workers")]


def local(workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=100
    )


def test_a_live_worker_runs_an_edited_plug_in(tmp_path):
    found = []
    with local(1) as cluster:
        for speed in (170, 250):
            (tmp_path / "mine.py").write_text(FLAT.format(speed=speed))
            results = run(
                tmp_path, method("mine.py:flat"), keep=tmp_path / "cases", scheduler=cluster.scheduler_address
            )
            found += values(results, "flat", "bias")
    assert (1 + found[1]) / (1 + found[0]) == pytest.approx(250 / 170, rel=1e-4)


@pytest.mark.parametrize("joins", ["before", "late"])
def test_a_worker_with_other_code_is_refused(joins, tmp_path):
    root, copy = Path(groundroll.__file__).parent, tmp_path / "other/groundroll"
    shutil.copytree(root, copy, ignore=shutil.ignore_patterns(".*", "tests", "out", "docs"))
    with (copy / "methods/spectra.py").open("a") as source:
        source.write("# another version\n")
    with local(0) as cluster:
        line = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        line += ["--no-dashboard", "--host", "127.0.0.1", "--nthreads", "1"]
        environment = os.environ | {"PYTHONPATH": str(copy.parent)}
        with subprocess.Popen(line, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL) as worker:
            try:
                how = {"wait": 120} if joins == "late" else {}
                if joins == "before":
                    cluster.wait_for_workers(1, 120)
                with pytest.raises(InputError, match="different code"):
                    run(tmp_path, keep=tmp_path / "cases", scheduler=cluster.scheduler_address, **how)
            finally:
                worker.kill()
    assert not list(tmp_path.glob("cases/*"))


def test_a_task_that_kills_its_workers_gives_one_message_and_keeps_the_rest(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os\nfrom groundroll.methods import phase_shift\n"
        "def image(*a, fatal: bool = False): return os._exit(9) if fatal else phase_shift(*a)"
    )
    path = write(tmp_path, method("mine.py:image"), "[sweep]\nmethod.fatal = [false, true]\n")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=100,
        scheduler_kwargs={"allowed_failures": 0},
    ) as cluster:
        done = command("run", path, "--out", "o", "--scheduler", cluster.scheduler_address, cwd=tmp_path)
    assert (done.returncode, done.stderr.count("error:"), "Traceback" in done.stderr) == (2, 1, False)
    assert "killed" in done.stderr and len(list(tmp_path.glob("o/cases/*"))) == 1


def test_a_scheduler_with_no_workers_is_not_waited_for_in_silence(tmp_path):
    with local(0) as cluster:
        done = command("run", write(tmp_path), "--scheduler", cluster.scheduler_address, "--wait", 1, cwd=tmp_path)
    assert (done.returncode, done.stderr.count("error:")) == (2, 1)
    assert "has had no workers for 1 s" in done.stderr


def test_a_scheduler_that_goes_away_is_an_error(tmp_path):
    with local(0) as cluster:
        threading.Timer(3, cluster.close).start()
        with pytest.raises(GroundrollError, match="Dask"):
            run(tmp_path, scheduler=cluster.scheduler_address, wait=100)


def test_workers_that_join_during_a_run_are_used(tmp_path):
    """The first case can end only after another process has begun one."""
    (tmp_path / "mine.py").write_text(
        "import os, pathlib, time\nfrom groundroll.methods import phase_shift\n"
        f"def image(*a):\n    here = pathlib.Path({str(tmp_path)!r})\n"
        "    (here / f'{os.getpid()}.worker').touch()\n"
        "    for _ in range(1200):\n"
        "        if len(list(here.glob('*.worker'))) > 1: return phase_shift(*a)\n"
        "        time.sleep(0.1)\n"
        "    raise SystemError('no other worker was used')\n"
    )
    with local(1) as cluster, ThreadPoolExecutor() as pool:
        tables = (method("mine.py:image"), "[noise]\nsnr_db = 20\n")
        running = pool.submit(run, tmp_path, *tables, trials=6, scheduler=cluster.scheduler_address)
        while not list(tmp_path.glob("*.worker")) and not running.done():
            time.sleep(0.1)
        cluster.scale(2)
        assert values(running.result(), "image", "failed") == [0] * 6
    assert len(list(tmp_path.glob("*.worker"))) == 2
