"""`Hash` and `Uuid`."""

from collections.abc import Iterator

from nox.library.context import Context
from nox.library.registry import BUILDS, READS, Effect, Group, Parameter
from nox.library.types import INT, STRING
from nox.library.values import sizes

HASH = Group(
    "Hash", "Digests of a text's UTF-8 bytes, as hexadecimal digits in lower case.", is_added=True
)
UUID = Group("Uuid", "Identifiers.", is_added=True)

_TEXT = Parameter("text", STRING)
_SHA256_BLOCK = 64
_UUID_LENGTH = 36


@HASH.declare(STRING, "md5", _TEXT, effects=BUILDS)
def md5(context: Context, text: str) -> str:
    """The MD5 digest, in 32 digits. Collisions can be made, so it is only a checksum."""
    return sizes.admit_text(context, _digest(context, "md5", text).hex())


@HASH.declare(STRING, "sha1", _TEXT, effects=BUILDS)
def sha1(context: Context, text: str) -> str:
    """The SHA-1 digest, in 40 digits. Collisions can be made, so it is only a checksum."""
    return sizes.admit_text(context, _digest(context, "sha1", text).hex())


@HASH.declare(STRING, "sha256", _TEXT, effects=BUILDS)
def sha256(context: Context, text: str) -> str:
    """The SHA-256 digest, in 64 digits."""
    return sizes.admit_text(context, _digest(context, "sha256", text).hex())


@HASH.declare(STRING, "sha512", _TEXT, effects=BUILDS)
def sha512(context: Context, text: str) -> str:
    """The SHA-512 digest, in 128 digits."""
    return sizes.admit_text(context, _digest(context, "sha512", text).hex())


@HASH.declare(STRING, "hmacSha256", Parameter("key", STRING), _TEXT, effects=BUILDS)
def hmac_sha256(context: Context, key: str, text: str) -> str:
    """The HMAC of the text with SHA-256, in 64 digits."""
    import hmac

    # HMAC itself takes the digest of a long key, but in one step.
    is_long = len(key) > _SHA256_BLOCK
    secret = _digest(context, "sha256", key) if is_long else b"".join(_pieces(context, key))
    signature = hmac.new(secret, digestmod="sha256")
    for data in _pieces(context, text):
        signature.update(data)
    return sizes.admit_text(context, signature.hexdigest())


@HASH.declare(INT, "crc32", _TEXT, effects=READS)
def crc32(context: Context, text: str) -> int:
    """The CRC-32 of zip and gzip, as an int from 0 to 4294967295."""
    import binascii

    checksum = 0
    for data in _pieces(context, text):
        checksum = binascii.crc32(data, checksum)
    return checksum


def _digest(context: Context, algorithm: str, text: str) -> bytes:
    import hashlib

    digest = hashlib.new(algorithm, usedforsecurity=False)  # Or a FIPS system would refuse MD5.
    for data in _pieces(context, text):
        digest.update(data)
    return digest.digest()


def _pieces(context: Context, text: str) -> Iterator[bytes]:
    from nox.library.algorithms.utf8 import encoded

    for data in encoded(text):
        context.spend(len(data))
        yield data


@UUID.declare(STRING, "random", effects=[Effect.RANDOM, Effect.ALLOC])
def random_uuid(context: Context) -> str:
    """A UUID of version 4. It is drawn as `Math.random` is, so a seed or a recording repeats it,
    and it is no secret."""
    # Charged first: a call that is made again must not have drawn anything.
    context.check_object(_UUID_LENGTH)
    context.charge(sizes.STRING + _UUID_LENGTH)
    digits = "".join(f"{int(context.random() * 2**32):08x}" for _ in range(4))
    variant = "89ab"[int(digits[16], 16) % 4]
    return f"{digits[:8]}-{digits[8:12]}-4{digits[13:16]}-{variant}{digits[17:20]}-{digits[20:]}"
