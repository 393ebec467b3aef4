"""Runs the trials until the time is up, or one fails."""

import argparse
import faulthandler
import secrets
import sys
import time
from collections import Counter
from itertools import count

from tests.fuzzing.trials import TRIALS

HANG_SECONDS = 120


def main():
    parser = argparse.ArgumentParser("python -m tests.fuzzing", description=__doc__)
    parser.add_argument("--kind", choices=TRIALS, help="only this kind of trial")
    parser.add_argument("--seconds", type=float, default=120, help="for each kind (120)")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**9), help="the first")
    options = parser.parse_args()
    for kind in [options.kind] if options.kind else TRIALS:
        print(f"{kind}, from seed {options.seed}: ", end="", flush=True)
        endings = run(kind, options.seed, options.seconds)
        tally = ", ".join(f"{number} {ending}" for ending, number in endings.most_common())
        print(f"{endings.total()} trials ({tally})")


def run(kind, first_seed, seconds):
    trial, source = TRIALS[kind]
    endings, deadline = Counter(), time.monotonic() + seconds
    for seed in count(first_seed):
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        try:
            endings[trial(seed)] += 1
        except Exception:
            print(f"\n{source(seed)}\n", file=sys.stderr)
            print(f"To repeat it: --kind {kind} --seed {seed} --seconds 0\n", file=sys.stderr)
            raise
        if time.monotonic() > deadline:
            break
    return endings


if __name__ == "__main__":
    main()
