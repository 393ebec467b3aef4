import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nox
from nox.capi.build import can_embed

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def shared(source, target, *flags):
    subprocess.run(["cc", "-shared", "-fPIC", *flags, source, "-o", target], check=True)
    return target


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    library = shared(HERE / "every_tag.c", tmp_path_factory.mktemp("c") / "every.so")
    runtime = nox.Runtime(modules=[pickle.loads(pickle.dumps(nox.Module.from_library(library)))])
    return lambda body, **limits: runtime.run(f"main() {{ {body} }}", limits=nox.Limits(**limits))


def test_each_tag_both_ways(run):
    result = run("""C.count(2); json all = [
        C.negate(9007199254740993), C.scale(1.25, true), C.isEmpty(""), C.isEmpty("é"),
        C.nothing(), C.wrap({ a: [1, "é"] }),
    ]; return all;""")
    assert result.data == [-9007199254740993, 2.5, True, False, None, {"was": {"a": [1, "é"]}}]
    assert result.yields == ["0 é", "1 é"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("C.garbled()", "utf-8"),
        ('C.isEmpty("\\u0000a")', "NUL"),
        ("C.isEmpty(null)", "null"),
        ('C.unquote("{")', "Invalid JSON"),
        ('C.negate("1")', "Expected an int"),
    ],
)
def test_what_cannot_cross_is_an_error(run, call, cause):
    assert cause in run(f"{call};").error.message


def test_a_limit_reached_inside_c_ends_the_run(run):
    result = run("try { C.count(1000); } catch (e) {}", max_output=10)
    assert (result.error.type, result.yields) == ("QuotaExceededError", ["0 é", "1 é"])


def test_a_library_that_is_no_plugin_is_refused_with_the_cause(cli, write):
    script = write("a.nox", "main() {}")
    for library, cause in [
        (
            shared(HERE / "every_tag.c", "six.so", "-DLAST_TAG=6"),
            "1 of `count` has the unsupported tag 6",
        ),
        (shared(HERE / "every_tag.c", "void.so", "-DLAST_TAG=5"), "unsupported tag 5"),
        (shared(write("empty.c", "int x;"), "empty.so"), "nox_plugin_init"),
        (write("text.so", "not a library"), "text.so"),
        ("missing.so", "missing.so"),
    ]:
        outcome = cli("run", "--plugin", library, script)
        assert (outcome.code, cause in outcome.err) == (2, True), outcome.err


def test_the_sample_plugin(cli, write):
    library = shared(
        ROOT / "samples/hosts/plugin.c", "text.so", f"-I{ROOT}/nox/capi", "-Wall", "-Werror"
    )
    script = write("a.nox", 'main() { return Text.vowels("sandbox"); }')
    assert cli("run", "--plugin", library, script).out == "counting\n2\n"


@pytest.mark.skipif(not can_embed(), reason="this Python cannot be embedded")
def test_c_programs_link_libnox(folder):
    subprocess.run([sys.executable, "-m", "nox.capi.build", "lib"], check=True)

    def output_of(source):
        flags = [
            "-Wall",
            "-Werror",
            "-pthread",
            "-Ilib",
            "-Llib",
            "-lnox",
            f"-Wl,-rpath,{folder}/lib",
        ]
        subprocess.run(["cc", source, *flags, "-o", "program"], check=True)
        return subprocess.check_output(["./program"], text=True, env={}, timeout=120).splitlines()

    asked, yielded, extended, result = output_of(ROOT / "samples/hosts/host.c")
    assert (asked, extended) == (
        "asked for env.system of os.name",
        "max_instructions reached at 1000",
    )
    assert (json.loads(result)["result"], json.loads(result)["yields"]) == ("500500", [yielded])
    *wrong, first, second = map(json.loads, output_of(HERE / "wrong_calls.c"))
    causes = [
        "`source`",
        "UTF-8",
        "`arguments`",
        "`max_time`",
        "Expected",
        "denied",
        "instructions",
    ]
    assert [
        c for c, each in zip(causes, wrong, strict=True) if c not in each["error"]["message"]
    ] == []
    assert (first["result"], second["result"]) == ("50005000", "200010000")
