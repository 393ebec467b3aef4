"""Files as people really save them."""

import json

import pytest

from nox.operations.text import CHUNK_BYTES

TEXT = "Größe: 5 €\r\nnaïve 😀\n"
MARKED = ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be", "utf-32-le"]
POLICY = 'format = 1\n# Für alle\n[[allow]]\ncapability = "file.read"\ntarget = "."\n'


def saved(text, encoding):
    return text.encode(encoding) if "utf-8" in encoding else f"\ufeff{text}".encode(encoding)


@pytest.fixture
def read(cli, write):
    def read_file(data, encoding=""):
        write("in.txt", data)
        script = write("main.nox", f'main() {{ return File.read("in.txt", "{encoding}"); }}')
        report = cli("run", "--json", "--allow-file-read=.", script).json
        assert report["ok"] or report["error"]["type"] == "FileError"
        return report["result"] if report["ok"] else report["error"]["message"]

    return read_file


@pytest.mark.parametrize("encoding", MARKED)
@pytest.mark.parametrize("text", [TEXT, "", "x" * (CHUNK_BYTES // 2 - 2) + TEXT * 9000], ids=len)
def test_a_mark_is_dropped_and_followed(text, encoding, read):
    assert read(saved(text, encoding)) == text


def test_a_mark_wins_over_the_argument(read):
    assert read(saved(TEXT, "utf-16-le"), "windows-1252") == TEXT


def test_a_code_page_is_never_guessed(read):
    data = "plain\nGröße: 5 €".encode("cp1252")

    assert read(data) == (
        'Cannot read "in.txt": it is not in the UTF-8 encoding: it has the byte 0xF6 on line 2.'
        ' Name its encoding, as in `File.read(path, "windows-1252")`.'
    )
    assert read(data, "windows-1252") == "plain\nGröße: 5 €"


@pytest.mark.parametrize("text", ["name,count\n", "Привет, мир", "€ 5 for the café"])
@pytest.mark.parametrize("encoding", ["UTF-16-LE", "UTF-16-BE"])
def test_utf16_without_a_mark_is_named_and_can_be_asked_for(text, encoding, read):
    data = text.encode(encoding)

    assert f'`File.read(path, "{encoding}")`' in read(data)
    assert f'`File.read(path, "{encoding}")`' in read(data, "windows-1252")
    assert read(data, encoding) == read(data, "utf-16") == text


def test_a_stray_control_character_is_still_text(read):
    assert read(b"one\0two\0") == "one\0two\0"


def test_a_file_cut_short_within_a_character_is_an_error(read):
    assert "not in the UTF-16-LE encoding" in read(saved(TEXT, "utf-16-le")[:-1])


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "unicode-escape", "é"])
def test_an_unknown_encoding_is_named(encoding, read):
    assert f"unknown encoding `{encoding}`" in read(b"text", encoding)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", MARKED[:4])
def test_source_arguments_and_policy_are_read_alike(encoding, line_end, cli, write):
    def save(name, text):
        return write(name, saved(text.replace("\n", line_end), encoding))

    write("é.txt", "read")
    script = save("main.nox", "// Note\nmain(string path) {\n return `${File.read(path)}\né`;\n}\n")
    arguments = save("arguments.json", json.dumps({"path": "é.txt"}, indent=2, ensure_ascii=False))
    policy = save("policy.toml", POLICY)

    outcome = cli("run", script, "--args", f"@{arguments}", "--policy-file", policy)

    assert (outcome.out, outcome.err) == ("read\né\n", "")
