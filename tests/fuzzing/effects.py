"""What a generated program asks for as it runs is within what `check --permissions` reports."""

import io
import json
import os
import tempfile
from contextlib import chdir, redirect_stdout
from functools import cache
from pathlib import Path
from random import Random
from urllib.parse import urlsplit

import nox
from nox.cli import main
from nox.library import STANDARD_LIBRARY
from nox.library.registry import REQUIRED
from tests.support.servers import Server

ASKING = [
    function
    for group in STANDARD_LIBRARY.namespaces.values()
    for function in group.functions.values()
    if function.capabilities
]
METHODS = ["GET", "get", "Post", "poſt", "POſT", "put", "delete", "pAtch", "head", "got"]
# Each is a place from which a call is reached. `CALL` stands for it, and `N` for a fresh number.
PLACES = [
    ("", "CALL"),
    ("", "for (int i = 0; i < 2; i++) { if (i > 0) { CALL } }"),
    ("", 'try { throw "x"; } catch (problem) { CALL }'),
    ("void fN(int n) { if (n > 0) { fN(n - 1); } else { CALL } }", "fN(2);"),
    ("int fN() { CALL return 1; } int gN(int n = fN()) { return n; }", "gN();"),
    ("int fN() { CALL return 1; } int earlyN = fN();", ""),
    ("int fN(string s) { CALL return 1; }", '"a".fN();'),
]


def trial(seed):
    asked = []

    def decide(request):
        asked.append(request)
        is_own = isinstance(request, nox.HttpPost | nox.HttpPut) and request.url == _redirecting()
        return nox.Granted() if is_own else nox.Denied()

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("job.nox").write_text(source(seed), encoding="utf-8")
        output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
        with redirect_stdout(output):
            assert main(["check", "--permissions", "--json", "job.nox"]) == 0
        reported = json.loads(output.buffer.getvalue())["permissions"]
        runtime = nox.Runtime(permissions=decide)
        program = runtime.load("job.nox")
        runtime.run(program, {"given": "x"})
        for request in asked:
            assert request.capability in program.capabilities, request
            assert any(_covers(entry, request) for entry in reported), request
    return "requests within the report" if asked else "no request"


def source(seed):
    random = Random(seed)
    top, late, body = [], [], []

    def text(value):
        name, cut = f"v{random.getrandbits(32)}", random.randint(0, len(value))
        late.append(f'string {name} = "{value[:cut]}";')
        body.insert(0, random.choice(["", "", f'{name} = "";']))
        return random.choice(
            [f'"{value}"', f'("{value[:cut]}" + "{value[cut:]}")', f'"{value}".trim()']
            + [f"`${{{name}}}{value[cut:]}`"] * 2
        )

    for number in range(random.randint(1, 5)):
        function = random.choice(ASKING + [each for each in ASKING if each.name == "request"] * 4)
        values = {"method": random.choice(METHODS), "url": _redirecting()}
        arguments = (
            text(values.get(each.name, "data/name"))
            for each in function.parameters
            if each.default is REQUIRED
        )
        call = f"try {{ {function.full_name}({', '.join(arguments)}); }} catch (e) {{}}"
        outer, inner = (
            part.replace("N", str(number)).replace("CALL", call) for part in random.choice(PLACES)
        )
        top.append(outer)
        body.append(inner)
    return "\n".join([*top, *late, "main(string given) {", *body, "}"])


def _covers(entry, request):
    shown, line = entry["resource"], entry["location"]["line"]
    if (entry["capability"], line) != (request.capability, request.location.line):
        return False
    if shown is None or getattr(request, "redirected_from", None):
        return True
    actual = os.path.relpath(request.resource) if request.family == "file" else request.resource
    if shown.endswith("…"):
        return actual.startswith(shown[:-1].rstrip("/"))
    return actual == shown or urlsplit(actual) == urlsplit(shown)


@cache
def _redirecting():
    return Server().serve("/old", "", 303, {"location": "/new"})
