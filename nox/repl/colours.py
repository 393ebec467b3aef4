"""The terminal's own palette, so that it suits a light background as well as a dark one."""

from nox.syntax.highlighting import Role, highlight

# As prompt_toolkit names each colour, and as a terminal does.
_COLOURS = {
    Role.KEYWORD: ("ansimagenta", 35),
    Role.TYPE: ("ansicyan", 36),
    Role.FUNCTION: ("ansibrightblue", 94),
    Role.CONSTANT: ("ansiyellow", 33),
    Role.STRING: ("ansigreen", 32),
    Role.COMMENT: ("ansibrightblack", 90),
}
STYLES = {str(role): name for role, (name, _) in _COLOURS.items()}


def painted(code: str) -> str:
    return "".join(
        f"\x1b[{_COLOURS[role][1]}m{piece}\x1b[0m" if role in _COLOURS else piece
        for role, piece in highlight(code)
    )
