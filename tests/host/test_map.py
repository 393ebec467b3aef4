from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import pytest

import nox

SCRIPT = "main(string name) { yield name; return File.read(name).length(); }"


@contextmanager
def processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        yield pool


@contextmanager
def dask():
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "scheduler_port": 0}
    with (
        LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        yield client.get_executor()


@pytest.mark.filterwarnings("ignore")  # Dask's own, as it starts and stops.
@pytest.mark.parametrize("executor", [processes, dask])
def test_each_run_gets_the_policy_and_its_own_result(executor, folder, write):
    names = [str(folder / write(name, "x" * len(name))) for name in ("in/a", "in/bcd", "secret")]
    policy = nox.Policy([nox.Allow("file.read", folder / "in")])
    many_args = [*({"name": name} for name in names), {"name": 1}]
    with executor() as workers:
        results = list(nox.Runtime(permissions=policy).map(SCRIPT, many_args, executor=workers))
    assert [each.data or each.error.type for each in results] == [
        4,
        6,
        "SecurityError",
        "TypeError",
    ]
    assert (results[2].yields, results[2].error.location.line) == ([names[2]], 1)


def test_what_cannot_be_sent_is_refused_by_name():
    runtime = nox.Runtime(permissions=lambda _: nox.Granted())
    with processes() as pool, pytest.raises(TypeError, match="`permissions`"):
        runtime.map(SCRIPT, [{}], executor=pool)


def test_a_program_that_does_not_compile_fails_each_run():
    with processes() as pool:
        results = nox.Runtime().map("main( {", [{}, {}], executor=pool)
        assert [each.error.type for each in results] == ["CompilationError"] * 2


@pytest.mark.filterwarnings("ignore")
def test_equal_arguments_are_each_run(folder):
    source = 'main(string log) { File.append(log, "x"); return Math.random(); }'
    runtime = nox.Runtime(permissions=nox.Policy([nox.Allow("file", folder)]))
    many_args = ({"log": str(folder / "log")} for _ in range(5))
    with dask() as workers:
        results = list(runtime.map(source, many_args, executor=workers))
    assert len({each.data for each in results}) == len((folder / "log").read_text()) == 5
