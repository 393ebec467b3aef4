"""Imports are reads too, and reach only `.nox` files under the roots."""

import os
from pathlib import Path

import pytest

import nox

pytestmark = pytest.mark.usefixtures("each_isolation")

LIBRARY = "int answer() { return 42; }"


def importing(path):
    return f'import "{path}" as lib; main() {{ return lib.answer(); }}'


def test_the_roots_of_the_command_line(cli, write):
    for name in ("here.nox", "../scripts/beside.nox", "../vendor/far.nox"):
        write(name, LIBRARY)

    def outcome(path, *flags):
        return cli("run", write("../scripts/main.nox", importing(path)), *flags)

    assert outcome("beside.nox").out == outcome("../work/here.nox").out == "42\n"
    assert "--import-root" in outcome("../vendor/far.nox", "--allow-all").err
    assert outcome("../vendor/far.nox", "--import-root=../vendor").out == "42\n"


@pytest.mark.parametrize(
    "path",
    [
        "../secret.nox",
        "ABSOLUTE",
        "link.nox",
        "up/secret.nox",
        "notes.txt",
        "notes.nox",
        "pipe.nox",
    ],
)
def test_nothing_else_is_read_or_quoted(path, write, folder):
    write("secret.nox", "hunter2")
    write("app/notes.txt", "hunter2")
    Path("app/link.nox").symlink_to("../secret.nox")
    Path("app/up").symlink_to("..")
    Path("app/notes.nox").symlink_to("notes.txt")
    os.mkfifo("app/pipe.nox")
    script = write("app/main.nox", importing(path.replace("ABSOLUTE", f"{folder}/secret.nox")))

    error = nox.Runtime().run(Path(script)).error

    assert error.type == "CompilationError"
    assert "Cannot import" in error.message
    assert "hunter2" not in str(error.to_json())


def test_a_script_cannot_learn_whether_a_file_outside_exists(write):
    write("there.nox", LIBRARY)

    def message(name):
        script = Path(write("app/main.nox", importing(f"../{name}.nox")))
        return nox.Runtime().run(script).error.message.replace(name, "")

    assert message("there") == message("missing")


def test_embedded_text_imports_only_through_a_loader(write):
    runtime = nox.Runtime(permissions=nox.Policy([nox.Allow("*")]))
    write("lib.nox", LIBRARY)

    assert runtime.run(importing("lib.nox")).error.type == "CompilationError"
    program = runtime.compile(importing("./lib.nox"), loader={"lib.nox": LIBRARY}.get)
    assert runtime.run(program).value == "42"
    with pytest.raises(nox.CompileError, match="outside"):
        runtime.compile(importing("../lib.nox"), loader=lambda path: LIBRARY)
