"""The arguments to `main`, as a command line gives them."""

import pytest

from tests.support.processes import at_terminal, exit_code

ECHO = """\
@tool:description "Gives back its arguments."
type Point { int x; }
main(
    // Who is asking.
    string name,
    int count = 1,
    double ratio = 0.5,
    boolean loud = false,
    Point[] points = [],
    json extra = null,
    int seed = 0,
) {
    return { name: name, count: count, ratio: ratio, loud: loud, points: points, extra: extra,
             seed: seed };
}
"""


@pytest.fixture
def echo(cli, write):
    write("echo.nox", ECHO)
    return lambda *words: cli("run", "echo.nox", *words)


@pytest.mark.parametrize(
    ("words", "name", "value"),
    [
        (["--count", "5"], "count", 5),
        (["--count=-5"], "count", -5),
        (["--count", "-5"], "count", -5),
        (["-a", "count=5"], "count", 5),
        (["--args", '{"count": 5}'], "count", 5),
        (["--count", "6", "--args", '{"count": 5}'], "count", 6),
        (["--args", '{"count": 3.0}'], "count", 3),
        (["--ratio", "2"], "ratio", 2.0),
        (["--args", '{"ratio": 2}'], "ratio", 2.0),
        (["--loud"], "loud", True),
        (["--loud", "--count", "2"], "loud", True),
        (["--loud=false"], "loud", False),
        (["-a", "loud=true"], "loud", True),
        (["--points", '[{"x": 1}]'], "points", [{"x": 1}]),
        (["--extra", '{"a": [null]}'], "extra", {"a": [None]}),
        (["--name="], "name", ""),
        (["--name", "a=b é"], "name", "a=b é"),
        (["--name", "--json"], "name", "--json"),
        (["--seed", "7"], "seed", 7),
        (["--max-depth", "9", "--count", "2"], "count", 2),
    ],
)
def test_a_way_to_give_an_argument(echo, words, name, value):
    given = echo("--name", "Ada", *words).json[name]

    assert (given, type(given)) == (value, type(value))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_arguments_come_from_a_file(echo, write, encoding):
    write("arguments.json", '{"name": "Zoë"}\r\n'.encode(encoding))

    assert echo("--args", "@arguments.json").json["name"] == "Zoë"


def test_before_the_file_an_option_is_noxs_own(cli, write):
    outcome = cli("run", "--seed", "7", "-a", "name=Ada", write("echo.nox", ECHO))

    assert outcome.json["seed"] == 0


def test_a_value_that_looks_like_a_grant_grants_nothing(cli, write):
    script = write("main.nox", 'main(string note) { return Env.get("HOME"); }')

    assert "SecurityError" in cli("run", script, "--note", "--allow-all").err


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "`name` (string) is missing"),
        (["--name"], "is given no value"),
        (["-a", "name"], "is given no value"),
        (["--name=a", "--colour", "red"], "no parameter `colour`"),
        (["--name=a", "--cuont", "1"], "Did you mean `count`?"),
        (["--name=a", "--max-inst", "1"], "Did you mean `--max-instructions`?"),
        (["--name=a", "--count", "1.5"], 'must be an int, but it is "1.5"'),
        (["--name=a", "--count", str(2**63)], "must be an int"),
        (["--name=a", "--ratio", "1,5"], "must be a double"),
        (["--name=a", "--loud=maybe"], "must be a boolean"),
        (["--name=a", "--points", "1,2"], "is not JSON"),
        (["--name=a", "--points", '[{"x": "1"}]'], "`[0].x` is a string, not an int"),
        (["--name=a", "--extra", "[" * 5_000], "is not JSON"),
        (["--args", '{"name": "a", "count": true}'], "`count` must be an int"),
        (["--args", "[]"], "must hold a JSON object"),
        (["--args", "{name}"], "line 1, column 2"),
        (["--args", "@missing.json"], "no such file"),
    ],
)
def test_a_bad_argument_is_a_type_error_and_exit_2(echo, words, complaint):
    plain, report = echo(*words), echo("--json", *words)

    assert (plain.code, plain.out, report.code) == (2, "", 2)
    assert complaint in plain.err
    assert report.json["error"]["type"] == "TypeError"


def test_help_after_the_file_describes_the_script(echo):
    outcome = echo("--help")

    assert outcome.code == 0
    assert "Gives back its arguments." in outcome.out
    assert "--name <string>     Who is asking. (required)" in outcome.out
    assert "--ratio <double>    (default: 0.5)" in outcome.out


def test_a_missing_argument_is_asked_for_until_it_fits(write):
    with at_terminal("run", write("main.nox", "main(int n) { return n * 2; }")) as child:
        child.expect_exact("[Argument] n (int): ")
        child.sendline("many")
        child.expect_exact("must be an int")
        child.expect_exact("[Argument] n (int): ")
        child.sendline("21")
        child.expect_exact("42")
        assert exit_code(child) == 0
