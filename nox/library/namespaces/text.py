"""`Text`, and the methods of strings that deal in code points and bytes."""

from collections.abc import Iterator

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, out_of_bounds
from nox.library.namespaces.positions import INDEX
from nox.library.namespaces.strings import STRINGS
from nox.library.registry import BUILDS, Effect, Group, Parameter
from nox.library.types import INT, STRING, Value
from nox.library.values import sizes
from nox.library.values.casting import checked
from nox.library.values.walking import batches

__all__ = ["STRINGS", "TEXT"]

TEXT = Group("Text", "Strings from numbers.", is_added=True)

_LAST_CODE = 0x10FFFF
_SURROGATES = range(0xD800, 0xE000)


@STRINGS.declare(INT, "codeAt", INDEX, is_added=True)
def code_at(text: str, index: int) -> int:
    """The code point of the character at a position."""
    if not 0 <= index < len(text):
        raise out_of_bounds(index, len(text), "a string")
    return ord(text[index])


@TEXT.declare(STRING, "fromCode", Parameter("code", INT), effects=[Effect.ALLOC])
def from_code(context: Context, code: int) -> str:
    """The character with this code point. A number that is none, or a surrogate, is an `Error`."""
    if not 0 <= code <= _LAST_CODE or code in _SURROGATES:
        raise Fault(
            ErrorType.ERROR,
            f"No character has the code {code}.",
            f"Codes run from 0 to {_LAST_CODE}, without the surrogates of UTF-16.",
        )
    return sizes.admit_character(context, chr(code))


@STRINGS.declare(INT.array, "bytes", effects=BUILDS, is_added=True)
def to_bytes(context: Context, text: str) -> list[int]:
    """The text in UTF-8, as ints from 0 to 255."""
    from nox.library.algorithms.utf8 import encoded

    context.spend(len(text))
    size = sizes.reserve_array(context, sizes.utf8_length(text))
    found: list[int] = []
    for data in encoded(text):
        found += data
    return context.watch(found, size)


@TEXT.declare(STRING, "fromBytes", Parameter("bytes", INT.array), effects=BUILDS)
def from_bytes(context: Context, numbers: list[Value]) -> str:
    """The text that these bytes spell in UTF-8. Any others are a `ParseError`."""
    from nox.library.algorithms.utf8 import decoded

    taken = 0

    def pieces() -> Iterator[bytes]:
        nonlocal taken
        for batch in batches(context, numbers):
            for index, number in enumerate(batch, taken):
                if type(number) is not int or not 0 <= number <= 255:
                    message = f"Element {index} is {checked(number, INT, index)}, not a byte."
                    raise Fault(ErrorType.PARSE, message, "A byte is from 0 to 255.")
            taken += len(batch)
            yield bytes(batch)

    try:
        return decoded(context, pieces())
    except UnicodeDecodeError as problem:
        index = taken - len(problem.object) + problem.start
        message = f"The bytes are not UTF-8 from element {index}, which is {numbers[index]}."
        raise Fault(ErrorType.PARSE, message) from None


@STRINGS.declare(
    STRING, "normalize", Parameter("form", STRING, "NFC"), effects=BUILDS, is_added=True
)
def normalize(context: Context, text: str, form: str) -> str:
    """The text in the Unicode form `"NFC"`, `"NFD"`, `"NFKC"` or `"NFKD"`. Over 256 combining marks
    in a row may be an `Error`."""
    from nox.library.algorithms.normal_forms import normalised

    return normalised(context, text, form)
