"""A rule for a name does not cover a private address that the name leads to.

Names are resolved by a stand-in, and only the test's own server is ever connected to.
"""

from ipaddress import ip_address, ip_network

import pytest

import nox
from nox.operations import network
from nox.permissions.hosts import as_address, is_public
from tests.support.hosting import Asked, refusal, run, value_of

PRIVATE = [
    *["127.0.0.1", "127.8.9.10", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1"],
    *["169.254.7.7", "100.64.0.1", "224.0.0.1", "::1", "::", "fe80::1", "fd00::1", "fec0::1"],
    *["::ffff:10.1.2.3", "64:ff9b::a01:203", "2002:a01:203::1"],
]


@pytest.fixture
def resolving(monkeypatch):
    """Sets what each lookup gives in turn, and gives back the list of names looked up."""
    exchange = network.exchange

    def on_loopback_only(job, url, addresses, outgoing):
        assert addresses == ["127.0.0.1"]
        return exchange(job, url, addresses, outgoing)

    def set_answers(*answers):
        names = []

        def resolve(host, port):
            names.append(host)
            return answers[min(len(names), len(answers)) - 1]

        monkeypatch.setattr(network, "resolve", resolve)
        return names

    monkeypatch.setattr(network, "exchange", on_loopback_only)
    return set_answers


def allowing(*hosts):
    return nox.Policy([nox.Allow("http", host) for host in hosts])


def fetch(server, name="api.test"):
    server.serve("/", "reached")
    return f'Http.get("http://{name}:{server.port}/")'


@pytest.mark.parametrize("address", PRIVATE)
def test_a_name_that_leads_to_a_private_address(address, resolving, server):
    resolving([address])
    by_grant = Asked(nox.HttpGrant(allowed_domains=["api.test"]))

    for permissions in (allowing("api.test"), allowing("*.test"), allowing("*"), by_grant):
        assert refusal(f"{fetch(server)};", permissions) == "private_address"


@pytest.mark.parametrize("address", ["11.1.2.3", "::ffff:11.1.2.3", "64:ff9b::b01:203", "2a00::1"])
def test_a_public_address_is_not_mistaken_for_a_private_one(address):
    assert is_public(as_address(address))


def public(address):
    return is_public(ip_address(address))


@pytest.mark.parametrize(
    "text",
    [
        *["0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16"],
        *["172.16.0.0/12", "192.0.0.0/24", "192.0.2.0/24", "192.88.99.0/24", "192.168.0.0/16"],
        *["198.18.0.0/15", "198.51.100.0/24", "203.0.113.0/24", "224.0.0.0/3"],
    ],
)
def test_the_edges_of_each_special_range_in_ipv4_and_carried_in_ipv6(text):
    first, last = (int(ip_network(text)[end]) for end in (0, -1))

    for number in {first - 1, first, first + 8, first + 9, last, last + 1} - {-1, 1 << 32}:
        address = ip_address(number)
        six_to_four = ip_address(0x2002 << 112 | number << 80 | 1)
        carried = [f"{prefix}{address}" for prefix in ("::ffff:", "64:ff9b::", "2a00::5efe:")]
        verdicts = {public(each) for each in (address, six_to_four, *carried)}
        assert verdicts == {not first <= number <= last}, address


def test_the_special_ranges_of_ipv6():
    special = [
        *["::11.1.2.3", "::ffff:0:11.1.2.3", "64:ff9b:1::1", "100::1", "1fff::1", "2001::1"],
        *["2001:1::1", "2001:2::1", "2001:20::1", "2001:1ff::1", "2001:db8::1", "3fff:fff::1"],
        *["4000::", "5f00::1", "fc00::1", "fe80::1%eth0", "fe80::5efe:11.1.2.3", "ff0e::1"],
    ]
    ordinary = ["2000::1", "2001:200::1", "2001:db9::1", "2003::1", "3fff:1000::1"]

    assert list(filter(public, special + ordinary)) == ordinary


@pytest.mark.parametrize("also", ["127.0.0.1", "localhost"])
def test_naming_the_address_allows_it(also, resolving, server):
    resolving(["127.0.0.1"])

    assert value_of(fetch(server), allowing("api.test", also)) == "reached"
    assert server.received[0].headers["host"] == f"api.test:{server.port}"


def test_a_rule_for_localhost_covers_only_loopback(resolving, server):
    resolving(["127.0.0.1"], ["10.1.2.3"])

    assert value_of(fetch(server, "localhost"), allowing("localhost")) == "reached"
    assert refusal(f"{fetch(server, 'localhost')};", allowing("localhost")) == "private_address"


def test_the_address_that_was_checked_is_the_one_connected_to(resolving, server):
    lookups = resolving(["10.1.2.3", "127.0.0.1"], ["10.1.2.3"])

    assert value_of(fetch(server), allowing("api.test", "127.0.0.1")) == "reached"
    assert lookups == ["api.test"]


def test_a_redirect_is_resolved_and_checked_again(resolving, server):
    resolving(["127.0.0.1"], ["192.168.1.1"])
    url = server.serve("/", status=302, headers={"location": "http://api.test/"})

    assert refusal(f'Http.get("{url}");', allowing(server.host, "api.test")) == "private_address"


@pytest.mark.parametrize(
    ("name", "address"),
    [("api.test", "127.0.0.1"), ("2130706433", "127.0.0.1"), ("0.0.0.0", "0.0.0.0")],
)
def test_a_denied_address_is_denied_under_any_name(name, address, resolving, server):
    resolving([address])
    policy = nox.Policy([nox.Allow("*"), nox.Deny("http", "127.0.0.1")])

    assert refusal(f"{fetch(server, name)};", policy) == "deny_rule"


def test_the_script_is_not_told_the_address_but_the_user_is(resolving, server, cli, write):
    resolving(["10.1.2.3"])
    caught = f"try {{ {fetch(server)}; }} catch (SecurityError e) {{ return e; }}"

    outcome = cli("run", write("a.nox", f"main() {{ {fetch(server)}; }}"), "--allow-http=api.test")

    assert "10.1.2.3" not in run(caught, allowing("api.test")).value
    assert "--allow-http=10.1.2.3" in outcome.err
