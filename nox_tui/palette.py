"""The colours, for the style sheet and for the panes that draw their own rows."""

from rich.segment import Segment
from rich.style import Style
from textual.theme import Theme

from nox.syntax.highlighting import Role, highlight
from nox.syntax.visible import visible

# Nearly grey, since a terminal with 256 colours would turn any more blue into navy.
_BACKGROUND, _SURFACE, _PANEL, _LINES = "#18191d", "#232429", "#2f3139", "#454854"
_TEXT, _MUTED, _FAINT = "#d0d4e2", "#9a9fb2", "#73788d"
_BLUE, _CYAN, _GREEN, _YELLOW = "#7aa2f7", "#6fd0e0", "#9ece6a", "#e8bd6d"
_ORANGE, _RED, _PURPLE = "#ff9e64", "#f7768e", "#bb9af7"

THEME = Theme(
    "nox",
    primary=_BLUE,
    accent=_PURPLE,
    warning=_YELLOW,
    error=_RED,
    success=_GREEN,
    foreground=_TEXT,
    background=_BACKGROUND,
    surface=_SURFACE,
    panel=_PANEL,
    variables={"border-blurred": _LINES, "text-muted": _MUTED},
)

PLAIN, STRONG = Style(), Style(bold=True)
MUTED, FAINT, TRACK = Style(color=_MUTED), Style(color=_FAINT), Style(color=_PANEL)
BLUE, GREEN, YELLOW = Style(color=_BLUE), Style(color=_GREEN), Style(color=_YELLOW)
RED, PURPLE = Style(color=_RED), Style(color=_PURPLE)
KEY = BLUE + STRONG
BEHIND, AHEAD = Style(color="#3d59a1"), Style(color=_LINES)
CHOSEN, FOUND = Style(color=_BACKGROUND, bgcolor=_BLUE), Style(color=_BACKGROUND, bgcolor=_CYAN)
CHANGED = Style(color=_BACKGROUND, bgcolor=_YELLOW)

ON_CURSOR = Style(bgcolor=_PANEL)
ON_CURRENT, ON_CURRENT_SPAN = Style(bgcolor="#1f2c4d"), Style(bgcolor="#2d4277")
ON_FAILED, ON_FAILED_SPAN = Style(bgcolor="#42202a"), Style(bgcolor="#76262e")

ROLES = {
    Role.PLAIN: PLAIN,
    Role.KEYWORD: PURPLE,
    Role.TYPE: Style(color=_CYAN),
    Role.FUNCTION: BLUE,
    Role.CONSTANT: Style(color=_ORANGE),
    Role.STRING: GREEN,
    Role.COMMENT: FAINT + Style(italic=True),
}
LONGEST_ROW = 1_000
_LONGEST_BLOCK = 20


def badge(colour: Style) -> Style:
    return Style(color=_BACKGROUND, bgcolor=colour.color)


def harmless(text: str, style: Style = PLAIN) -> Segment:
    """A script's text as part of one row."""
    cut = text if len(text) <= LONGEST_ROW else f"{text[:LONGEST_ROW]}… ({len(text):,} characters)"
    return Segment(visible(cut.replace("\t", "    ")), style)


def changed(value: str) -> Segment:
    """A long value in a block of colour would drown the rest."""
    return Segment(value, CHANGED if len(value) <= _LONGEST_BLOCK else YELLOW + STRONG)


def coloured(code: str) -> list[Segment]:
    return [harmless(piece, ROLES[role]) for role, piece in highlight(code) if piece]
