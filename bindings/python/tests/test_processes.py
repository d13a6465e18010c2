import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numpy as np
import pytest
from distributed import Client
from sklearn.model_selection import permutation_test_score

import saifuse as sf
from saifuse import _server

X = np.random.default_rng(1).normal(size=(40, 30))
Y = X[:, :5].sum(axis=1)
LONG_CALL = """
import numpy, saifuse
x = numpy.random.default_rng(1).normal(size=(200, 20000))
saifuse.FusedLasso(lam=100).fit(x, x[:, 0])
print(saifuse._server._idle[0].process.pid, flush=True)
saifuse.FusedLassoCV("grid:100x200", nested=True).fit(x, x[:, :300].sum(axis=1))
"""

posix = pytest.mark.skipif(os.name != "posix", reason="it needs fork and signals")


def fit(lam):
    return sf.FusedLasso("chain", fusion=0.5, lam=lam).fit(X, Y).coef_


def test_threads():
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(fit, range(1, 13))), list(map(fit, range(1, 13))))


@posix
def test_fork_after_a_fit():
    want = list(map(fit, range(1, 7)))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        np.testing.assert_array_equal(pool.map(fit, range(1, 7)), want)
    np.testing.assert_array_equal(fit(1), want[0])


def test_dask_gives_the_serial_result():
    estimator = sf.FusedLasso("chain", fusion=0.5, lam=5)
    want = permutation_test_score(estimator, X, Y, n_permutations=8, cv=3)
    cluster = Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, joblib.parallel_config(backend="dask"):
        got = permutation_test_score(estimator, X, Y, n_permutations=8, cv=3, n_jobs=2)
    np.testing.assert_equal(got, want)


def test_calls_go_on_after_the_process_died():
    model = sf.FusedLasso().fit(X, Y)
    want = model.predict(X)
    for server in _server._idle:
        server.process.kill()
        server.process.wait()
    np.testing.assert_array_equal(model.predict(X), want)

    x = np.random.default_rng(1).normal(size=(200, 10000))
    threading.Timer(0.5, _server._idle[-1].process.kill).start()
    with pytest.raises(RuntimeError, match="process ended"):
        sf.FusedLassoCV("grid:100x100", nested=True).fit(x, x[:, :300].sum(axis=1))
    np.testing.assert_array_equal(model.predict(X), want)


def running(pid):
    with contextlib.suppress(FileNotFoundError, ProcessLookupError), open(f"/proc/{pid}/stat") as stat:
        return stat.read().split()[2] != "Z"
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for the process in /proc")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_nothing_is_left_behind(name, tmp_path):
    terminal, stderr = os.openpty()
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + LONG_CALL
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=stderr, env=environment
    ) as user:
        os.close(stderr)
        pid, shown = int(user.stdout.readline()), b""
        while b"%" not in shown:  # the progress bar
            shown += os.read(terminal, 1000)
        held = [file for file in Path(f"/proc/{pid}/fd").iterdir() if str(tmp_path) in os.readlink(file)]
        assert [file.stat().st_mode & 0o777 for file in held] == [0o600]
        assert not list(tmp_path.iterdir())
        user.send_signal(getattr(signal, name))
        user.wait(10)
    os.close(terminal)
    deadline = time.monotonic() + 10
    while running(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not running(pid)
    assert not list(tmp_path.iterdir())
