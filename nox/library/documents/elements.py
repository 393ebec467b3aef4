"""The elements of XML and HTML, as they are parsed and as a script gets them."""

from nox.library.documents.document import Document
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.walking import STEP_WORK, paced

PIECE = sizes.STRING + sizes.BARE_ELEMENT

_ELEMENT = sizes.ELEMENT + 2 * sizes.OBJECT + 4 * sizes.ENTRY + sizes.ARRAY + sizes.STRING


def element(
    document: Document, name: str, attributes: dict[str, str], content: list[Value]
) -> dict[str, Value]:
    """`content` is its texts and its finished elements, in order."""
    context, tally = document.context, document.tally
    context.spend(4 * STEP_WORK)
    context.check_collection(len(attributes), sizes.BARE_ENTRY)
    tally.add(_ELEMENT + sizes.ENTRY * len(attributes))
    document.keep(name)
    for key, value in paced(context, attributes.items(), len(attributes)) if attributes else ():
        document.keep(key)
        document.keep(value)
    texts, children = [], []
    length, width = 0, 1
    for part in paced(context, content, len(content)):
        text = part
        if type(part) is not str:
            children.append(part)
            text = part["text"]
        if text:
            texts.append(text)
            length += len(text)
            width = width if text.isascii() else max(width, sizes.width(text))
    context.check_collection(len(children), sizes.BARE_ELEMENT)
    context.check_object(length * width)
    # The text of an only child is shared, so that mere depth costs nothing.
    if len(texts) > 1 or not any(child["text"] for child in children):
        tally.add(length * width)
    return {"name": name, "attributes": attributes, "text": "".join(texts), "children": children}
