"""Names in Nox for servers, tools and structs. None depends on the order in which they come."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Container, Iterable

from nox.library import STANDARD_LIBRARY

_LONGEST = 64
_MARK_LENGTH = 6


def function_names(tools: Iterable[str]) -> dict[str, str]:
    """`get_order` is `getOrder`."""
    return _distinct(tools, _camel, "tool")


def namespace_names(servers: Iterable[str], taken: Container[str] = ()) -> dict[str, str]:
    """`my-shop` is `MyShop`, and `file` is `FileTools`, since the library has `File`."""

    def spell(server: str) -> str:
        name = pascal(server)
        return f"{name}Tools" if name in STANDARD_LIBRARY.namespaces or name in taken else name

    return _distinct(servers, spell, "Server")


def pascal(text: str) -> str:
    """Empty, if no letter or digit of it can be written in a name."""
    plain = unicodedata.normalize("NFKD", text[: 4 * _LONGEST])
    words = re.findall(r"[A-Za-z0-9]+", re.sub("[\u0300-\u036f]", "", plain))
    is_shouted = len(words) > 1 and plain.isupper()
    name = "".join(word.title() if is_shouted else word[0].upper() + word[1:] for word in words)
    return (f"_{name}" if name[:1].isdigit() else name)[:_LONGEST]


def singular(name: str) -> str:
    """For the elements of an array of this name."""
    if name.endswith("ies"):
        return f"{name[:-3]}y"
    if name.endswith(("sses", "ches", "shes", "xes")):
        return name[:-2]
    return name[:-1] if re.search(r"[^siu]s$", name) else name


def _camel(text: str) -> str:
    # The first word may be an acronym, as in `APIGetUser`.
    return re.sub(r"^(?:[A-Z]+(?![a-z])|[A-Z])", lambda head: head[0].lower(), pascal(text))


def _distinct(names: Iterable[str], spell: Callable[[str], str], stem: str) -> dict[str, str]:
    """Of those that would be spelt alike, each gets a mark, unless it is already written so."""
    plain = {name: spell(name) for name in names}
    wanted = Counter(plain.values())
    marked = [
        name for name, each in plain.items() if not each or (wanted[each] > 1 and each != name)
    ]
    marks = {
        name: hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest() for name in marked
    }
    starts = Counter(mark[:_MARK_LENGTH] for mark in marks.values())
    for name, mark in marks.items():
        short = mark[:_MARK_LENGTH]
        plain[name] = f"{plain[name] or stem}_{short if starts[short] == 1 else mark}"
    return plain
