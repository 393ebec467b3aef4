"""The `nox test` command."""

import signal

from tests.support.processes import at_terminal, exit_code

MIXED = """\
int calls = 0;

void testFirst() { calls++; Assert.equal(calls, 1); }
void testSecond() { calls++; Assert.equal(calls, 1); }
void testWrong() {
    yield "seen \\u001b[2J";
    Assert.equal("a,b".split(","), ["a", "c"]);
}
void testHelper(int _unused) { throw "not a test"; }
void other() { throw "not a test"; }
main() { throw "not a test"; }
"""


def test_a_failure_shows_both_values_and_the_line(cli, write):
    outcome = cli("test", write("mixed.nox", MIXED))

    assert outcome.code == 1
    assert outcome.out.startswith(
        "mixed.nox\n  ok   testFirst\n  ok   testSecond\n  FAIL testWrong\n\n"
        'FAIL mixed.nox: testWrong\nError: Assertion failed: expected ["a","c"], but got ["a","b"].'
    )
    assert "mixed.nox:7:" in outcome.out
    assert 'At `[1]`: expected "c", but got "b".' in outcome.out
    assert "seen" in outcome.out
    assert "\x1b" not in outcome.out
    assert outcome.out.endswith("\n3 tests: 2 passed, 1 failed\n")


def test_only_picks_tests_by_name(cli, write):
    outcome = cli("test", write("mixed.nox", MIXED), "--only", "first", "--only=Second")

    assert (outcome.code, outcome.out.splitlines()[-1]) == (0, "2 tests: 2 passed, 0 failed")


def test_json(cli, write):
    report = cli("test", "--json", write("mixed.nox", MIXED)).json

    assert (report["ok"], report["passed"], report["failed"]) == (False, 2, 1)
    failed = report["tests"][2]
    assert (failed["file"], failed["name"], failed["ok"]) == ("mixed.nox", "testWrong", False)
    assert failed["error"]["location"]["line"] == 7
    assert failed["yields"] == ["seen \x1b[2J"]


def test_with_no_path_each_test_under_the_current_folder_runs_once(cli, write):
    write("lib/sum.nox", "int sum() { return 2; } void testOwn() {}")
    write("a.nox", 'import "lib/sum.nox" as lib; void testSum() { Assert.equal(lib.sum(), 2); }')

    assert [each["name"] for each in cli("test", "--json").json["tests"]] == ["testSum", "testOwn"]


def test_limits_and_permissions_hold_for_each_test_by_itself(cli, write):
    write("in.txt", "text")
    script = write(
        "a.nox",
        """
        void testEndless() { while (true) {} }
        void testHandled() { try { while (true) {} } catch (QuotaExceededError e) {} }
        void testAllowed() { Assert.equal(File.read("in.txt"), "text"); }
        void testDenied() { File.write("in.txt", ""); }
        """,
    )

    report = cli("test", "--json", script, "--max-instructions=500", "--allow-file-read=.").json

    errors = [each["error"] and each["error"]["type"] for each in report["tests"]]
    assert errors == ["QuotaExceededError", None, None, "SecurityError"]
    assert report["tests"][1]["tripped"] == "QuotaExceededError"
    assert "--allow-file-write" in report["tests"][3]["error"]["suggestion"]


def test_a_file_that_does_not_compile_fails_and_the_rest_still_run(cli, write):
    write("a.nox", 'void testBroken() { int n = "text"; }')
    write("b.nox", "void testFine() {}")

    outcome = cli("test", ".")

    assert outcome.code == 1
    assert "a.nox:1:" in outcome.out
    assert "ok   testFine" in outcome.out


def test_finding_no_test_is_not_success(cli, write):
    script = write("a.nox", "void testFine() {}")

    assert cli("test", write("b.nox", "main() {}")).code == 2
    assert "`nothing`" in cli("test", script, "--only=nothing").err
    assert cli("test", "missing.nox").code == 2


def test_ctrl_c_ends_the_whole_run(write):
    script = write("a.nox", "void testA() {}\nvoid testB() { Date.sleep(50000); }\nvoid testC() {}")

    with at_terminal("test", script) as child:
        child.expect("testA")
        child.kill(signal.SIGINT)

        assert exit_code(child) == 130
        assert "testC" not in child.before
