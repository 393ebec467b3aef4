"""Nox's types, its values, and the functions that a script can call.

Nothing here does I/O. A function that needs the outside returns a `HostCall` describing it.
"""

from nox.library.registry import LazyGroups, Registry

# The packages outside Python's own library that it imports, and all that those do. A worker can
# read no others.
THIRD_PARTY = ("cssselect2", "re2", "tinycss2", "tinyhtml5", "tzdata", "webencodings", "yaml")

STANDARD_LIBRARY = Registry(
    namespaces=LazyGroups(
        Math="math",
        Number="numbers",
        Decimal="numbers",
        Text="text",
        Date="date",
        Json="json",
        Csv="csv",
        Yaml="documents",
        Toml="documents",
        Xml="documents",
        Html="documents",
        Regex="regex",
        File="file",
        Http="http",
        Env="env",
        Url="encodings",
        Base64="encodings",
        Hash="hashes",
        Uuid="hashes",
        Assert="assertions",
    ),
    receivers=LazyGroups(
        string="text",
        array="queries",
        map="maps",
        int="scalars",
        double="scalars",
        boolean="scalars",
        json="json",
        **{"Xml.Element": "documents"},
    ),
)
