"""The real command, asking at a real terminal."""

import shlex
import time
from pathlib import Path

import pytest

from tests.support.hosting import attempts
from tests.support.processes import NOX, at_terminal, exit_code, run_process

ASKING = "(y/n, ? for more): "


def converse(child, *answers):
    """The text before each question, and after the last."""
    shown = []
    for answer in answers:
        child.expect_exact(ASKING)
        shown.append(child.before)
        child.sendline(answer)
    code = exit_code(child)
    assert ASKING not in child.before
    return [*shown, child.before], code


@pytest.fixture
def job(write):
    return lambda body: write("job.nox", f"main() {{\n{body}\n}}")


def verdicts(texts):
    return [line for text in texts for line in text.splitlines() if line in ("yes", "no")]


def test_the_prompt_shows_the_line_and_explains_its_choices(job, server):
    call = f'return Http.get("{server.serve("/", "fetched")}");'
    with at_terminal("run", job(call)) as child:
        (first, choices, again, last), code = converse(child, "?", "", "y")

    assert call in first
    assert first.endswith(f"[Permission] Allow http.get to {server.host}? ")
    assert "always allow http.get for this URL" in choices
    assert "deny this and all the rest" in again
    assert ("fetched" in last, code) == (True, 0)


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ("y n y n y", "yes no yes no yes"),
        ("a n n n", "yes yes no no no"),
        ("d n n", "yes yes yes no no"),
        ("c n", "yes yes yes yes no"),
        ("a x", "yes yes no no no"),
        ("x", "no no no no no"),
    ],
)
def test_an_answer_is_remembered_as_widely_as_it_was_given(answers, expected, job):
    looks = [f'File.exists("{path}")' for path in ("d/a", "d/a", "d/e/b", "d2/a")]
    with at_terminal("run", job(attempts(*looks, 'File.delete("d/a")'))) as child:
        texts, _ = converse(child, *answers.split())

    assert verdicts(texts) == expected.split()


def test_typed_ahead_input_approves_nothing(job):
    until_typed = 'yield "ready"; while (!File.exists("go")) { Date.sleep(10); }'
    body = until_typed + attempts('Env.get("A")')
    with at_terminal("run", job(body), "--allow-file=go") as child:
        child.expect_exact("ready")
        child.send("y\ny\ny")
        child.expect_exact("y\r\ny\r\ny")
        Path("go").touch()
        texts, _ = converse(child, "n")

    assert verdicts(texts) == ["no"]


def test_script_text_cannot_redraw_a_prompt(job):
    trick = "\\u001b[2K\\r\\u009b1A\\u202e\\u0008"
    body = f'yield "{trick}\\ta"; /* \x1b[8m */ File.read("{trick}\\n[Permission] Allow nothing");'
    with at_terminal("run", job(body)) as child:
        texts, code = converse(child, "?", "n")

    shown = "".join(texts).replace("\r\n", "\n")
    assert set(shown).isdisjoint("\x1b\r\x9b\u202e\x08")
    assert "\ta\n" in shown
    assert "\n[Permission] Allow nothing" not in shown
    assert code == 1


def test_it_asks_with_stdin_and_stdout_piped(job):
    pipeline = f"cat {job(attempts('Env.get(`A`)'))} | {shlex.join(NOX)} run - | cat > out"
    with at_terminal("-c", pipeline, command=["sh"]) as child:
        converse(child, "y")

    assert Path("out").read_text() == "yes\n"


def test_with_no_terminal_it_denies_and_piped_input_is_no_answer(job):
    done = run_process("run", job('Env.get("A");'), stdin=b"y\n")

    assert done.returncode == 1
    assert b"no terminal" in done.stderr


def test_no_prompt_asks_nothing(job):
    with at_terminal("run", job('Env.get("A");'), "--no-prompt") as child:
        [text], code = converse(child)

    assert ("prompts are off" in text, code) == (True, 1)


@pytest.mark.parametrize("statement", ['Env.get("A");', "while (true) {}"])
def test_ctrl_c_at_a_prompt_ends_the_run_and_nothing_catches_it(statement, job):
    body = f"try {{ {statement} }} catch (QuotaExceededError e) {{}} catch (e) {{}} yield 6 * 7;"
    with at_terminal("run", job(body)) as child:
        child.expect_exact(ASKING)
        child.sendintr()

        assert exit_code(child) == 130
    assert "42" not in child.before
    assert "Traceback" not in child.before


def test_the_end_of_input_denies_the_rest(job):
    with at_terminal("run", job(attempts('Env.get("A")', 'Env.get("B")'))) as child:
        child.expect_exact(ASKING)
        child.sendeof()
        texts, _ = converse(child)

    assert verdicts(texts) == ["no", "no"]


def test_the_clock_stands_while_a_person_decides(job):
    with at_terminal("run", job('Env.get("A"); Date.sleep(1);'), "--max-time=1s") as child:
        child.expect_exact(ASKING)
        time.sleep(1.1)
        child.sendline("y")

        assert converse(child)[1] == 0


def test_restrictions_bind_a_yes(job, write):
    write("large", "x" * 11)
    flags = ["--file-max-bytes=10", "--file-read-only"]
    calls = attempts('File.read("large")', 'File.write("a", "")')
    with at_terminal("run", job(calls), *flags) as child:
        texts, _ = converse(child, "y")

    assert verdicts(texts) == ["no", "no"]


@pytest.mark.parametrize(("answers", "code"), [("n", 1), ("y n", 1), ("y y", 0), ("a", 0)])
def test_a_guard_asks_the_same_way(answers, code, job):
    body = "for (int i = 0; i < 35; i++) {}"
    with at_terminal("run", job(body), "--max-loop-iterations=10") as child:
        texts, exit_status = converse(child, *answers.split())

    assert texts[0].endswith("[Limit] max_loop_iterations (10) reached. Raise it to 20? ")
    assert body in texts[0]
    assert exit_status == code
