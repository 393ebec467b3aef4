"""Generated and damaged programs through a native loop that is built with AddressSanitizer, and
then 100,000 runs through the usual one, which must hold on to nothing. It needs gcc or clang on
Linux. Arguments go to `python -m tests.fuzzing`."""

import gc
import os
import subprocess
import sys
from importlib.machinery import ExtensionFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path
from unittest.mock import patch

import hatch_build

CHECKS = "-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -fno-wrapv"
KINDS = ("native", "damaged")
RUNS, MOST_GROWTH = 100_000, 90


def main():
    compiler = os.environ.get("CC", "cc")
    with patch.dict(os.environ, CFLAGS=f"-O1 {CHECKS}", LDFLAGS=CHECKS):
        extension = hatch_build.build()
    # RE2 throws, and the sanitizer can only follow that if C++'s library is there from the start.
    libraries = [
        subprocess.check_output([compiler, f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so.6")
    ]
    variables = {
        "LD_PRELOAD": " ".join(libraries),
        "PYTHONMALLOC": "malloc",  # Or Python's own pools would hide its objects.
        "ASAN_OPTIONS": "detect_leaks=0",  # Python never frees its modules.
    }
    for kind in KINDS:
        start = f"from {__spec__.name} import fuzz; fuzz({str(extension)!r})"
        command = [sys.executable, "-c", start, "--kind", kind, *sys.argv[1:]]
        subprocess.run(command, env=os.environ | variables, check=True)
    look_for_leaks()


def fuzz(extension):
    import nox  # noqa: F401

    loader = ExtensionFileLoader(hatch_build.MODULE, extension)
    module = sys.modules[loader.name] = module_from_spec(spec_from_loader(loader.name, loader))
    loader.exec_module(module)
    from nox.vm.native import built
    from tests.fuzzing.__main__ import main

    assert built is module
    main()


def look_for_leaks():
    """The runs take up one program at each of its first instructions in turn, and then whole."""
    from nox.vm.native import built
    from tests.support.machines import code_of, history

    assert built, "Run `make native` first."
    whole = code_of((Path(__file__).parents[1] / "vm/every_way.nox").read_text("utf-8"))
    constants = [None, True, False, *(each for code in whole.functions for each in code.constants)]

    def held(runs):
        for run in range(runs):
            history(whole, 50_000, max_instructions=0 if run % 1_000 == 0 else 1 + run % 200)
        gc.collect()
        sys._clear_type_cache()
        return sys.getallocatedblocks(), sum(map(sys.getrefcount, constants))

    held(1_000)
    before, after = held(1_000), held(RUNS)
    blocks, references = (late - early for early, late in zip(before, after, strict=True))
    print(f"Over {RUNS:,} runs: {blocks:+} blocks, and {references:+} references to constants")
    assert max(abs(blocks), abs(references)) < MOST_GROWTH


if __name__ == "__main__":
    main()
