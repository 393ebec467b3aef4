"""One line for each decision, and no contents."""

import json
import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

import nox
from tests.support.hosting import Asked


def entries():
    return [json.loads(line) for line in Path("log").read_text().splitlines()]


def test_each_request_and_extension_is_a_line(cli, write, folder):
    source = """main() {
        File.write("a", "");
        try { Env.get("A\\nB"); } catch (SecurityError e) {}
        yield "12345678";
    }"""
    flags = ["--audit-log=log", "--allow-file=a", "--max-output=5", "--auto-extend"]

    assert cli("run", write("job.nox", source), *flags).code == 0

    lines = entries()
    assert all(datetime.fromisoformat(line.pop("time")).tzinfo for line in lines)
    places = [line.pop("location") for line in lines]
    assert [(each["file"], each["line"]) for each in places] == [("job.nox", n) for n in (2, 3, 4)]
    assert lines == [
        {
            "request": {"capability": "file.write", "path": str(folder / "a")},
            "decision": "granted",
            "decided_by": "rule: allow file a",
        },
        {
            "request": {"capability": "env.read", "name": "A\nB"},
            "decision": "denied",
            "reason": "no flag allows it, and there is no terminal to ask at",
            "decided_by": "default",
        },
        {
            "request": {"kind": "max_output", "used": 8, "limit": 5},
            "decision": "extended",
            "new_limit": 10,
            "decided_by": "--auto-extend",
        },
    ]
    assert os.stat("log").st_mode & 0o077 == 0


def test_it_holds_no_contents_bodies_or_values(write, server, monkeypatch):
    monkeypatch.setenv("TOKEN", "hunter2")
    write("in", "hunter2")
    server.serve("/", "hunter2")
    source = f"""main() {{
        string secret = Env.get("TOKEN");
        File.write("out", File.read("in"));
        string url = `http://user:${{secret}}@{server.host}/?${{secret}}`;
        Http.request("POST", url, {{ token: secret }}, secret);
    }}"""

    assert nox.Runtime(permissions=Asked(), audit_log="log").run(source).ok

    assert [each["decided_by"] for each in entries()] == ["handler"] * 4
    assert "hunter2" not in Path("log").read_text()


def logged(call, answer=None):
    """The error, and all that the log and the host were told."""
    runtime = nox.Runtime(permissions=Asked(answer or nox.Denied()), audit_log="log")
    error = runtime.run(f"main() {{ {call}; }}").error
    return error, Path("log").read_text() + error.message


@pytest.mark.parametrize(
    "before", ["", "//", "http:", "http:/", "http://", "HTTPS://", "http:///", " http://", "ftp://"]
)
def test_no_spelling_of_a_url_shows_its_password(before, folder):
    passwords = [
        *["hunter2", "hunter2/x", "hunter2?x", "hunter2#x", "x@hunter2", "x@y/hunter2"],
        *["12/hunter2", "/hunter2", "12/hunter2?x", "hunter2 x", "hunter2\n", "hunter2" * 2000],
    ]
    urls = [f"{before}user:{password}@a.test/" for password in passwords]
    urls += [f"{before}user:hunter2{sign}a.test" for sign in ("%40", "＠")]
    urls += [f"{before}hunter2@a.test", f"{before}a.test/http://user:hunter2@b.test/"]
    urls += [f"{before}a.test/?mail=a@b.test&token=hunter2"] * (":" in before and "/" in before)

    for url in urls:
        error, told = logged(f"Http.get({json.dumps(url)})")
        assert error.type in ("SecurityError", "NetworkError")
        if "?mail" in url:  # A query is the script's to see, but not the log's.
            told = Path("log").read_text()
        assert "hunter2" not in told, url[:60]


@pytest.mark.parametrize(
    ("url", "entry"),
    [
        ("http://evil.test/@good.test/", "http://evil.test/@good.test/"),
        ("http://evil.test:80/x@good.test/", "http://evil.test/x@good.test/"),
        ("http://evil.test:81/x@good.test/", "http://evil.test:81/…@good.test/"),
        ("http://localhost:81/users/a@b.test?c@d", "http://localhost:81/users/a@b.test?…"),
        ("user:word@a.test/page", "…@a.test/page"),
    ],
)
def test_hiding_a_password_never_hides_the_host(url, entry, folder):
    logged(f'Http.get("{url}")')

    assert entries()[0]["request"]["url"] == entry


@pytest.mark.parametrize(
    "location", [None, "ftp://user:hunter2@a.test/", "http://user:hunter2/x@a.test/", "/"]
)
def test_no_failure_after_the_request_shows_a_password(location, server, folder):
    if location:
        server.serve("/", status=302, headers={"location": location})

    _, told = logged(f'Http.get("http://user:hunter2@{server.host}/")', nox.Granted())

    assert server.host in told
    assert "hunter2" not in told


def test_a_url_that_is_taken_for_a_path_is_logged_without_its_password(folder):
    logged('File.read("https://user:hunter2@a.test/data")')

    assert entries()[0]["request"]["path"].endswith("https:/…@a.test/data")


WRITER = """
import resource, sys, nox
runtime = nox.Runtime(permissions=lambda request: nox.Granted(), audit_log="log")
program = 'main() { for (int i = 0; i < 20; i++) { Env.get("A"); } }'
for size in map(int, sys.argv[1:]):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, -1))
    print(runtime.run(program).ok)
"""


def test_every_whole_entry_is_a_line_after_a_full_disk(folder):
    def writer(*sizes):
        command = [sys.executable, "-B", "-c", WRITER, *map(str, sizes)]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)

    assert writer(30, 31, 60).communicate()[0].split() == ["False"] * 3
    assert [each.communicate()[0] for each in [writer(-1), writer(-1)]] == ["True\n"] * 2

    lines = Path("log").read_text().splitlines()
    assert [len(line) for line in lines[:2]] == [30, 29]
    assert [json.loads(line)["decision"] for line in lines[2:]] == ["granted"] * 40


def test_what_cannot_be_logged_does_not_happen(folder):
    runtime = nox.Runtime(permissions=Asked(), audit_log="log")
    os.remove("log")
    os.mkdir("log")

    error = runtime.run('main() { File.write("a", ""); }').error

    assert "audit log" in error.message
    assert not Path("a").exists()


def test_a_log_that_cannot_be_opened_runs_nothing(cli, write):
    outcome = cli("run", write("a.nox", "main() { yield 1; }"), "--audit-log=missing/log")

    assert (outcome.code, outcome.out) == (2, "")
