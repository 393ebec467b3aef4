"""Finds the comment that documents a declaration."""

from bisect import bisect_right

from nox.syntax import tree


def documentation(file: tree.File, declaration: tree.Node) -> str:
    """The text of the comments on the lines directly above a declaration."""
    source = file.source
    lines: list[str] = []
    below, column = source.position(declaration.start)
    if source.line(below)[: column - 1].strip():
        return ""  # The comment above belongs to what starts this line.
    index = bisect_right(file.comments, declaration.start, key=lambda comment: comment.end)
    for comment in map(file.comments.__getitem__, reversed(range(index))):
        first, column = source.position(comment.start)
        is_directly_above = source.position(comment.end)[0] == below - 1
        follows_code = bool(source.line(first)[: column - 1].strip())
        if not is_directly_above or follows_code or comment.text.startswith("#"):
            break
        lines.extend(reversed(_unmarked_lines(comment.text)))
        below = first
    return "\n".join(reversed(lines)).strip()


def _unmarked_lines(comment: str) -> list[str]:
    if comment.startswith("//"):
        return [comment.lstrip("/").strip()]
    return [line.strip().lstrip("*").strip() for line in comment[2:-2].splitlines()]
