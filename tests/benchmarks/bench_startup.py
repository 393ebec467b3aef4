"""How long the command takes to start, and how compile time grows."""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

import nox
from tests.benchmarks.measuring import Figure, fastest

FUNCTION = """\
int step{n}(int[] values, string label) {{
    int total = {n};
    foreach (int value in values) {{
        if (value % 3 == 0 && label.length() > 2) {{
            total += value * 2;
        }}
    }}
    yield `${{label}}: ${{total}}`;
    return total;
}}
"""


def figures():
    compileall.compile_dir(Path(nox.__file__).parent, quiet=1)  # As an installer does.
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "one.nox")
        script.write_text("main() { return 1 + 2; }")
        bare, run = fastest(
            lambda: _spawn(sys.executable, "-c", "pass"),
            lambda: _spawn(Path(sys.executable).with_name("nox"), "run", script),
            rounds=30,
        )
    yield Figure("`nox run` of one line, over `python -c pass`", run / bare, at_most=5)

    runtime = nox.Runtime()
    small, large = (source_of(lines) for lines in (1_000, 10_000))
    short, long = fastest(lambda: runtime.compile(small), lambda: runtime.compile(large))
    yield Figure("Compile time a line, at 10,000 lines over 1,000", long / short / 10, at_most=1.5)


def _spawn(*words):
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


def source_of(lines):
    return "".join(FUNCTION.format(n=n) for n in range(lines // FUNCTION.count("\n")))
