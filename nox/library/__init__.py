"""Nox's types, its values, and the functions that a script can call.

Nothing here does I/O. A function that needs the outside returns a `HostCall` describing it.
"""

from nox.library.namespaces import (
    assertions,
    csv,
    date,
    documents,
    encodings,
    env,
    file,
    hashes,
    http,
    json,
    maps,
    math,
    numbers,
    queries,
    regex,
    scalars,
    text,
)
from nox.library.registry import Registry

# The packages outside Python's own library that it imports, and all that those do. A worker can
# read no others.
THIRD_PARTY = ("cssselect2", "re2", "tinycss2", "tinyhtml5", "tzdata", "webencodings", "yaml")

STANDARD_LIBRARY = Registry(
    namespaces=[
        math.MATH,
        numbers.NUMBER,
        numbers.DECIMAL,
        text.TEXT,
        date.DATE,
        json.JSON_NAMESPACE,
        csv.CSV,
        documents.YAML,
        documents.TOML,
        documents.XML,
        documents.HTML,
        regex.REGEX,
        file.FILE,
        http.HTTP,
        env.ENV,
        encodings.URL,
        encodings.BASE64,
        hashes.HASH,
        hashes.UUID,
        assertions.ASSERT,
    ],
    receivers=[
        text.STRINGS,
        queries.ARRAYS,
        maps.MAPS,
        scalars.INTS,
        scalars.DOUBLES,
        scalars.BOOLEANS,
        json.JSON_METHODS,
        documents.ELEMENTS,
    ],
)
