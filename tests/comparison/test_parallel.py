"""Our own processes in a plain script, Ctrl-C, and other people's executors."""

import csv
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import adomian

SLAB = adomian.Problem(
    "u'' = phi^2*u", ["u'(0) = 0", "u(1) = 1"], parameters={"phi": {"range": [1, 2]}}, quantities={"eta": "u'(1)/phi^2"}
)
UNGUARDED = """
import multiprocessing, signal
import numpy as np
import adomian
from adomian.comparison import parallel

parallel._WORTH_A_POOL = 0
end_workers = parallel.Workers.__exit__

def interrupted_again(*arguments):
    signal.raise_signal(signal.SIGINT)
    end_workers(*arguments)

parallel.Workers.__exit__ = interrupted_again
problem = adomian.Problem("u'' = phi^2*u", ["u'(0) = 0", "u(1) = 1"], quantities={"eta": "u'(1)/phi^2"})

def progress(done, total):
    if done == 40:
        print(len(multiprocessing.active_children()), "workers", flush=True)

result = adomian.sweep(problem, {"phi": np.linspace(1, 40, 5000)}, jobs=2, progress=progress)
done = np.isfinite(result["eta"])
assert np.allclose(result["eta"][done], (np.tanh(result["phi"]) / result["phi"])[done], rtol=1e-10)
print(result.is_interrupted, done.sum() >= 40, len(multiprocessing.active_children()))
"""


COMMAND = """
import contextlib, sys
from adomian.cli import main
from adomian.cli.commands import sweep
from adomian.comparison import parallel

parallel._WORTH_A_POOL = 0
sweep.progress_bar = lambda label: contextlib.nullcontext(lambda done, total: done == 40 and print("busy", flush=True))
sys.exit(main(["sweep", "slab.toml", "--over", "phi=1:40:5000", "--jobs", "2", "--out", "eta.csv"]))
"""
needs_process_groups = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")


def started(folder, script):
    """`communicate` returns only when every worker has ended too, since they hold its pipes."""
    (folder / "study.py").write_text(script)
    return subprocess.Popen(
        [sys.executable, "study.py"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits SIG_IGN
    )


@needs_process_groups
def test_a_script_without_a_guard_runs_once_and_survives_ctrl_c_twice(tmp_path):
    with started(tmp_path, UNGUARDED) as script:
        assert script.stdout.readline() == "2 workers\n"
        os.killpg(script.pid, signal.SIGINT)
        out, err = script.communicate(timeout=120)
    assert out == "True True 0\n"
    assert "Traceback" not in err


@needs_process_groups
def test_sigterm_keeps_what_is_finished_and_leaves_no_worker(tmp_path):
    (tmp_path / "slab.toml").write_text(SLAB.to_toml())
    with started(tmp_path, COMMAND) as command:
        assert command.stdout.readline() == "busy\n"
        command.terminate()
        command.communicate(timeout=120)
    rows = list(csv.DictReader((tmp_path / "eta.csv").read_text().splitlines()))
    phi, eta = np.array([(row["phi"], row["eta"]) for row in rows if row["status"] == "ok"], dtype=float).T
    assert command.returncode == 128 + signal.SIGTERM and 40 <= len(phi) < 5000
    assert eta == pytest.approx(np.tanh(phi) / phi)


@needs_process_groups
def test_workers_end_when_their_parent_is_killed(tmp_path):
    with started(tmp_path, UNGUARDED) as script:
        assert script.stdout.readline() == "2 workers\n"
        script.kill()
        assert script.communicate(timeout=120)[0] == ""


def test_a_dask_cluster_serves_sweeps_and_fits():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster, Client(cluster) as client:
        phi = np.linspace(1, 9, 30)
        result = adomian.sweep(SLAB, {"phi": phi}, executor=client.get_executor())
        fit = adomian.uniform(SLAB, executor=client)
    assert result["eta"] == pytest.approx(np.tanh(phi) / phi, rel=1e-10)
    assert adomian.derive(SLAB, 1).lambdify(uniform=fit).eta_uniform(1.5) == pytest.approx(np.tanh(1.5) / 1.5, rel=1e-6)


def test_an_executor_that_fails_midway_loses_only_its_own_points():
    class Failing(ThreadPoolExecutor):
        def submit(self, *arguments):
            future = super().submit(*arguments)
            self.shutdown()
            return future

    with pytest.warns(RuntimeWarning, match="2 of 3 points failed.*executor failed"):
        result = adomian.sweep(SLAB, {"phi": [1, 2, 3]}, executor=Failing(1))
    assert result["eta"] == pytest.approx([np.tanh(1), np.nan, np.nan], nan_ok=True)
    with pytest.raises(adomian.ConvergenceError, match="executor failed"):
        adomian.uniform(SLAB, executor=Failing(1))
