import json

import pytest

SCRIPT = """main(string method, string url, json headers, string body = null) {
    return Http.request(method, url, headers, body);
}"""


@pytest.fixture
def send(cli, write, server):
    def request(method="GET", path="/", headers=None, flags=None, **more):
        arguments = {"method": method, "url": server.url(path), "headers": headers, **more}
        flags = flags or [f"--allow-http={server.host}"]
        script = write("main.nox", SCRIPT)
        report = cli("run", "--json", script, "--args", json.dumps(arguments), *flags).json
        return json.loads(report["result"]) if report["ok"] else report["error"]

    return request


@pytest.mark.parametrize("method", ["GET", "post", "PUT", "DELETE", "PATCH", "HEAD"])
def test_each_method_gives_the_reply_whatever_its_status(method, send, server):
    server.serve("/", "é", 418, {"X-Kind": "teapot"})

    reply = send(method)

    assert (reply["status"], reply["headers"]["x-kind"]) == (418, "teapot")
    assert reply["body"] == ("" if method == "HEAD" else "é")
    assert server.received[0].method == method.upper()


def test_headers_and_body_are_sent(send, server):
    send("POST", headers={"Authorization": " Bearer x ", "x-page": 2, "x-empty": ""}, body="é")
    send("POST", headers={"Content-Type": "text/plain"}, body="")

    first, second = server.received
    assert [first.headers[name] for name in ("authorization", "x-page", "x-empty")] == [
        "Bearer x",
        "2",
        "",
    ]
    assert (first.headers["content-type"], first.body) == ("application/json", "é".encode())
    assert second.headers.get_all("content-type") == ["text/plain"]


@pytest.mark.parametrize(
    ("headers", "error"),
    [
        ({"a": "secret\r\nx-more: 1"}, "SecurityError"),
        ({"a": "secret\n"}, "SecurityError"),
        ({"a": "secret\0"}, "SecurityError"),
        ({"a: 1\r\nb": "secret"}, "SecurityError"),
        ({"": "secret"}, "SecurityError"),
        ({"é": "secret"}, "SecurityError"),
        ({"HOST": "localhost"}, "SecurityError"),
        ({"host ": "localhost"}, "SecurityError"),
        ({"Content-Length": "0"}, "SecurityError"),
        ({"Transfer-Encoding": "chunked"}, "SecurityError"),
        ({"X-HTTP-Method-Override": "DELETE"}, "SecurityError"),
        ({"a": "secret" * 11_000}, "NetworkError"),
        ({"a": None}, "NullAccessError"),
        ({"a": ["secret"]}, "TypeError"),
        (["a"], "TypeError"),
    ],
)
def test_a_bad_header_sends_nothing_and_shows_no_value(headers, error, send, server):
    failure = send(headers=headers)

    assert failure["type"] == error
    assert "secret" not in failure["message"]
    assert server.received == []


@pytest.mark.parametrize("method", ["", "CONNECT", "GET / HTTP/1.1\r\n"])
def test_another_method_is_refused(method, send, server):
    assert "is not a method" in send(method)["message"]
    assert server.received == []


def test_the_method_decides_what_is_asked_for(send, server):
    only_get = [f"--allow-http-get={server.host}"]

    assert send("GET", flags=only_get)["status"] == 404
    assert send("PATCH", flags=only_get)["type"] == "SecurityError"
    assert len(server.received) == 1


@pytest.mark.parametrize(
    ("charset", "encoding"),
    [
        (None, "utf-8"),
        (None, "utf-8-sig"),
        (None, "utf-16"),
        ("ISO-8859-1", "latin-1"),
        ('"windows-1252"', "cp1252"),
        ("utf-16", "utf-16-be"),
        ("utf-16le", "utf-16-le"),
        ("ISO-8859-1", "utf-8-sig"),
    ],
)
def test_a_body_follows_its_charset(charset, encoding, send, server):
    content_type = "text/plain" + (f"; charset={charset}" if charset else "")
    server.serve("/", "café".encode(encoding), headers={"content-type": content_type})

    assert send()["body"] == "café"


def test_a_body_that_is_not_in_its_charset_is_an_error(send, server):
    server.serve("/", "café!".encode("latin-1"))

    failure = send()

    assert failure["type"] == "NetworkError"
    assert "not in the UTF-8 encoding" in failure["message"]
