"""`Url`, `Base64` and `Hash`."""

from nox.library.context import Context
from nox.library.registry import BUILDS, Group, Parameter
from nox.library.types import STRING
from nox.library.values.sizes import admit_text

URL = Group("Url", "Percent-encoding, for one part of a URL.", is_added=True)
BASE64 = Group("Base64", "Base64 of a text's UTF-8 bytes.", is_added=True)
HASH = Group("Hash", "Digests of a text's UTF-8 bytes.", is_added=True)

_TEXT = Parameter("text", STRING)


@URL.declare(STRING, "encode", _TEXT, effects=BUILDS)
def encode_for_url(context: Context, text: str) -> str:
    """Escapes all but ASCII letters, digits and `-._~`, as for one value of a query."""
    from nox.library.algorithms.encodings import percent_encode

    return percent_encode(context, text)


@URL.declare(STRING, "decode", _TEXT, effects=BUILDS)
def decode_from_url(context: Context, text: str) -> str:
    """Undoes `%XX` escapes; a `+` stays a `+`. A broken escape, or bytes that are not UTF-8, is a
    `ParseError`."""
    from nox.library.algorithms.encodings import percent_decode

    return percent_decode(context, text)


@BASE64.declare(STRING, "encode", _TEXT, effects=BUILDS)
def encode_as_base64(context: Context, text: str) -> str:
    """In the standard alphabet, with padding."""
    from nox.library.algorithms.encodings import base64_encode

    return base64_encode(context, text)


@BASE64.declare(STRING, "decode", _TEXT, effects=BUILDS)
def decode_base64(context: Context, text: str) -> str:
    """Reads the standard or the URL-safe alphabet, with or without padding and line ends. Anything
    else, or bytes that are not UTF-8, is a `ParseError`."""
    from nox.library.algorithms.encodings import base64_decode

    return base64_decode(context, text)


@HASH.declare(STRING, "sha256", _TEXT, effects=BUILDS)
def sha256(context: Context, text: str) -> str:
    """The SHA-256 digest, as 64 hexadecimal digits in lower case."""
    import hashlib

    from nox.library.algorithms.utf8 import encoded

    digest = hashlib.sha256()
    for data in encoded(text):
        context.spend(len(data))
        digest.update(data)
    return admit_text(context, digest.hexdigest())
