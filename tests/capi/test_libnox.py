"""libnox in real C programs, which have an empty environment and default signal handlers."""

import ast
import json
import shutil
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from nox.capi.build import can_embed
from tests.support.workers import SLOW_SEARCH

pytestmark = pytest.mark.skipif(
    not (shutil.which("cc") and can_embed()), reason="libnox cannot be built here"
)

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
LONG_SEARCH = 'Regex.test("(a|b)*a(a|b){40}c", "ab".repeat(N));'


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lib")
    build = [sys.executable, "-m", "nox.capi.build", folder]
    subprocess.run(build, check=True, cwd=ROOT)
    compile_c(HERE / "plain_host.c", folder / "plain_host", f"-I{folder}", "-ldl")
    return folder


def compile_c(source, target, *flags):
    subprocess.run(["cc", "-Wall", "-Werror", "-pthread", source, *flags, "-o", target], check=True)


@pytest.fixture
def linked(built, folder):
    def output_of(source):
        compile_c(source, "program", f"-I{built}", f"-L{built}", "-lnox", f"-Wl,-rpath,{built}")
        return subprocess.check_output(["./program"], text=True, env={}, timeout=120).splitlines()

    return output_of


@pytest.fixture
def loaded(built, folder):
    def results_of(*bodies, env=None, code=0, first_on_a_thread=False, **limits):
        first, *rest = [f"main() {{ {body} }}" for body in bodies]
        words = [built / "libnox.so", json.dumps(limits), "&" * first_on_a_thread + first, *rest]
        host = subprocess.run(
            [built / "plain_host", *words], env=env or {}, capture_output=True, timeout=120
        )
        assert (host.returncode, host.stderr.decode()) == (code, "")
        return list(map(json.loads, host.stdout.splitlines()))

    return results_of


def test_the_sample_host(linked):
    asked, yielded, extended, result = linked(ROOT / "samples/hosts/host.c")

    assert asked == "asked for env.system of os.name"
    assert extended == "max_instructions reached at 1000"
    assert (json.loads(result)["result"], json.loads(result)["yields"]) == ("500500", [yielded])


def test_wrong_calls_and_two_threads(linked):
    *wrong, first, second = map(json.loads, linked(HERE / "wrong_calls.c"))

    causes = [
        "`source`",
        "UTF-8",
        "`arguments`",
        "`max_time`",
        "Expected",
        "denied",
        "instructions",
    ]
    for cause, result in zip(causes, wrong, strict=True):
        assert cause in result["error"]["message"]
    assert (first["result"], second["result"]) == ("50005000", "200010000")


@pytest.mark.parametrize(
    "env", [{}, {"LANG": "C.UTF-8", "PYTHONHOME": "/nowhere", "PYTHONPATH": ".", "PATH": "/bin"}]
)
def test_it_starts_anywhere_and_leaves_the_host_as_it_was(env, loaded, server, write):
    write("json.py", "raise SystemExit")

    results = loaded(
        f'return Http.get("{server.serve("/", "é")}");',
        "return " + LONG_SEARCH.replace("N", "2000000"),
        'File.write("é.txt", "é"); yield "again"; return File.read("é.txt");',
        'yield "setenv"; return [Env.get("LANG"), Env.get("LATE")];',
        env=env,
        first_on_a_thread=bool(env),
    )

    *texts, variables = [result["result"] for result in results]
    assert texts == ["é", "false", "7", "é"]
    assert json.loads(variables) == [env.get("LANG"), None]
    assert Path("é.txt").exists()


def test_an_interrupt_still_ends_the_host(loaded):
    search = LONG_SEARCH.replace("N", "2000000")

    loaded(search + 'yield "interrupt";', code=-signal.SIGINT)


def test_a_search_that_is_ended_while_its_text_is_sent(loaded):
    results = loaded(*[LONG_SEARCH.replace("N", "5000000")] * 4, "return 1;", max_time="50ms")

    assert {result["error"]["type"] for result in results[:-1]} == {"TimeoutError"}
    assert results[-1]["result"] == "1"


def test_a_post_that_the_server_closes_early(loaded):
    def hang_up():
        for _ in range(3):
            listener.accept()[0].close()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=hang_up, daemon=True).start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        results = loaded(*[f'Http.post("{url}", "x".repeat(8000000));'] * 3)

    assert [result["error"]["type"] for result in results] == ["NetworkError"] * 3


def test_a_file_that_is_larger_than_the_host_may_write(loaded):
    (result,) = loaded('yield "small files"; File.write("large", "x".repeat(2000000));')

    assert result["error"]["type"] == "FileError"


def test_its_python_is_that_of_the_environment_that_built_it(built, folder):
    compile_c(HERE / "inspecting_host.c", "program", f"-I{built}", "-ldl")
    facts = (
        "import sys; print([sys.executable, sys.prefix, sorted(set(sys.path) - {''})], flush=True)"
    )

    inside = subprocess.check_output(["./program", built / "libnox.so", facts], env={})
    outside = subprocess.check_output([sys.executable, "-c", facts])

    *python, path = ast.literal_eval(inside.decode())
    *expected, expected_path = ast.literal_eval(outside.decode())
    assert (python, {*path}) == (expected, {*expected_path, str(ROOT)})


def test_a_host_can_ask_for_workers(loaded):
    options = json.dumps({"isolation": "process", "workers": 1})
    search = SLOW_SEARCH.removeprefix("main() {").removesuffix("}")

    asked, stopped, after = loaded(
        'return Env.system("os.name");',
        search,
        "return 7;",
        env={"OPTIONS": options},
        first_on_a_thread=True,
        max_time=2,
    )

    assert (asked["ok"], stopped["error"]["details"]["worker"], after["result"]) == (
        True,
        "late",
        "7",
    )


def test_an_option_that_is_not_known_is_refused(loaded):
    (result,) = loaded("", env={"OPTIONS": '{"audit_log": "log"}'})

    assert "no option `audit_log`" in result["error"]["message"]
