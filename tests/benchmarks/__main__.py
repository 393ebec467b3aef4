"""`python -m tests.benchmarks [NAME…]` prints the figures as Markdown tables."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

PREFIX = "bench_"


def main(chosen):
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    names = [each.name.removeprefix(PREFIX) for each in modules if each.name.startswith(PREFIX)]
    if unknown := set(chosen) - set(names):
        sys.exit(f"There is no benchmark `{min(unknown)}`. They are {', '.join(names)}.")
    for name in chosen or names:
        print(f"\n## {name}\n\n| Figure | Measured | Target |\n|---|---|---|")
        for figure in import_module(f"{__package__}.{PREFIX}{name}").figures():
            print(figure.row(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
