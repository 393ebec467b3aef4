import codecs
import io
import os
from pathlib import Path

import pytest

UNTIDY, TIDY = 'main(){yield "é";}', 'main() {\n    yield "é";\n}\n'


def test_a_folder_is_formatted_in_place(cli, write):
    write("src/a.nox", UNTIDY), write("src/deep/b.nox", TIDY), write("src/c.txt", UNTIDY)
    Path("src/a.nox").chmod(0o751)
    untouched = Path("src/deep/b.nox").stat()
    outcome = cli("fmt", "src")
    assert (outcome.code, outcome.err) == (0, "1 of 2 files changed.\n")
    assert (Path("src/a.nox").read_text(), Path("src/c.txt").read_text()) == (TIDY, UNTIDY)
    assert Path("src/a.nox").stat().st_mode & 0o777 == 0o751
    assert Path("src/deep/b.nox").stat().st_ino == untouched.st_ino
    assert sorted(os.listdir("src")) == ["a.nox", "c.txt", "deep"]


def test_check_lists_and_changes_nothing(cli, write):
    outcome = cli("fmt", "--check", write("a.nox", UNTIDY), write("b.nox", TIDY))
    assert (outcome.code, outcome.out, Path("a.nox").read_text()) == (1, "a.nox\n", UNTIDY)
    assert cli("fmt", "--check", "b.nox").code == 0


def test_stdout_and_stdin(cli, write, monkeypatch):
    assert cli("fmt", "--stdout", write("a.nox", UNTIDY)).out == TIDY
    assert Path("a.nox").read_text() == UNTIDY
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(UNTIDY.encode())))
    assert cli("fmt", "--stdin").out == TIDY


@pytest.mark.parametrize(
    ("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le")]
)
def test_the_encoding_is_kept(cli, write, mark, encoding):
    cli("fmt", write("a.nox", mark + (UNTIDY + "\r\n").encode(encoding)))
    assert Path("a.nox").read_bytes() == mark + TIDY.replace("\n", "\r\n").encode(encoding)


@pytest.mark.parametrize(
    "content", [b"main() { yield 1 }", b"\xff\xfa junk", b"int x = " + b"(" * 5_000]
)
def test_a_broken_file_is_left_and_the_others_are_done(cli, write, content):
    outcome = cli("fmt", write("broken.nox", content), write("fine.nox", UNTIDY))
    assert (outcome.code, "broken.nox:1" in outcome.err) == (1, True)
    assert (Path("broken.nox").read_bytes(), Path("fine.nox").read_text()) == (content, TIDY)


def test_a_link_stays_a_link(cli, write):
    Path("link.nox").symlink_to(write("real.nox", UNTIDY))
    cli("fmt", "link.nox")
    assert (Path("link.nox").is_symlink(), Path("real.nox").read_text()) == (True, TIDY)


def test_a_failed_write_leaves_the_file_whole(cli, write, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    outcome = cli("fmt", write("a.nox", UNTIDY))
    assert (outcome.code, "no space" in outcome.err) == (1, True)
    assert (os.listdir(), Path("a.nox").read_text()) == (["a.nox"], UNTIDY)


@pytest.mark.parametrize("words", [[], ["missing.nox"], ["--stdin", "a.nox"]])
def test_wrong_usage(cli, words):
    assert cli("fmt", *words).code == 2
