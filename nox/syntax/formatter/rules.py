"""The style: where spaces go, and where a line may or must end."""

from collections.abc import Callable, Iterator

from nox.syntax import tokens
from nox.syntax.formatter.layout import Aside, Group, Indent, Layout, Mark
from nox.syntax.formatter.pieces import Comment, Piece, Role
from nox.syntax.parser.expressions import PRECEDENCE

_ASSIGNMENTS = frozenset({"=", "+=", "-=", "*=", "/=", "%="})
_PREFIXES = frozenset({"return", "yield", "throw", "in", ":", "=>"}) | _ASSIGNMENTS
_BEFORE_BRACKETS = tokens.STATEMENT_KEYWORDS | {"catch"}
_DOTS = (".", "?.")
_NO_SPACE_BEFORE = frozenset({*_DOTS, ",", ";", ":", "?", "++", "--"})
_NO_SPACE_AFTER = frozenset({*_DOTS, "...", "-", "!", "~"})
_CALLS_IN_A_CHAIN = 3


def file_layout(root: Piece) -> list[Layout]:
    return _statements(root, is_top_level=True)


def _statements(block: Piece, *, is_top_level: bool = False) -> list[Layout]:
    parts: list[Layout] = []
    previous_kind = ""
    for statement in _split_into_statements(block.inside):
        first = statement[0]
        # A function or a type stands apart, and so do the headers and the imports.
        kind = first.kind if first.kind in (tokens.HEADER, "import") else "other"
        kind = "block" if statement[-1].role is Role.BLOCK else kind
        is_apart = is_top_level and (kind != previous_kind or kind == "block")
        parts += _comments_above(first, is_first=not parts, is_apart=is_apart)
        parts += _statement(statement)
        previous_kind = kind
    assert block.closer is not None
    block.closer.follows_blank_line = False
    if block.closer.before:
        block.closer.before[-1] = block.closer.before[-1]._replace(ends_line=True)
        parts += _comments_above(block.closer, is_first=not parts, is_apart=False)
    return parts


def _split_into_statements(pieces: list[Piece]) -> Iterator[list[Piece]]:
    start = 0
    for index, piece in enumerate(pieces):
        is_header = index > start and pieces[start].kind == tokens.HEADER
        goes_on = index + 1 < len(pieces) and pieces[index + 1].kind in ("else", "catch")
        if piece.kind == ";" or is_header or (piece.role is Role.BLOCK and not goes_on):
            yield pieces[start : index + 1]
            start = index + 1


def _comments_above(piece: Piece, *, is_first: bool, is_apart: bool) -> list[Layout]:
    """Takes them from the piece, and ends where it is to start. One blank line is kept."""
    blanks = [each.follows_blank_line for each in piece.before] + [piece.follows_blank_line]
    blanks[0] = not is_first and (blanks[0] or is_apart)
    parts: list[Layout] = [Mark.BLANK_LINE if blanks[0] else Mark.NEW_LINE]
    for comment, is_blank in zip(piece.before, blanks[1:], strict=True):
        ending = Mark.BLANK_LINE if is_blank else Mark.NEW_LINE
        parts += [comment.text, ending if comment.ends_line else " "]
    piece.before = []
    return parts


def _statement(pieces: list[Piece]) -> list[Layout]:
    """A `;` or a block is kept out of every group, so that its comments break none."""
    parts: list[Layout] = []
    start = 0
    for index, piece in enumerate(pieces):
        if piece.kind == ";" or piece.role is Role.BLOCK:
            heading = _expression(pieces[start:index])
            parts += [*heading[:1], Indent(*heading[1:])] if _has_bare_break(heading) else heading
            parts += _token(piece) if piece.kind == ";" else [" ", *_block(piece), " "]
            start = index + 1
    return parts + _expression(pieces[start:])


def _has_bare_break(parts: list[Layout]) -> bool:
    """Only a comment makes one, and what follows it is then a continuation."""
    return Mark.NEW_LINE in parts[1:-1]


def _block(block: Piece) -> list[Layout]:
    assert block.closer is not None
    opening, body = _token(block), _statements(block)
    inside: list[Layout] = [Indent(*body), Mark.NEW_LINE] if body else []
    return [*opening, *inside, *_token(block.closer)]


def _expression(pieces: list[Piece], *, is_alone: bool = False) -> list[Layout]:
    """`is_alone` if it has its brackets to itself, which indent it enough."""
    for index in reversed(range(len(pieces) - 1)):
        piece = pieces[index]
        is_word = piece.kind in tokens.KEYWORDS
        is_name = is_word and (_is_member(pieces, index) or pieces[index + 1].kind == ":")
        if piece.kind in _PREFIXES and piece.role is Role.OTHER and not is_name:
            return [*_row(pieces[: index + 1]), " ", *_expression(pieces[index + 1 :])]
    if any(piece.role is Role.CHOICE for piece in pieces):
        return _operations(pieces, lambda piece: piece.role is Role.CHOICE, is_alone=False)
    if levels := [PRECEDENCE[piece.kind] for piece in pieces if piece.role is Role.BINARY]:
        loosest = min(levels)
        return _operations(
            pieces,
            lambda piece: piece.role is Role.BINARY and PRECEDENCE[piece.kind] == loosest,
            is_alone=is_alone,
        )
    return _chain(pieces)


def _operations(
    pieces: list[Piece], is_operator: Callable[[Piece], bool], *, is_alone: bool
) -> list[Layout]:
    cuts = [index for index, piece in enumerate(pieces) if is_operator(piece)]
    rest: list[Layout] = []
    for cut, stop in zip(cuts, [*cuts[1:], len(pieces)], strict=True):
        # Each arm of `a ? b : c ? d : e` has a line of its own.
        is_inner_test = pieces[cut].kind == "?" and len(cuts) > 2
        # A comment after an operator stays on its line, though the operator moves to the next.
        if not pieces[cut].before and any(each.ends_line for each in pieces[cut].after):
            rest, pieces[cut].after = rest + _trailing(pieces[cut].after), []
        rest += [" " if is_inner_test else Mark.LINE, *_token(pieces[cut]), " "]
        rest += _expression(pieces[cut + 1 : stop])
    return [Group(*_expression(pieces[: cuts[0]]), *(rest if is_alone else [Indent(*rest)]))]


def _chain(pieces: list[Piece]) -> list[Layout]:
    calls = [
        index
        for index in range(len(pieces) - 2)
        if pieces[index].kind in _DOTS and pieces[index + 2].role is Role.LIST
    ]
    # `File.read(path)` stays whole at the head of a chain.
    cuts = calls[1:] if calls[:1] == [1] and pieces[0].text[:1].isupper() else calls
    if len(calls) < _CALLS_IN_A_CHAIN:
        return _row(pieces)
    links: list[Layout] = []
    for cut, stop in zip(cuts, [*cuts[1:], len(pieces)], strict=True):
        links += [Mark.SOFT, *_row(pieces[cut:stop])]
    return [Group(*_row(pieces[: cuts[0]]), Indent(*links))]


def _row(pieces: list[Piece]) -> list[Layout]:
    parts: list[Layout] = []
    for index, piece in enumerate(pieces):
        parts += [" "] if index and _is_spaced(pieces, index) else []
        if piece.role is Role.BODY:
            parts.append(Group(*_block(piece)))
        else:
            parts += _bracketed(piece) if piece.closer else _token(piece)
    return parts


def _is_member(pieces: list[Piece], index: int) -> bool:
    return index > 0 and pieces[index - 1].kind in _DOTS


def _is_spaced(pieces: list[Piece], index: int) -> bool:
    before, piece = pieces[index - 1], pieces[index]
    if before.kind == "," or before.kind == piece.kind == "-":
        return True
    if piece.role is Role.ANGLE:  # Two `>` that are written apart stay two tokens.
        return before.role is Role.ANGLE
    if before.kind == "<" and before.role is Role.ANGLE:
        return False
    if before.kind in _NO_SPACE_AFTER or piece.kind in _NO_SPACE_BEFORE:
        return False
    if piece.kind in ("(", "["):
        return before.kind in _BEFORE_BRACKETS and not _is_member(pieces, index - 1)
    return True


def _bracketed(opener: Piece) -> list[Layout]:
    closer = opener.closer
    assert closer is not None
    is_list = opener.role in (Role.LIST, Role.LITERAL)
    items = _items(opener.inside, "," if is_list else ";")
    leading, opening = _leading(opener), [opener.text, *_trailing(opener.after)]
    closing = [closer.text, *_trailing(closer.after)]
    has_comments = bool(opener.after or closer.before)
    if not has_comments and (not items or _is_hugged(opener)):
        return [*leading, *opening, *_row(opener.inside), *closing]
    if not has_comments and _ends_in_lambda_with_braces(opener, items):
        parts = [part for item, _ in items for part in (",", " ", *_expression(item))]
        return [*leading, *opening, *parts[2:], *closing]
    inner: list[Layout] = []
    numbers = (tokens.NUMBER, "-", ",")
    is_filled = opener.role is Role.LITERAL and all(each.kind in numbers for each in opener.inside)
    for position, (item, separator) in enumerate(items):
        is_last = position == len(items) - 1
        inner += [Mark.FILL if is_filled else Mark.LINE] if position and item else []
        inner += _item(item, separator, is_list=is_list, is_last=is_last)
    edge = Mark.LINE if opener.kind == "{" else Mark.SOFT
    is_spread = is_list and bool(items) and items[-1][1] is not None  # By a trailing comma.
    body = Indent(edge, *inner, *_leading(closer))
    return [*leading, Group(*opening, body, edge, closing[0], is_broken=is_spread), *closing[1:]]


def _items(pieces: list[Piece], separator: str) -> list[tuple[list[Piece], Piece | None]]:
    cuts = [
        index
        for index, piece in enumerate(pieces)
        if piece.kind == separator and piece.role is not Role.ANGLE
    ]
    starts = [0, *(cut + 1 for cut in cuts)]
    items: list[tuple[list[Piece], Piece | None]]
    items = [(pieces[start:cut], pieces[cut]) for start, cut in zip(starts, cuts, strict=False)]
    return items + ([(pieces[starts[-1] :], None)] if pieces[starts[-1] :] else [])


def _item(
    item: list[Piece], separator: Piece | None, *, is_list: bool, is_last: bool
) -> list[Layout]:
    """A comment that ends an item's line goes after its comma."""
    moved: list[Comment] = []
    if item and any(each.ends_line for each in item[-1].last.after):
        moved, item[-1].last.after = item[-1].last.after, []
    parts: list[Layout] = [Mark.BLANK_LINE] if item and _is_set_apart(item[0]) else []
    parts += _leading(item[0]) if item else []
    parts += _expression(item, is_alone=not is_list and is_last and separator is None)
    if separator:
        return [*parts, separator.text, *_trailing([*moved, *separator.before, *separator.after])]
    return [*parts, *([Mark.COMMA] if is_list else []), *_trailing(moved)]


def _is_set_apart(piece: Piece) -> bool:
    return bool(piece.before) and piece.before[0].follows_blank_line


def _is_hugged(opener: Piece) -> bool:
    """In `f({ … })` and `f(x, [ …, ])` only the literal breaks, and `xs[i]` does not break."""
    *others, last = opener.inside
    if opener.role is Role.LITERAL or any(each.before or each.last.after for each in opener.inside):
        return False
    if not others:
        return last.role is Role.LITERAL or not (last.closer or opener.role is Role.LIST)
    is_spread = last.role is Role.LITERAL and [each.kind for each in last.inside[-1:]] == [","]
    return is_spread and [each.kind for each in others] == [tokens.NAME, ","]


def _ends_in_lambda_with_braces(
    opener: Piece, items: list[tuple[list[Piece], Piece | None]]
) -> bool:
    """In `f(a, x => { … })` only what is in the braces breaks."""
    last, comma = items[-1]
    has_comments = any(each.before or each.last.after for each in opener.inside)
    is_lambda = [each.kind for each in last[-2:]] == ["=>", "{"]
    return opener.role is Role.LIST and is_lambda and not (comma or has_comments)


def _token(piece: Piece) -> list[Layout]:
    return [*_leading(piece), piece.text, *_trailing(piece.after)]


def _leading(piece: Piece) -> list[Layout]:
    """Takes the comments from the piece, so that they are written once."""
    parts: list[Layout] = []
    for comment in piece.before:
        line: list[Layout] = [Mark.NEW_LINE, comment.text, Mark.NEW_LINE]
        parts += line if comment.ends_line else [comment.text, " "]
    piece.before = []
    return parts


def _trailing(comments: list[Comment]) -> list[Layout]:
    parts: list[Layout] = []
    for comment in comments:
        parts += (
            [" ", Aside(comment.text), Mark.NEW_LINE] if comment.ends_line else [" ", comment.text]
        )
    return parts
