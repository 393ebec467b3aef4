"""`Yaml`, `Toml`, `Xml` and `Html`."""

from nox.library.context import Context
from nox.library.registry import BUILDS, Group, Parameter
from nox.library.types import JSON, STRING, Value

YAML = Group("Yaml", "YAML text to values.", is_added=True)
TOML = Group("Toml", "TOML text to values.", is_added=True)
XML = Group(
    "Xml",
    "XML text to elements. An element's `text` is all the text within it, untrimmed, and its"
    " `children` are the elements directly in it.",
    is_added=True,
)
HTML = Group(
    "Html", "Web pages, read as a browser does. `Html.Element` is `Xml.Element`.", is_added=True
)

ELEMENT = XML.struct("Element", name=STRING, attributes=STRING.keyed_by(STRING), text=STRING)
ELEMENT.fields["children"] = ELEMENT.array
HTML.structs["Element"] = ELEMENT
ELEMENTS = Group(
    ELEMENT.name, "An element of XML or of HTML is a struct.", receiver=ELEMENT, is_added=True
)

_SELECTOR = Parameter("selector", STRING)
_TEXT = Parameter("text", STRING)


@YAML.declare(JSON, "parse", _TEXT, effects=BUILDS)
def parse_yaml(context: Context, text: str) -> Value:
    """Reads one document. `no`, `010`, `1:30` and dates stay strings, and each alias is a copy. A
    repeated key or an unknown tag is a `ParseError`."""
    from nox.library.documents import yaml_text

    return yaml_text.parse_yaml(context, text)


@TOML.declare(JSON, "parse", _TEXT, effects=BUILDS)
def parse_toml(context: Context, text: str) -> Value:
    """Reads TOML 1.0 as an object. Dates and times become strings in ISO 8601."""
    from nox.library.documents import toml_text

    return toml_text.parse_toml(context, text)


@XML.declare(ELEMENT, "parse", _TEXT, effects=BUILDS)
def parse_xml(context: Context, text: str) -> Value:
    """The root element. Names keep their prefixes, as in `dc:title`. No external entity is ever
    read: the use of one is a `ParseError`."""
    from nox.library.documents import xml_text

    return xml_text.parse_xml(context, text)


@HTML.declare(ELEMENT, "parse", _TEXT, effects=BUILDS)
def parse_html(context: Context, text: str) -> Value:
    """The `html` element. Tags that are left open are closed, and `head`, `body` and `tbody` are
    supplied where they are left out."""
    from nox.library.documents.html_text import Page

    page = Page(context, text)
    return page.elements(b"\1".ljust(len(page.nodes), b"\0"))[0]


@HTML.declare(ELEMENT.array, "select", _TEXT, _SELECTOR, effects=BUILDS)
def select(context: Context, text: str, selector: str) -> list[Value]:
    """The elements that a CSS selector matches, in the page's order."""
    from nox.library.documents import html_text, selectors

    return selectors.select(context, selector, lambda: html_text.Page(context, text))


@ELEMENTS.declare(ELEMENT.array, "select", _SELECTOR, effects=BUILDS)
def select_within(context: Context, root: Value, selector: str) -> list[Value]:
    """The elements within this one, at any depth, that a CSS selector matches. The selector sees
    nothing outside it, and `:scope` is the element itself."""
    from nox.library.documents import selectors, subtrees

    return selectors.select(context, selector, lambda: subtrees.Subtree(context, root))


@HTML.declare(STRING, "escape", _TEXT, effects=BUILDS)
def escape(context: Context, text: str) -> str:
    """The text with references for `&`, `<`, `>` and both quotes, to stand in an element or in a
    quoted attribute."""
    from nox.library.documents import html_escapes

    return html_escapes.escape(context, text)


@HTML.declare(STRING, "unescape", _TEXT, effects=BUILDS)
def unescape(context: Context, text: str) -> str:
    """The text with characters for references such as `&eacute;` and `&#233;`."""
    from nox.library.documents import html_escapes

    return html_escapes.unescape(context, text)
