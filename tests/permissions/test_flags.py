"""What each flag allows, and the flag that a denial suggests."""

import os
import shlex
from pathlib import Path

import pytest

from tests.support.hosting import attempts

CALLS = {
    "read": 'File.read("d/a.txt")',
    "exists": 'File.exists("d/a.txt")',
    "list": 'File.list("d")',
    "write": 'File.write("d/b.csv", "1234")',
    "append": 'File.append("d/b.csv", "1")',
    "create": 'File.createDir("d/e")',
    "delete": 'File.delete("d/b.csv")',
    "get": "Http.get(url)",
    "post": 'Http.post(url, "")',
    "put": 'Http.put(url, "")',
    "remove": "Http.delete(url)",
    "patch": 'Http.request("PATCH", url)',
    "A": 'Env.get("A")',
    "B": 'Env.get("B")',
    "os": 'Env.system("os.name")',
    "user": 'Env.system("user.name")',
}
FILES, HTTP, ENV = (" ".join(list(CALLS)[a:b]) for a, b in [(0, 7), (7, 12), (12, 16)])


@pytest.fixture
def script(cli, write, server):
    write("d/a.txt", "")
    url = server.serve("/", "reply")

    def run(body, flags):
        words = flags.replace("HOST", server.host).replace("PORT", str(server.port))
        path = write("a.nox", f"main(string url) {{ {body} }}")
        return cli("run", path, "--url", url, *shlex.split(words))

    return run


@pytest.mark.parametrize(
    ("flags", "allowed"),
    [
        ("", ""),
        ("--allow-all", f"{FILES} {HTTP} {ENV}"),
        ("--allow-file=d", FILES),
        ("--allow-file=d/b.csv", "write append delete"),
        ("--allow-file-read=d", "read exists"),
        ("--allow-file-write=d", "write append create"),
        ("--allow-file-delete=d --allow-file-list=d", "list delete"),
        ("--allow-file=d --allow-file-ext=.json,.txt", "read exists list create"),
        ("--allow-file=d --file-max-bytes=3", FILES.replace("write ", "")),
        ("--allow-file=d --file-read-only", "read exists list"),
        ("--file-read-only --allow-file-ext=.txt --allow-http-port=PORT", ""),
        ("--allow-http=HOST", HTTP),
        ("--allow-http=127.0.0.1 --allow-http-port=1,PORT", HTTP),
        ("--allow-http=127.0.0.1:1", ""),
        ("--allow-http=HOST --allow-http-port=1", ""),
        ("--allow-http=HOST --https-only", ""),
        ("--allow-http=HOST --http-max-response=4", ""),
        ("--allow-http=HOST --http-max-response=5 --http-timeout=60000", HTTP),
        ("--allow-http-get=HOST --allow-http-put=HOST", "get put"),
        ("--allow-http-post=HOST --allow-http-delete=HOST", "post remove"),
        ("--allow-env=A --allow-sysinfo=os.name", "A os"),
        ("--allow-env=A --allow-env=B", "A B"),
        ("--allow-env-all", "A B"),
        ("--allow-sysinfo-all", "os user"),
        ("--allow-all --deny-file=d --deny-http=HOST --deny-env=B", "A os user"),
    ],
)
def test_what_flags_allow(flags, allowed, script):
    answers = script(attempts(*CALLS.values()), flags).out.split()

    granted = [name for name, answer in zip(CALLS, answers, strict=True) if answer == "yes"]
    assert granted == allowed.split()


@pytest.mark.parametrize("call", [*CALLS.values(), 'File.write("it\'s; $(a) ~b", "")'])
def test_the_suggested_flag_is_enough(call, script):
    denied = script(f"{call};", "").err
    _, flag = denied.strip().split("run with ")

    assert "no terminal" in denied
    assert len(shlex.split(flag)) == 1
    assert script(f"{call};", flag).code == 0


@pytest.mark.parametrize(
    ("call", "given", "advice"),
    [
        ('File.read("d/link")', "--allow-file-read=d", "--allow-file-read=a.nox"),
        (CALLS["read"], "--allow-file-read=d --deny-file=d", "A denial wins"),
        (CALLS["read"], "--allow-file-read=d --allow-file-ext=.csv", "Widen `--allow-file-ext`"),
        (CALLS["write"], "--allow-file-write=d --file-read-only", "Leave out `--file-read-only`"),
        (CALLS["write"], "--allow-file-write=d --file-max-bytes=1", "Widen `--file-max-bytes`"),
        (CALLS["get"], "--allow-http-get=HOST --https-only", "Leave out `--https-only`"),
    ],
)
def test_a_denial_never_suggests_the_flag_that_was_given(call, given, advice, script):
    Path("d/link").symlink_to("../a.nox")

    help_line = script(f"{call};", given).err.splitlines()[-1]

    assert advice in help_line
    assert given.split()[0].replace("HOST", "") not in help_line


def test_a_name_that_a_flag_would_read_as_a_list_gets_no_flag(script):
    assert "--allow-env" not in script('Env.get("A,SECRET");', "").err


def test_a_script_cannot_change_its_policy_file_or_audit_log(script, write):
    flags = f"--allow-all --policy-file={write('p.toml', 'format = 1')} --audit-log=log"
    calls = attempts('File.append("p.toml", "x")', 'File.write("log", "")', 'File.delete("log")')

    assert script(calls, flags).out.split() == ["no"] * 3


@pytest.mark.parametrize(
    "flag",
    [
        "--allow-file=",
        "--allow-http=https://a.test/",
        "--allow-http-port=http",
        "--allow-plugin=game",
        "--allow-plugin-cat=game:save",
        "--file-max-bytes=lots",
        "--http-timeout=-1",
        "--max-time=soon",
        "--max-memory=-1",
        "--max-depth=1.5",
        "--seed=x",
    ],
)
def test_a_bad_value_is_refused_by_name(flag, script):
    outcome = script('File.write("ran", "");', f"--allow-all {flag}")

    assert (outcome.code, os.path.exists("ran")) == (2, False)
    assert flag.partition("=")[0] in outcome.err
