"""URLs, redirects and replies, against real servers."""

import gzip
import json
import ssl
import threading

import pytest
import trustme

import nox
from nox.operations import http, network
from tests.support.hosting import Asked, refusal, run, value_of
from tests.support.servers import Server


@pytest.fixture
def other():
    with Server() as running:
        yield running


def redirect(server, path, target, status=302):
    return server.serve(path, status=status, headers={"location": target})


def only(server):
    return nox.Policy([nox.Allow("http", server.host)])


@pytest.mark.parametrize("url", ["file:///secret", "ftp://a.test/", "data:,x", "a.test/page"])
def test_another_scheme_is_refused_without_asking(url):
    asked = Asked(nox.Denied())

    assert refusal(f'Http.get("{url}");', asked) == "scheme"
    assert asked == []


@pytest.mark.parametrize(
    ("url", "host"),
    [
        ("http://good.test@evil.test/", "evil.test"),
        ("http://good.test:80@evil.test/", "evil.test"),
        ("http://evil.test#@good.test/", "evil.test"),
        ("http://evil.test?@good.test/", "evil.test"),
        ("HTTP://GOOD.Test./", "good.test"),
        ("http://göod.test/", "xn--god-sna.test"),
    ],
)
def test_the_host_that_is_asked_about_is_the_one_that_would_be_reached(url, host):
    asked = Asked(nox.Denied())

    refusal(f'Http.get("{url}");', asked)

    assert asked[0].host == host
    assert "@" not in asked[0].resource.split("/")[2].partition("?")[0]


@pytest.mark.parametrize("url", ["http://", "http://a.test:x/", "http://a.test/\\r\\nX: y"])
def test_what_is_no_url_is_a_network_error(url):
    assert run(f'Http.get("{url}");', Asked(nox.Denied())).error.type == "NetworkError"


@pytest.mark.parametrize(
    ("pattern", "covered", "others"),
    [
        ("a.test", ["a.test", "A.TEST:81"], ["b.a.test", "aa.test", "a.test.evil.test"]),
        ("*.A.test", ["b.a.test", "c.b.a.test"], ["a.test", "ba.test"]),
        ("a.test:8080", ["a.test:8080"], ["a.test", "a.test:8081"]),
        ("göod.test", ["xn--god-sna.test"], ["good.test"]),
        ("[::1]", ["[0:0::1]"], ["[::2]"]),
    ],
)
def test_what_a_domain_covers(pattern, covered, others):
    rule = nox.Allow("http", pattern)

    hosts = [host for host in covered + others if rule.covers(nox.HttpGet(f"http://{host}/"))]

    assert hosts == covered


def test_the_constraints_of_a_grant(server):
    call = f'Http.get("{server.serve("/", "12345")}");'
    breaches = {
        "https_only": True,
        "allowed_ports": [server.port - 1],
        "allowed_domains": ["a.test"],
    }

    for name, value in breaches.items():
        assert refusal(call, Asked(nox.HttpGrant(**{name: value}))) == name
    assert server.received == []
    assert refusal(call, Asked(nox.HttpGrant(max_response_size=4))) == "max_response_size"
    fitting = nox.HttpGrant(5, 60_000, ["127.0.0.1"], [server.port])
    assert run(call, Asked(fitting)).ok


def test_each_redirect_is_a_request_that_says_where_it_came_from(server, other):
    start = redirect(server, "/start", "middle")
    middle = redirect(server, "/middle", end := other.serve("/end", "arrived"))
    asked = Asked()

    assert value_of(f'Http.get("{start}")', asked) == "arrived"

    trail = [(request.url, request.redirected_from) for request in asked]
    assert trail == [(start, None), (middle, start), (end, middle)]


def test_a_redirect_to_another_host_needs_its_own_permission(server, other):
    url = redirect(server, "/", other.url())

    assert refusal(f'Http.get("{url}");', only(server)) == "not_allowed"
    assert other.received == []


def test_a_redirect_to_another_scheme_is_refused(server):
    url = redirect(server, "/", "file:///secret")

    assert refusal(f'Http.get("{url}");', Asked()) == "scheme"


def test_credentials_do_not_cross_origins(server, other):
    redirect(server, "/start", "/middle")
    redirect(server, "/middle", other.serve("/end"))
    headers = '{"Authorization": "Bearer t", "Cookie": "c=1", "X-Api-Key": "k", "Accept": "a/b"}'

    run(f'Http.request("GET", "{server.url("/start")}", {headers});', Asked())

    assert server.received[1].headers["authorization"] == "Bearer t"
    arrived = other.received[0].headers
    assert [arrived[name] for name in ("authorization", "cookie", "x-api-key")] == [None] * 3
    assert arrived["accept"] == "a/b"


def test_a_password_in_a_url_is_sent_to_its_host_alone_and_never_shown(server, other):
    redirect(server, "/", other.serve("/"))
    asked = Asked()

    run(f'Http.get("http://user:word@{server.host}/");', asked)

    assert server.received[0].headers["authorization"] == "Basic dXNlcjp3b3Jk"
    assert other.received[0].headers["authorization"] is None
    assert (asked[0].resource, asked[1].redirected_from) == (server.url(), server.url())


@pytest.mark.parametrize("form", ["/end", "//{}/end", "http://{}/end", "HTTP://{}/end"])
def test_a_password_follows_a_redirect_within_its_origin(form, server):
    redirect(server, "/", form.format(server.host))
    server.serve("/end")

    assert run(f'Http.get("http://user:word@{server.host}/");', Asked()).ok

    assert [each.headers["authorization"] for each in server.received] == ["Basic dXNlcjp3b3Jk"] * 2


def test_the_first_of_two_locations_is_followed(server):
    server.serve("/", status=302, headers={"location": "/a,b", "Location": "/c"})
    server.serve("/a,b", "first")

    assert value_of(f'Http.get("{server.url()}")', Asked()) == "first"


def test_a_scripts_own_headers_replace_the_defaults(server, other):
    url = redirect(server, "/", other.serve("/"))
    own = {"accept": "a/b", "accept-encoding": "br", "user-agent": "me", "connection": "keep-alive"}

    assert run(f'Http.request("GET", "{url}", {json.dumps(own)});', Asked()).ok

    assert {name: server.received[0].headers[name] for name in own} == own
    assert other.received[0].headers["accept-encoding"] == "br"


def test_a_denied_redirect_says_where_it_came_from(server, other, cli, write):
    start = redirect(server, "/start", "/middle")
    middle = redirect(server, "/middle", other.url())
    script = write("a.nox", f'main() {{ Http.get("{start}"); }}')

    outcome = cli("run", script, f"--allow-http={server.host}")

    assert f'It was redirected from "{middle}".' in outcome.err
    assert f"--allow-http-get={other.host}" in outcome.err


@pytest.mark.parametrize("target", ["ftp://a.test/", "/large"])
def test_so_does_one_that_is_refused_for_another_cause(target, server):
    url = redirect(server, "/", target)
    server.serve("/large", "12345")

    error = run(f'Http.get("{url}");', Asked(nox.HttpGrant(max_response_size=4))).error

    assert (error.type, error.details["redirected_from"]) == ("SecurityError", url)


@pytest.mark.parametrize(
    ("status", "kind", "body"),
    [(302, nox.HttpGet, b""), (303, nox.HttpGet, b""), (307, nox.HttpPost, b"order")],
)
def test_a_redirected_post_is_asked_for_as_what_it_becomes(status, kind, body, server):
    url = redirect(server, "/", server.serve("/next"), status)
    asked = Asked()

    assert run(f'Http.post("{url}", "order");', asked).ok

    assert (type(asked[1]), server.received[1].body) == (kind, body)


def test_redirects_come_to_an_end(server):
    error = run(f'Http.get("{redirect(server, "/", "/")}");', Asked()).error

    assert error.type == "NetworkError"
    assert len(server.received) == http.MOST_REDIRECTS + 1


def test_a_run_deferred_at_a_redirect_does_not_post_again(server, other):
    url = redirect(server, "/", other.serve("/", "receipt"), 303)
    deferring = nox.Policy(only(server).rules, otherwise=lambda request: nox.Deferred())
    waiting = run(f'return Http.post("{url}", "order");', deferring)

    result = nox.Runtime(permissions=Asked()).resume(waiting.recording)

    assert (result.value, len(server.received)) == ("receipt", 1)


def test_no_cookie_proxy_or_netrc_is_used(server, other, write, folder, monkeypatch):
    url = server.serve("/", headers={"set-cookie": "session=1"})
    monkeypatch.setenv("NETRC", write(".netrc", "default login user password word"))
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv("http_proxy", other.url())
    runtime = nox.Runtime(permissions=only(server))

    for _ in range(2):
        assert runtime.run(f'main() {{ Http.get("{url}"); Http.get("{url}"); }}').ok

    sent = {each.headers[name] for each in server.received for name in ("cookie", "authorization")}
    assert (sent, len(server.received), other.received) == ({None}, 4, [])


def test_size_caps_count_decompressed_bytes(server):
    packed = gzip.compress(b"x" * (20 << 20))
    call = f'Http.get("{server.serve("/", packed, headers={"content-encoding": "gzip"})}");'
    assert len(packed) < 100_000

    assert refusal(call, Asked(nox.HttpGrant(max_response_size="1MB"))) == "max_response_size"
    for limit in ("max_network", "max_object_size", "max_memory"):
        assert run(call, Asked(), **{limit: "1MB"}).error.details["limit"] == limit


def test_a_size_cap_does_not_wait_for_the_end(server):
    def stall(handler):
        handler.begin()
        handler.wfile.write(b"x" * 2000)
        server.closing.wait()

    server.routes["/"] = stall
    grant = nox.HttpGrant(max_response_size=1000)

    assert refusal(f'Http.get("{server.url()}");', Asked(grant)) == "max_response_size"


@pytest.mark.parametrize("head", [b"", b"HTTP/1.1 200 OK\r\nX: ", b"HTTP/1.1 200 OK\r\n\r\n"])
def test_a_dripping_reply_cannot_outlast_a_timeout(head, server):
    def drip(handler):
        handler.wfile.write(head)
        while not server.closing.wait(0.02):
            handler.wfile.write(b"x" if head else b"")

    server.routes["/"] = drip
    call = f'Http.get("{server.url()}");'

    assert refusal(call, Asked(nox.HttpGrant(timeout_ms=200))) == "timeout_ms"
    assert run(call, Asked(), max_time="200ms").error.type == "TimeoutError"


def test_a_cancel_is_seen_between_any_two_pieces_of_a_reply(server):
    cancel, sent = threading.Event(), []

    def drip(handler):
        handler.begin()
        while not server.closing.wait(0.005):
            sent.append(handler.wfile.write(b"x"))
            if len(sent) == 5:
                cancel.set()

    server.routes["/"] = drip
    source = f'main() {{ Http.get("{server.url()}"); }}'
    runtime = nox.Runtime(permissions=Asked(), limits=nox.Limits(max_network=100))

    assert runtime.run(source, cancel=cancel).error.is_cancelled


def test_a_certificate_is_checked_against_the_name_asked_for(monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("good.test").configure_cert(tls)
    trusting = ssl.create_default_context()
    authority.configure_trust(trusting)
    monkeypatch.setattr(network, "resolve", lambda host, port: ["127.0.0.1"])

    with Server(tls) as server:
        server.serve("/", "private")

        def fetch(name):
            return run(f'return Http.get("https://{name}:{server.port}/");', Asked())

        assert "certificate" in fetch("good.test").error.message
        monkeypatch.setattr(network, "_tls_context", lambda: trusting)
        assert "certificate" in fetch("evil.test").error.message
        assert fetch("good.test").value == "private"
