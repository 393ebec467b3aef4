"""One line for each decision, and no contents."""

import json
import os
from datetime import datetime
from pathlib import Path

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
