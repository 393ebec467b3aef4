"""A damaged recording or policy is used, or refused with a message, and nothing else."""

import io
import json
import re
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from random import Random

import nox
from nox.cli import main

TESTS = Path(__file__).parents[1]
RECORDINGS = [
    *sorted(TESTS.glob("recording/format-*.json")),
    *sorted(TESTS.glob("released/recordings/*")),
]
POLICY = TESTS / "permissions/policy-format-1.toml"
DEEP, LONG = "[" * 200_000, "9" * 401
NUMBERS = [0, -1, 1, 0.5, 2**63 - 1, 2**63, int(LONG), 1e308, float("inf"), float("nan")]
TEXTS = ["", "\ud800", "\x00", DEEP, '{"a":' * 600 + "1" + "}" * 600, LONG, f"[{LONG}]", "NaN"]
TEXTS += [f'{{"status": {LONG}, "body": ""}}', f'{{"times": {LONG}}}', "max_depth", "Deferred"]
TEXTS += ['["GET", "", {}, null]', '["GET", "x", {"a": 1}, null]', "http.request", "file.write"]
JSON_VALUES = [*NUMBERS, *TEXTS, None, True, [], {}, [[]], [None], {"": {}}, [[1, 2**62]]]
TOML_VALUES = [
    *["0", "-1", "1.5", "inf", "nan", LONG, "9" * 5000, "true", "[]", "{}", "[[]]", "[1]", DEEP],
    *['""', '"\\u0000"', '"a\\tb"', '"~nobody/x"', '"*"', '"[::"', '"é.test:0"', '["file", "env"]'],
    *["9999-12-31T23:59:59-05:00", "0001-01-01T00:00:00+05:00", "9999-12-31", "0001-01-01"],
    *["07:00:00", "{" + "a." * 30_000 + "a = 1}", '"' + "x" * 70_000 + '"'],
]
HOST = nox.Runtime(limits=nox.Limits(max_instructions=200_000, max_time="20s"))


def trial(seed):
    random = Random(seed)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return _recording(random) if seed % 2 else _policy(random)


def _recording(random):
    document = json.loads(random.choice(RECORDINGS).read_text("utf-8"))
    for _ in range(random.randint(1, 2)):
        holder, key = random.choice(list(_places(document)))
        alike = [each for each in JSON_VALUES if type(each) is type(holder[key])]
        holder[key] = json.loads(json.dumps(random.choice(random.choice([alike, JSON_VALUES]))))
        if random.random() < 0.1:
            del holder[key]
    Path("run.json").write_bytes(_torn(random, json.dumps(document).encode()))
    try:
        json.dumps(HOST.resume("run.json", record=True).to_json())
    except nox.RecordingError as problem:
        assert len(str(problem)) > 20  # noqa: PT017
        return "recording refused"
    if nox.Recording.load("run.json").to_json()["limits"].get("max_instructions") in (4000, 500000):
        assert _command("replay", "run.json", *random.choice([[], ["--json"]])) in (0, 1, 130)
    return "recording used"


def _policy(random):
    lines = POLICY.read_text("utf-8").splitlines()
    for _ in range(random.randint(1, 2)):
        index = random.choice([at for at, line in enumerate(lines) if re.match(r"\w+ = ", line)])
        key = random.choice([lines[index], lines[index], *lines]).partition(" = ")[0]
        lines[index] = f"{key} = {random.choice(TOML_VALUES)}"
    Path("policy.toml").write_bytes(_torn(random, "\n".join(lines).encode()))
    Path("job.nox").write_text('main() { Env.get("A"); File.exists("data/a"); }')
    code = _command("run", "job.nox", "--no-prompt", "--policy-file=policy.toml")
    try:
        nox.Policy.load("policy.toml")
    except ValueError as problem:
        assert (code, "`policy.toml`" in str(problem)) == (2, True)  # noqa: PT017
        return "policy refused"
    assert code in (0, 1)
    return "policy used"


def _places(value):
    for key, member in list(value.items() if type(value) is dict else enumerate(value)):
        yield value, key
        yield from _places(member) if type(member) in (dict, list) else ()


def _torn(random, data):
    at = random.randrange(len(data))
    return random.choice([data] * 8 + [data[:at], data[:at] + random.randbytes(1) + data[at + 1 :]])


def _command(*words):
    with redirect_stdout(_nowhere()), redirect_stderr(_nowhere()):
        return main(list(words))


def _nowhere():
    return io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
