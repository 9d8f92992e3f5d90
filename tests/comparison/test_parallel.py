"""Our own processes in a plain script, Ctrl-C, and other people's executors."""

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
import multiprocessing, sys
import numpy as np
import adomian
from adomian.comparison import parallel

parallel._WORTH_A_POOL = 0
problem = adomian.Problem("u'' = phi^2*u", ["u'(0) = 0", "u(1) = 1"], quantities={"eta": "u'(1)/phi^2"})

def progress(done, total):
    if done == 40:
        print(len(multiprocessing.active_children()), "workers", flush=True)

result = adomian.sweep(problem, {"phi": np.linspace(1, 40, 5000)}, jobs=2, progress=progress)
done = np.isfinite(result["eta"])
assert np.allclose(result["eta"][done], (np.tanh(result["phi"]) / result["phi"])[done], rtol=1e-10)
print(result.is_interrupted, done.sum() >= 40, len(multiprocessing.active_children()))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_script_without_a_guard_runs_once_and_survives_ctrl_c(tmp_path):
    (tmp_path / "study.py").write_text(UNGUARDED)
    with subprocess.Popen(
        [sys.executable, tmp_path / "study.py"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits SIG_IGN
    ) as script:
        assert script.stdout.readline() == "2 workers\n"
        os.killpg(script.pid, signal.SIGINT)
        out, err = script.communicate(timeout=120)
    assert out == "True True 0\n"
    assert "Traceback" not in err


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
