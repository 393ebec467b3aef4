"""Nox's types, its values, and the functions that a script can call.

Nothing here does I/O. A function that needs the outside returns a `HostCall` describing it.
"""

from nox.library.namespaces import arrays, date, env, file, http, json, math, scalars, strings
from nox.library.registry import Registry

STANDARD_LIBRARY = Registry(
    namespaces=[math.MATH, date.DATE, json.JSON_NAMESPACE, file.FILE, http.HTTP, env.ENV],
    receivers=[
        strings.STRINGS,
        arrays.ARRAYS,
        scalars.INTS,
        scalars.DOUBLES,
        scalars.BOOLEANS,
        json.JSON_METHODS,
    ],
)
