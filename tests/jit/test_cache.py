import json

import pytest

import nox
from nox.jit import cache, compiler

SOURCE = """type Secret { int hiddenField; }
main() {
    Secret secret = { hiddenField: 0 };
    for (int hiddenName = 0; hiddenName < 100; hiddenName++) { secret.hiddenField += 2; }
    return `hiddenText"{}\\n ${secret.hiddenField}`;
}"""


@pytest.fixture
def emitted(monkeypatch):
    """Counts the listings that are written."""
    calls, emit = [], compiler.emit
    monkeypatch.setattr(compiler, "emit", lambda *arguments: calls.append(1) or emit(*arguments))
    return calls


def run(folder, source=SOURCE):
    result = nox.Runtime(mode="compiled", cache_dir=folder).run(source)
    assert result.value.endswith(" 200")
    assert result.usage.compiled_instructions > 400


def test_the_same_source_is_emitted_once_in_a_process(emitted):
    for _ in range(2):
        run(None, SOURCE + "// Only this test has this program.")
    assert len(emitted) == 1


def test_a_folder_serves_other_runtimes_and_holds_no_text_of_the_script(tmp_path, emitted):
    run(tmp_path / "cache")
    run(tmp_path / "cache")
    (entry,) = (tmp_path / "cache").iterdir()
    assert len(emitted) == 1
    assert json.loads(entry.read_text())["source"].startswith("def ")
    assert "hidden" not in entry.read_text()


def test_another_program_has_another_entry(tmp_path):
    run(tmp_path)
    result = nox.Runtime(mode="compiled", cache_dir=tmp_path).run(SOURCE.replace("+= 2", "+= 3"))
    assert result.value.endswith(" 300")
    assert len(list(tmp_path.iterdir())) == 2


def signed(path, change):
    entry = json.loads(path.read_text())
    entry["source"] = change(entry["source"])
    entry["check"] = cache.digest(path.stem, entry["source"], entry["exits"])
    return json.dumps(entry).encode()


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: b"",
        lambda path: b"\xff\xfe junk",
        lambda path: b"[" * 100_000,
        lambda path: b"[1, 2]",
        lambda path: path.read_bytes()[:-40],
        lambda path: path.read_bytes().replace(b"+ 2", b"+ 5"),
        lambda path: signed(path, lambda source: source.replace("+ 2", "+ ().__len__()")),
        lambda path: signed(path, lambda source: source.replace("+ 2", "+ k999")),
    ],
)
def test_a_damaged_entry_is_discarded_and_rebuilt(tmp_path, damage):
    run(tmp_path)
    (entry,) = tmp_path.iterdir()
    whole = entry.read_bytes()
    entry.write_bytes(damage(entry))
    assert entry.read_bytes() != whole
    run(tmp_path)
    assert entry.read_bytes() == whole


def test_a_folder_that_cannot_be_used_is_no_error(tmp_path):
    (tmp_path / "file").write_text("")
    run(tmp_path / "file" / "cache")
