"""The flags that are printed after prompts give the same run with none."""

import shlex
import shutil
import subprocess

import pytest

from nox.cli.policy import allowing_flag
from tests.support.processes import at_terminal, exit_code

ASKS = r"\? for more\): |\[Argument\].*: "
ATTEMPT = "try {{ yield {}; }} catch (SecurityError e) {{ yield `denied`; }}"


def answered(script, answers, *words):
    with at_terminal("run", script, *words) as child:
        for answer in answers:
            child.expect(ASKS)
            child.sendline(answer)
        assert exit_code(child) == 0
        return child.before.split("without being asked, add:")[1].strip().splitlines()


def test_they_repeat_arguments_permissions_refusals_and_limits(cli, write, server):
    for name in ("in/a", "in/b", "in/secret", "it's here"):
        write(name, name)
    reads = [f'File.read("{name}")' for name in ("in/secret", "in/a", "in/b", "it's here")]
    calls = [*reads, f'Http.get("{server.serve("/", "reply")}")', 'Env.get("HOME")']
    body = "".join(map(ATTEMPT.format, calls))
    script = write("job.nox", f"main(string who) {{ {body} for (int i = 0; i < 150; i++) {{}} }}")

    limit = "--max-instructions=100"
    [flags] = answered(script, ["A B", "n", "d", "y", "y", "n", "a"], limit)

    assert shlex.split(flags) == [
        *("-a", "who=A B", "--allow-file-read=in", "--allow-file-read=it's here"),
        *(f"--allow-http-get={server.host}", "--deny-file=in/secret"),
        *("--max-instructions=800", "--no-prompt"),
    ]
    again = cli("run", script, limit, *shlex.split(flags))
    assert (again.code, again.out) == (0, "denied\nin/a\nin/b\nit's here\nreply\ndenied\n")


def test_an_answer_that_no_flag_can_repeat_is_named(write, server):
    calls = (f'Http.get("{server.serve(path)}")' for path in ("/a", "/b"))
    script = write("job.nox", f"main() {{ {''.join(map(ATTEMPT.format, calls))} }}")

    _, caveat = answered(script, ["y", "n"])

    assert caveat == f"No flag can repeat the answer to http.get of {server.url('/b')}."


@pytest.mark.parametrize("shell", ["sh", "zsh", "fish"])
def test_a_flag_is_one_word_to_each_shell(shell):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    names = ["ends\\", "; echo out", "two\\\\", "it\\'s", "$HOME `x` (y) *"]
    flags = " ".join(allowing_flag("file.read", name) for name in names)
    done = subprocess.run([shell, "-c", f"printf '%s\\n' {flags}"], capture_output=True, text=True)

    assert done.stdout.splitlines() == [f"--allow-file-read={name}" for name in names]


def test_the_prompt_for_a_host_tells_one_request_from_all(write, server):
    script = write("job.nox", f'main() {{ Http.get("{server.serve("/")}"); }}')
    with at_terminal("run", script) as child:
        child.expect(ASKS)

        assert "y  allow this one request" in child.before
        assert f"d  always allow http.get to {server.host}" in child.before
