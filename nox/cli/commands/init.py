"""`nox init`."""

import os

from nox.cli.console import FAILURE, SUCCESS, Console
from nox.cli.options import HELP, Command, UsageError, read_line
from nox.host import styles
from nox.permissions.paths import cause_of
from nox.syntax.visible import shell_word, visible

COMMAND = Command(
    "nox init [DIR]",
    "Starts a project in a folder, or in the current one: a script with a test, a policy file that"
    " allows nothing yet, and the formatter's options. A file that is there already is kept.",
    {"Options": [HELP]},
)

_FILES = {
    "main.nox": """\
@tool:description "Greets somebody."

string greeting(string name) {
    return `Hello, ${name.trim()}!`;
}

void testGreeting() {
    Assert.equal(greeting(" Ada "), "Hello, Ada!");
}

main(
    // Who is to be greeted.
    string name = "world",
) {
    return greeting(name);
}
""",
    "policy.toml": """\
# What scripts may do without asking, when run with `--policy-file policy.toml`.
format = 1

[limits]
max_time = "30s"

# [[allow]]
# capability = ["file.read", "file.list"]
# target = "data"

# [[allow]]
# capability = "http.get"
# target = "api.example.com"
""",
    styles.NAME: """\
{
  "indent": { "kind": "spaces", "width": 4 },
  "lineWidth": 100,
  "endOfLine": "auto"
}
""",
}


def main(words: list[str], console: Console) -> int:
    _, named = read_line(COMMAND, words)
    folder, *others = named or [os.curdir]
    if others or not folder:
        raise UsageError("Name one folder, or none for the current one.")
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise UsageError(f"`{folder}` is not a folder.")
    paths, made = {name: os.path.normpath(os.path.join(folder, name)) for name in _FILES}, set()
    for name, path in paths.items():
        if name == styles.NAME and (in_force := styles.style_file_for(path)):
            console.out(f"Kept {visible(os.path.relpath(in_force))}\n")  # A new one would hide it.
            continue
        try:
            os.makedirs(folder, exist_ok=True)
            with open(path, "x", encoding="utf-8") as file:
                file.write(_FILES[name])
            made.add(name)
        except FileExistsError:
            pass
        except OSError as problem:
            console.complain(f"Cannot write `{path}`: {cause_of(problem)}.")
            return FAILURE
        console.out(f"{'Wrote' if name in made else 'Kept'} {visible(path)}\n")
    if "main.nox" in made:
        path = paths["main.nox"]
        script = visible(shell_word(os.path.join(os.curdir, path) if path[0] == "-" else path))
        console.out(f"\nTry:\n  nox run {script} --name Ada\n  nox test {script}\n")
    return SUCCESS
