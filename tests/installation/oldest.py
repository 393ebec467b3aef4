"""Prints constraints for pip that hold each dependency of a user's install at its lower bound."""

import re
import tomllib
from pathlib import Path

EXTRAS = ("mcp", "pydantic-ai", "libnox")


def oldest(requirement):
    found = re.fullmatch(r"([\w.-]+)>=([\d.]+)(?:,<[\d.]+)?(;.+)?", requirement)
    if not found:
        raise ValueError(f"`{requirement}` has no lower bound.")
    return f"{found[1]}=={found[2]}{found[3] or ''}"


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    optional = [each for extra in EXTRAS for each in project["optional-dependencies"][extra]]
    print(*map(oldest, project["dependencies"] + optional), sep="\n")
