"""`Url` and `Base64`."""

from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.registry import BUILDS, Group, LateModule, Parameter
from nox.library.types import INT, JSON, STRING, Value

if TYPE_CHECKING:
    from nox.library.algorithms import encodings, urls
else:
    encodings = LateModule("algorithms.encodings")
    urls = LateModule("algorithms.urls")

URL = Group("Url", "URLs, their queries, and percent-encoding.", is_added=True)
BASE64 = Group("Base64", "Base64 of a text's UTF-8 bytes.", is_added=True)

_TEXT = Parameter("text", STRING)
_PARTS = URL.struct(
    "Parts",
    scheme=STRING,
    host=STRING,
    port=INT.nullable,
    path=STRING,
    query=STRING.array.keyed_by(STRING),
    fragment=STRING,
)


@URL.declare(_PARTS, "parse", _TEXT, effects=BUILDS)
def parse_url(context: Context, text: str) -> Value:
    """The `scheme` and `host` in lower case, the `port` if it is written or else null, the `path`
    and `fragment` as they are written, and the decoded values of each name in the `query`. What a
    relative URL lacks is empty. One that is broken, or over 65,536 characters, is a
    `ParseError`."""
    return urls.parse(context, text)


@URL.declare(STRING, "query", Parameter("fields", JSON), effects=BUILDS)
def build_query(context: Context, fields: Value) -> str:
    """An object as a query or a form, with no `?`: `q=a+b&tag=1&tag=2`. An array repeats its name,
    and null is left out."""
    return urls.build_query(context, fields)


@URL.declare(STRING, "encode", _TEXT, effects=BUILDS)
def encode_for_url(context: Context, text: str) -> str:
    """Escapes all but ASCII letters, digits and `-._~`, as for one value of a query."""
    return encodings.percent_encode(context, text)


@URL.declare(STRING, "decode", _TEXT, effects=BUILDS)
def decode_from_url(context: Context, text: str) -> str:
    """Undoes `%XX` escapes; a `+` stays a `+`. A broken escape, or bytes that are not UTF-8, is a
    `ParseError`."""
    return encodings.percent_decode(context, text)


@BASE64.declare(STRING, "encode", _TEXT, effects=BUILDS)
def encode_as_base64(context: Context, text: str) -> str:
    """In the standard alphabet, with padding."""
    return encodings.base64_encode(context, text)


@BASE64.declare(STRING, "decode", _TEXT, effects=BUILDS)
def decode_base64(context: Context, text: str) -> str:
    """Reads the standard or the URL-safe alphabet, with or without padding and line ends. Anything
    else, or bytes that are not UTF-8, is a `ParseError`."""
    return encodings.base64_decode(context, text)
