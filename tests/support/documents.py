"""Documents of about `n` characters: everyday ones, and ones that are costly to parse."""


def _repeated(part, before="", after=""):
    return lambda n: before + part * (n // len(part)) + after


def _numbered(part, before="", after=""):
    """Each `#` is the number of the part."""
    return lambda n: "".join(
        [before, *(part.replace("#", f"{i:07}") for i in range(n // (len(part) + 6))), after]
    )


def _aliases(_):
    levels = (f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
    return "a0: &a0 [x]\n" + "".join(levels)


def _entities(first, use):
    levels = "".join(f"<!ENTITY a{i + 1} '{f'&a{i};' * 9}'>" for i in range(12))
    return lambda _: f"<!DOCTYPE a [<!ENTITY a0 '{first}'>{levels}]>{use}"


_PAGE = {
    "usual": _numbered("<tr><td><a href='/i/#'>Café &amp; tea</a><td class=n>9.50\n", "<table>"),
    "empty elements": _repeated("<p>"),
    "a deep text": _repeated("a ", "<i>a" * 490),
    "unknown end tags": _repeated("</x>", "<span>" * 490),
    "reopened elements": _repeated("<p>a", "<p>" + "".join(f"<b a={i}>" for i in range(400))),
    "misplaced in a table": _repeated("a<br>", "<table>"),
    "an unclosed comment": _repeated("-a", "<!--"),
    "unclosed tags": _repeated("<a "),
    "a long attribute": _repeated("&quot;a", "<a b='", "'>"),
    "a long name": _repeated("a", "<"),
    "many attributes": _repeated("<br " + " ".join(f"a{i}" for i in range(900)) + ">"),
    "null characters": _repeated("\0"),
}
_TABLE = {
    "usual": _numbered('item-#,"1,200",9.50,Café\n', "name,count,price,note\n"),
    "a wide header": _numbered("a#,", "name,count,"),
    "short rows": _repeated("a,1\n", "name,count\n"),
}

# By the function that reads them.
DOCUMENTS = {
    "Csv.read": _TABLE,
    "Csv.parse": _TABLE,
    "Csv.rows": _TABLE,
    "Json.parseLines": {
        "usual": _numbered('{"name": "item-#", "count": 12, "tags": ["a", "é"]}\n'),
        "empty objects": _repeated("{}\n"),
    },
    "Yaml.parse": {
        "usual": _numbered("- name: item-#\n  count: 12\n  tags: [a, é]\n"),
        "empty objects": _repeated("{},", "[", "]"),
        "deep arrays": _repeated("[" * 490 + "]" * 490 + ",", "[", "]"),
        "an alias bomb": _aliases,
        "merges": _repeated("- <<: *a\n", f"- &a {{{_numbered('k#: 1, ')(9000)}}}\n"),
        "anchors": _numbered("- &a# 1\n"),
    },
    "Toml.parse": {
        "usual": _numbered('[[item]]\nname = "item-#"\ncount = 12\ntags = ["a", "é"]\n'),
        "a dotted key": _repeated("a.", after="a = 1"),
        "dotted keys": _numbered("k#" + ".a" * 30 + " = 1\n", "[" + "a." * 30 + "a]\n"),
        "tables": _numbered("[t#]\n"),
        "empty tables": _repeated("{},", "a = [", "]"),
        "escapes": _repeated("\\n", 'a = "', '"'),
        "a long number": _repeated("1_", "a = 1.", "1"),
    },
    "Xml.parse": {
        "usual": _numbered("<item id='#'><name>Café &amp; tea</name></item>\n", "<a>", "</a>"),
        "empty elements": _repeated("<b/>", "<a>", "</a>"),
        "a deep text": _repeated("a ", "<a>a" * 490, "</a>" * 490),
        "many attributes": _numbered(" a#=''", "<a", "/>"),
        "an unclosed comment": _repeated("-a", "<!--"),
        "an entity bomb": _entities("x", "<a>&a12;</a>"),
        "an empty bomb in an attribute": _entities("", "<a b='&a12;'/>"),
        "a long entity": _repeated("&b;", f"<!DOCTYPE a [<!ENTITY b '{'x' * 90}'>]><a b='", "'/>"),
        "a long default": _repeated(
            "<b/>", f"<!DOCTYPE a [<!ATTLIST b c CDATA '{'x' * 50_000}'>]><a>", "</a>"
        ),
    },
    "Html.parse": _PAGE,
    "Html.select": _PAGE,
    "Html.escape": {"usual": _repeated("Tom & Jerry's <b>café</b> ")},
    "Html.unescape": {
        "usual": _repeated("Tom &amp; Jerry&#39;s caf&eacute; "),
        "unknown names": _repeated("&" + "a" * 32),
        "a long number": _repeated("0", "&#"),
    },
}
SELECTORS = {
    "usual": lambda n: "tr > td.n",
    "descendants": lambda n: "* " * 400,
    "nested has": lambda n: ":has(" * 40 + "~ *" + ")" * 40,
}
OPTIONS = {
    "none": lambda n: {},
    "no header": lambda n: {"header": 0},
    "columns": lambda n: {"columns": {"name": 1, "count": "count"}},
    "many columns": lambda n: {"columns": dict.fromkeys(map(str, range(n // 200)), 1)},
}
WRITING_OPTIONS = {"none": lambda n: {}, "a letter between": lambda n: {"separator": "a"}}
