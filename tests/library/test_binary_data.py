"""Base64 in files and requests, and the other options of `Http.request`."""

import json
from base64 import b64encode
from random import Random

import pytest

import nox
from nox.library.registry import HostCall
from nox.operations.dispatch import is_well_formed
from tests.support.hosting import run

COPY = 'File.write("copy", File.read("data", "base64"), "BASE64");'
BYTES = b"\xff\xfe\0" + bytes(range(256)) * 3  # It starts as UTF-16 does.


def allow(_):
    return nox.Granted()


def request(url, options, method="GET", body=None):
    return f'Http.request("{method}", "{url}", {{}}, {json.dumps(body)}, {options})'


@pytest.mark.parametrize("size", [0, 1, 2, 3, 600_001])
def test_any_bytes_are_read_and_written(size, write, folder):
    data = (BYTES + Random(0).randbytes(size))[:size]
    write("data", data)

    result = run(f'{COPY} return File.read("data", "base64");', allow)

    assert result.data == b64encode(data).decode()
    assert (folder / "copy").read_bytes() == data


@pytest.mark.parametrize("limit", ["max_file_read", "max_file_write"])
def test_a_limit_counts_the_bytes_of_a_file(limit, write):
    write("data", BYTES)

    assert run(COPY, allow, **{limit: len(BYTES)}).ok
    assert run(COPY, allow, **{limit: len(BYTES) - 1}).error.details["limit"] == limit


def test_a_cap_counts_them_too(write):
    write("data", BYTES)

    assert run(COPY, lambda _: nox.FileGrant(max_bytes=len(BYTES))).ok
    capped = run('File.write("copy", "AAAA", "base64");', lambda _: nox.FileGrant(max_bytes=2))
    assert capped.error.type == "SecurityError"


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [
        ('"AAAA".repeat(50000) + "!"', "base64", "is not Base64"),
        ('"é😀"', "windows-1252", "U+1F600"),
        ('"a"', "zlib", "unknown encoding"),
    ],
)
def test_what_cannot_be_encoded_leaves_the_old_file(text, encoding, cause, write, folder):
    write("data", "old")

    error = run(f'File.write("data", {text}, "{encoding}");', allow).error

    assert (error.type, cause in error.message) == ("FileError", True)
    assert (folder / "data").read_text() == "old"


@pytest.mark.parametrize("encoding", ["windows-1252", "utf-16", "utf-8-sig"])
def test_a_file_is_written_in_the_encoding_given(encoding, folder):
    assert run(f'File.write("out", "é€".repeat(40000), "{encoding}");', allow).ok
    assert (folder / "out").read_bytes() == ("é€" * 40000).encode(encoding)


@pytest.fixture
def fetch(cli, write, server):
    def value_of(expression, *flags):
        script = write("main.nox", f"main() {{ return {expression}; }}")
        report = cli("run", "--json", script, f"--allow-http={server.host}", *flags).json
        return json.loads(report["result"]) if report["ok"] else report["error"]

    return value_of


def test_bytes_go_both_ways_through_a_redirect_and_count_as_bytes(fetch, server):
    server.serve("/", "", 307, {"location": "/there"})
    server.serve("/there", BYTES)
    data = b64encode(BYTES).decode()
    call = request(server.url(), '{ encoding: "base64" }', "PUT", data)

    assert fetch(call, f"--max-network={3 * len(BYTES)}")["body"] == data
    assert [each.body for each in server.received] == [BYTES, BYTES]
    assert server.received[1].headers["content-type"] == "application/octet-stream"
    assert fetch(call, f"--max-network={3 * len(BYTES) - 1}")["details"]["limit"] == "max_network"


def test_an_encoding_overrules_the_server(fetch, server):
    url = server.serve("/", b"\xe9", headers={"content-type": "text/plain; charset=utf-8"})

    assert fetch(request(url, '{ encoding: "windows-1252" }'))["body"] == "é"


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ('{ encoding: "base64" }', "NetworkError"),
        ('{ encoding: "none" }', "NetworkError"),
        ('{ followRedirects: "no" }', "TypeError"),
        ("{ timeout: 5 }", "Error"),
        ("[]", "TypeError"),
    ],
)
def test_a_bad_option_or_body_sends_nothing(options, error, fetch, server):
    assert fetch(request(server.url(), options, "POST", "{}"))["type"] == error
    assert server.received == []


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ("{ followRedirects: false }", [302, "moved", ["a=1; Expires=Wed, 21 Oct 2037", "b=2"]]),
        ('{ encoding: "base64" }', [200, "/w==", []]),
    ],
)
def test_redirects_and_cookies_are_recorded_and_replayed(options, wanted, fetch, server, cli):
    def log_in(handler):
        handler.send_response(302)
        handler.send_header("location", "/home")
        handler.send_header("Set-Cookie", "a=1; Expires=Wed, 21 Oct 2037")
        handler.send_header("Set-Cookie", "b=2")
        handler.end_headers()
        handler.wfile.write(b"moved")

    server.routes["/"] = log_in
    server.serve("/home", b"\xff")

    reply = fetch(request(server.url(), options), "--record=run.json")
    server.received.clear()

    assert [reply[key] for key in ("status", "body", "cookies")] == wanted
    assert json.loads(cli("replay", "run.json", "--json").json["result"]) == reply
    assert server.received == []


@pytest.mark.parametrize("options", [(), ("",), ("", 1), (None, True), ("", True, 5)])
def test_options_that_the_library_never_gives_are_refused(options):
    usual = ("GET", "http://127.0.0.1/", {}, None)

    assert is_well_formed(HostCall("http.request_with", (*usual, "", False)))
    assert not is_well_formed(HostCall("http.request_with", (*usual, *options)))


def test_a_call_with_options_shows_among_the_permissions(cli, write):
    call = request("http://127.0.0.1/a", "{ followRedirects: false }")
    script = write("main.nox", f'main() {{ {call}; File.write("out", "", "base64"); }}')

    listed = cli("check", "--permissions", "--json", script).json["permissions"]

    assert {each["capability"]: each["resource"] for each in listed} == {
        "http.get": "http://127.0.0.1/a",
        "file.write": "out",
    }
