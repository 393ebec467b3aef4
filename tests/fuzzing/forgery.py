"""A real worker's messages, damaged on their way in. The host must still end with a result."""

import io
import json
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from random import Random
from unittest.mock import patch

from nox.cli import main
from nox.workers import channel

SOURCE = """import "lib.nox" as lib;
main(int n = 2) {
    int unused = 0;
    yield Date.now() + Math.random();
    File.write("note", "x".repeat(20000));
    try { File.read("../outside"); } catch (e) { yield e; }
    yield lib.twice(File.read("note").length());
    ENDING
}"""
ENDINGS = [
    "return { a: [1, 2.5] };",
    "return lib.twice(n) / 0;",
    'Env.get("A");',
    "try { while (true) {} } catch (QuotaExceededError e) { return e; }",
    "return unknown;",
]
VALUES = [None, True, 0, 1, 2, -1, 2**63 - 1, 2**90, 0.5, float("inf"), float("nan"), [], {}, [[]]]
VALUES += ["", "\ud800", "\x1b[2J", "max_time", "Deferred", "file.delete", [0, []], {"limit": 1}]
EXTRAS = [[], ["--json"], ["--profile"], ["-d"], ["--record=run.json"], ["--n=3"], ["--help"]]


def trial(seed):
    random, decode = Random(seed), channel.decode
    countdown = iter(range(random.randint(0, 14), -99, -1))

    def damaged(*arguments):
        message, set_aside = decode(*arguments)
        if type(message[0]) is str and next(countdown, 1) == 0:  # Its greeting is believed.
            holder, key = random.choice(list(_places(message)))
            alike = [each for each in VALUES if type(each) is type(holder[key])]
            holder[key] = json.loads(
                json.dumps(random.choice(random.choice([alike, VALUES]) or VALUES))
            )
        return message, set_aside

    words = ["--allow-file=.", "--no-prompt", "--max-instructions=9000", "--max-time=5s"]
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.object(channel, "decode", damaged),
        redirect_stdout(output),
        redirect_stderr(output),
    ):
        Path("lib.nox").write_text("int twice(int n) { return 2 * n; }")
        Path("job.nox").write_text(SOURCE.replace("ENDING", random.choice(ENDINGS)))
        code = main(["run", *words, "job.nox", *random.choice(EXTRAS)])
    assert code in (0, 1, 2, 130)
    if b"talked nonsense" in output.buffer.getvalue():
        return "nonsense"
    return "an error" if code else "a result"


def _places(value):
    for key, member in list(value.items() if type(value) is dict else enumerate(value)):
        yield value, key
        yield from _places(member) if type(member) in (dict, list) else ()
