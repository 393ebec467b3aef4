"""What is approved is what is touched."""

import os
import stat
import sys
from pathlib import Path

import pytest

import nox
from tests.support.hosting import Asked, attempts, refusal, run, value_of
from tests.support.processes import run_process


@pytest.fixture
def data(write):
    """A folder that may be used, beside a secret that may not."""
    write("data/a.txt", "public")
    write("secret/a.txt", "secret")
    return Path("data")


@pytest.fixture(params=["grant", "rule"])
def within(request):
    """Allows one folder, in each of the two ways."""
    if request.param == "grant":
        return lambda folder: Asked(nox.FileGrant(allowed_directories=[folder]))
    return lambda folder: nox.Policy([nox.Allow("file", folder)])


def test_a_request_carries_the_resolved_path(data, folder):
    (data / "link").symlink_to("../secret")
    asked = Asked(nox.Denied())

    run(attempts('File.read("data/../data/./link/a.txt")', 'File.read("data/link/../b")'), asked)

    assert [request.path for request in asked] == [str(folder / "secret/a.txt"), str(folder / "b")]


def test_no_path_leads_out_of_an_allowed_folder(data, write, folder, within):
    write("data-old/a.txt", "secret")
    (data / "file").symlink_to("../secret/a.txt")
    (data / "folder").symlink_to("../secret")
    (data / "dangling").symlink_to("../secret/new.txt")
    ways_out = [
        'File.read("data/../secret/a.txt")',
        f'File.read("{folder}/secret/a.txt")',
        'File.read("data-old/a.txt")',
        'File.read("data/file")',
        'File.append("data/file", "x")',
        'File.exists("data/file")',
        'File.list("data/folder")',
        'File.delete("data/folder/a.txt")',
        'File.createDir("data/folder/new")',
        'File.createDir("data/missing/../../new")',
        'File.write("data/dangling", "x")',
    ]

    result = run(attempts('File.read("data/a.txt")', *ways_out), within(data))

    assert result.yields == ["yes"] + ["no"] * len(ways_out)
    assert {path.name: path.read_text() for path in Path("secret").iterdir()} == {"a.txt": "secret"}


def test_an_allowed_folder_may_itself_be_a_link(data, within):
    Path("shortcut").symlink_to("data")

    both = value_of('File.read("shortcut/a.txt") + File.read("data/a.txt")', within("shortcut"))

    assert both == "publicpublic"


@pytest.mark.parametrize(
    "call",
    [
        'File.read("data/a.txt")',
        'File.write("data/a.txt", "x")',
        'File.append("data/a.txt", "x")',
        'File.metadata("data/a.txt")',
    ],
)
@pytest.mark.parametrize("swapped", ["data", "data/a.txt"])
def test_a_link_swapped_in_after_approval_is_not_followed(call, swapped, data):
    assert run(f"{call};", swapping(swapped)).error.type == "FileError"
    assert Path("secret/a.txt").read_text() == "secret"


@pytest.mark.parametrize(
    "call", ['File.list("data")', 'File.delete("data/a.txt")', 'File.createDir("data/new")']
)
def test_nor_is_a_folder_swapped_for_a_link(call, data):
    assert run(f"{call};", swapping("data")).error.type == "FileError"
    assert os.listdir("secret") == ["a.txt"]


def swapping(path):
    def approve(request):
        os.rename(path, "moved")
        os.symlink(os.path.abspath(path.replace("data", "secret")), path)
        return nox.Granted()

    return approve


def test_delete_removes_a_link_and_spares_its_target(data, within):
    (data / "file").symlink_to("../secret/a.txt")
    (data / "folder").symlink_to("../secret")

    assert run('File.delete("data/file"); File.delete("data/folder/");', within(data)).ok

    assert (os.listdir(data), os.listdir("secret")) == (["a.txt"], ["a.txt"])


@pytest.mark.parametrize("call", ["read(PATH)", 'write(PATH, "x")', 'append(PATH, "x")'])
@pytest.mark.parametrize("path", ["pipe", "data", os.devnull])
def test_only_regular_files_are_opened(call, path, data):
    os.mkfifo("pipe")

    error = run(f"File.{call};".replace("PATH", f'"{path}"'), Asked()).error

    assert error.type == "FileError"
    assert ("a folder" if path == "data" else "not a regular file") in error.message


@pytest.mark.parametrize("path", ['""', '"a\\u0000b"', '"a/".repeat(5000)', '"a".repeat(300)'])
def test_what_is_no_path_is_a_file_error(path, folder):
    assert run(f"File.read({path});", Asked()).error.type == "FileError"


def test_max_bytes_counts_bytes_and_a_refused_write_changes_nothing(write):
    write("six", "ééé")
    six, five = Asked(nox.FileGrant(max_bytes=6)), Asked(nox.FileGrant(max_bytes=5))

    assert refusal('File.read("six");', five) == "max_bytes"
    assert refusal('File.write("six", "ààà");', five) == "max_bytes"
    assert refusal('File.append("six", "ààà");', five) == "max_bytes"
    assert value_of('File.read("six")', six) == "ééé"
    assert run('File.write("six", "ààà");', six).ok


@pytest.mark.parametrize("verb", ["write", "append"])
def test_a_write_that_fails_half_way_leaves_the_old_file_whole(verb, write):
    resource = pytest.importorskip("resource")
    write("a", "old")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50 << 20, usual[1]))
    try:
        result = run(f'File.{verb}("a", "x".repeat({51 << 20}));', Asked())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    assert result.error.type == "FileError"
    assert (os.listdir(), Path("a").read_text()) == (["a"], "old")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, file names are always Unicode")
def test_a_name_that_the_locale_cannot_spell_is_explained(write):
    script = write("job.nox", 'main() { return File.read("é.txt"); }')
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}

    outcome = run_process("run", script, "--allow-all", **ascii_only)

    assert outcome.returncode == 1
    assert b"this system's encoding, ascii, cannot spell it" in outcome.stderr


def test_a_replaced_file_keeps_its_permissions(write):
    os.chmod(write("private", "old"), 0o640)

    assert run('File.write("private", "new");', Asked()).ok

    assert stat.S_IMODE(os.stat("private").st_mode) == 0o640


def test_appending_does_not_garble_a_file_in_another_encoding(write):
    write("a", "old".encode("utf-16"))

    assert "UTF-16" in run('File.append("a", "new");', Asked()).error.message
    assert Path("a").read_text("utf-16") == "old"


def test_read_only_denies_every_change(data):
    reads = ['File.read("data/a.txt")', 'File.list("data")', 'File.exists("b")']
    changes = ['File.write("b", "")', 'File.append("b", "")', 'File.createDir("b")']
    calls = attempts(*reads, *changes, 'File.delete("data/a.txt")')

    assert run(calls, Asked(nox.FileGrant(read_only=True))).yields == ["yes"] * 3 + ["no"] * 4


def test_an_extension_is_that_of_the_file_really_touched(data, write):
    write("data/B.JSON", "")
    (data / "disguised.json").symlink_to("a.txt")
    calls = attempts(
        'File.read("data/B.JSON")',
        'File.list("data")',
        'File.read("data/a.txt")',
        'File.read("data/disguised.json")',
        'File.write("data/notjson", "")',
    )

    result = run(calls, Asked(nox.FileGrant(allowed_extensions=["json"])))

    assert result.yields == ["yes", "yes", "no", "no", "no"]


def test_a_rewritten_path_is_touched_instead_and_is_still_bound(data):
    to_data = nox.FileGrant(rewritten_path="data/a.txt", allowed_directories=["data"])
    to_secret = Asked(nox.FileGrant(rewritten_path="secret/a.txt"))
    guarded = nox.Policy([nox.Deny("file", "secret")], otherwise=to_secret)

    assert value_of('File.read("secret/a.txt")', Asked(to_data)) == "public"
    assert refusal('File.read("data/a.txt");', guarded) == "deny_rule"
