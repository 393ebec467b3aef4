"""Host names and addresses, as rules and grants name them."""

import ipaddress
import re
from typing import NamedTuple, TypeAlias

Address: TypeAlias = ipaddress.IPv4Address | ipaddress.IPv6Address

_LOOPBACK = {4: "127.0.0.1", 6: "::1"}
# Listed here because what `ipaddress` calls global differs between versions of Python.
_NOT_PUBLIC = [
    ipaddress.ip_network(text)
    for text in (
        *("0.0.0.0/8", "127.0.0.0/8", "::/3"),  # This machine. Only 2000::/3 is global in IPv6.
        *("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10"),  # Private and shared.
        "169.254.0.0/16",  # Link-local.
        *("192.0.0.0/24", "192.88.99.0/24", "2001::/23"),  # For protocols, Teredo among them.
        *("192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24"),  # For documentation.
        *("2001:db8::/32", "3fff::/20"),
        "198.18.0.0/15",  # For benchmarks.
        *("224.0.0.0/3", "4000::/2", "8000::/1"),  # Multicast and reserved, and IPv6's local ones.
    )
]
# The IPv6 ranges that lead to an IPv4 address, and how many bits follow that address.
_CARRYING_IPV4 = {
    ipaddress.IPv6Network("::ffff:0:0/96"): 0,
    ipaddress.IPv6Network("64:ff9b::/96"): 0,  # NAT64
    ipaddress.IPv6Network("2002::/16"): 80,  # 6to4
}
_ISATAP = (b"\x00\x00\x5e\xfe", b"\x02\x00\x5e\xfe")  # Under any prefix, before the address.
_PATTERN = (
    r"(?:\[(?P<bracketed>[^\]]+)\]|(?P<name>(?:\*\.)?[^\s:/@*?#\[\]\\]+|\*))(?::(?P<port>\d{1,5}))?"
)


class HostPattern(NamedTuple):
    """`example.com`, `*.example.com`, `10.0.0.5`, `[::1]` or `*`, each perhaps with `:PORT`."""

    host: str
    port: int | None = None

    @staticmethod
    def parse(text: str) -> "HostPattern":
        if as_address(text):
            return HostPattern(text.lower())
        found = re.fullmatch(_PATTERN, text)
        if found is None or (found["bracketed"] and not as_address(found["bracketed"])):
            raise ValueError(
                f"`{text}` is not a host, such as `api.example.com` or `localhost:8080`"
            )
        host = (found["bracketed"] or found["name"]).lower().removesuffix(".")
        port = HostPattern.parse_port(found["port"]) if found["port"] else None
        return HostPattern(host if host.isascii() else _as_ascii(host), port)

    @staticmethod
    def parse_port(port: object) -> int:
        if not re.fullmatch(r"[0-9]{1,5}", str(port)) or not 0 < int(str(port)) < 65536:
            raise ValueError(f"`{port}` is not a port")
        return int(str(port))

    def matches(self, host: str, port: int) -> bool:
        if self.port not in (None, port):
            return False
        if self.host == "*":
            return True
        if address := as_address(host):
            return address == as_address(self.host)
        return host.endswith(self.host[1:]) if self.host.startswith("*.") else host == self.host

    def names(self, address: Address, port: int) -> bool:
        """Whether this names the address itself, and not just some domain that leads to it."""
        # Connecting to the unspecified address reaches this machine.
        reached = as_address(_LOOPBACK[address.version]) if address.is_unspecified else address
        is_local = address.is_loopback or address.is_unspecified
        own = as_address(self.host)
        is_named = is_local if self.host == "localhost" else own in (address, reached)
        return is_named and self.port in (None, port)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return host if self.port is None else f"{host}:{self.port}"


def as_address(host: str) -> Address | None:
    """The address that a host spells, with an IPv4 address in IPv6 form unwrapped."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_public(address: Address) -> bool:
    if address.packed[8:12] in _ISATAP and not is_public(_ipv4_within(address, 0)):
        return False
    for network, following_bits in _CARRYING_IPV4.items():
        if address in network:
            return is_public(_ipv4_within(address, following_bits))
    return not any(address in network for network in _NOT_PUBLIC)


def _ipv4_within(address: Address, following_bits: int) -> Address:
    return ipaddress.IPv4Address(int(address) >> following_bits & 0xFFFFFFFF)


def _as_ascii(host: str) -> str:
    import httpx

    wildcard = "*." if host.startswith("*.") else ""
    try:
        return wildcard + httpx.URL(scheme="http", host=host[len(wildcard) :]).raw_host.decode()
    except httpx.InvalidURL:
        raise ValueError(f"`{host}` is not a valid domain name") from None
