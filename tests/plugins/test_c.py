import pickle
import shutil
import subprocess
from pathlib import Path

import pytest

import nox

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


def test_an_array_is_a_pointer_to_its_first_element(run):
    result = run("""int[] none = []; json all = [
        C.join(["a", "", "é"]), C.join([]), C.intAt([1, 9007199254740993], 1), C.intAt(none, 0),
        C.doubleAt([0.5, 1.5], 0), C.doubleAt([0.5, 2], 1),
    ]; return all;""")
    assert result.data == ["<a><><é>", "", 9007199254740993, 0, 0.5, 2.0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("C.garbled()", "utf-8"),
        ('C.isEmpty("\\u0000a")', "NUL"),
        ("C.isEmpty(null)", "null"),
        ('C.join(["a", "\\u0000"])', "NUL"),
        ('C.join(["a", null])', "null"),
        ("C.intAt(null, 0)", "null"),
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
            shared(HERE / "every_tag.c", "nine.so", "-DLAST_TAG=9"),
            "1 of `count` has the unsupported tag 9",
        ),
        (
            shared(HERE / "every_tag.c", "array.so", "-DLAST_RESULT=6"),
            "result of `count` has the unsupported tag 6",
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
