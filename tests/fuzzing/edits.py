"""A script of file calls is recorded and then edited. On the recording, the edited one must say
what it says on the real files, for as long as its calls were recorded."""

import contextlib
import io
import json
import tempfile
from pathlib import Path
from random import Random

from nox.cli import main

FILES = ["a", "./a", "b", "d/a", "d/new", "made/deep/c"]
FOLDERS = ["d", "made", "made/deep"]


def programs(seed):
    random = Random(seed)

    def statement():
        file, folder = (f'"{random.choice(each)}"' for each in (FILES[:5], FOLDERS))
        text = f'"{random.choice(["", "x", "y", "z" * 250 + "1", "z" * 250 + "2"])}"'
        call = random.choice([
            *[f"yield File.read({file})"] * 3,
            *(f"yield File.exists({random.choice([file, folder])})", f"yield File.list({folder})"),
            *(f"File.write({file}, {text})", f"File.append({file}, {text})"),
            *(f"File.delete({file})", f"File.createDir({folder})"),
            f'File.createDir("made/deep"); File.write("{FILES[5]}", {text})',
        ])  # fmt: skip
        return f"try {{ {call}; }} catch (FileError e) {{ yield e; }}\n"

    first = [statement() for _ in range(random.randint(1, 25))]
    second = first.copy()
    for _ in range(random.randint(0, 3)):
        at = random.randrange(len(second) + 1)
        second[at : at + random.randint(0, 1)] = random.choice(
            [[], [statement()], [random.choice(first)]]
        )
    return ["main() {\n" + "".join(each) + "}\n" for each in (first, second)]


def source(seed):
    return "\n".join(programs(seed))


def trial(seed):
    with tempfile.TemporaryDirectory() as root:
        for name, text in zip(("first.nox", "second.nox"), programs(seed), strict=True):
            Path(root, name).write_text(text)
        _nox(root, "one", "run", "../first.nox", "--allow-all", "--record=../run.json")
        real = _nox(root, "two", "run", "../second.nox", "--allow-all")
        replayed = _nox(root, "three", "replay", "../run.json", "--source=../second.nox")
    if replayed["ok"]:
        assert replayed["yields"] == real["yields"]
        return "the same"
    assert programs(seed)[0] != programs(seed)[1]
    assert "never recorded" in replayed["error"]["message"]
    assert replayed["yields"] == real["yields"][: len(replayed["yields"])]
    return "the same until a call that was never recorded"


def _nox(root, folder, *words):
    Path(root, folder, "d").mkdir(parents=True)
    with contextlib.chdir(Path(root, folder)), contextlib.redirect_stdout(io.StringIO()) as out:
        Path("a").write_text("old"), Path("d/a").write_text("older")
        main([*words, "--json", "--isolation=none"])
    return json.loads(out.getvalue())
