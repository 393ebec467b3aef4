"""`--watch`, at a real terminal."""

import os

from tests.support.processes import at_terminal, exit_code

WAITING = "Waiting for a change"


def test_a_run_follows_its_imports_through_errors_and_is_cancelled_for_a_change(write):
    write("job.nox", 'import "lib/a.nox" as a; main(int n) { yield `got ${a.f() + n}`; }')
    with at_terminal("run", "job.nox", "--n", 1, "--watch") as child:
        child.expect_exact("no such file")
        child.expect_exact("Failed with exit code 1")
        write("lib/a.nox", "int f() { return 1; }")
        child.expect_exact("lib/a.nox has changed")
        child.expect_exact("got 2")
        child.expect_exact(WAITING)
        write("new", 'int f() { yield "asleep"; Date.sleep(50_000); return 0; }')
        os.replace("new", "lib/a.nox")
        child.expect_exact("asleep")
        write("job.nox", "main(int n) { yield `alone ${n}`; }")
        child.expect_exact("alone 1")
        child.sendintr()

        assert exit_code(child) == 130
        assert "Traceback" not in child.before


def test_tests_are_run_again_when_a_file_is_added(write):
    write("a.nox", "void testA() {}")
    with at_terminal("test", "--watch") as child:
        child.expect_exact("1 test: 1 passed")
        write("sub/b.nox", 'void testB() { throw "no"; }')
        child.expect_exact("2 tests: 1 passed, 1 failed")


def test_a_check_is_made_again_after_a_fix(write):
    with at_terminal("check", "--watch", write("a.nox", "main() { return x; }")) as child:
        child.expect_exact("1 error")
        write("a.nox", "main() { return 1; }")
        child.expect_exact("0 errors")


def test_what_cannot_be_watched_is_refused_and_a_parameter_keeps_its_name(cli, write):
    script = write("a.nox", "main(boolean watch) { return watch; }")

    assert cli("run", script, "--watch").out == "true\n"
    assert "standard input" in cli("check", "--watch", "-").err
    assert cli("run", "--watch", "missing.nox").code == 2
