"""What all hunts share: their command line, their clock and their summary."""

import argparse
import sys
import time
from collections import Counter
from itertools import count

from rca54sym import LimitError
from rca54sym.checking import worker


def command_line(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    return parser


def rounds(minutes):
    """Yield 0, 1, 2, … until the time is up."""
    end = time.monotonic() + 60 * minutes
    for number in count():
        yield number
        if time.monotonic() > end:
            return


def finish(findings, counts):
    """Print how often each outcome came, and exit with 1 if anything was found."""
    worker.retire()
    print(f"{findings} findings")
    for outcome, number in sorted(counts.items()):
        print(f"{number:8} {outcome}")
    sys.exit(int(findings > 0))


def run(description, faults, counts=None):
    """Print the `faults(seed)` of one seed after another, until the time is up."""
    options = command_line(description).parse_args()
    findings, counts = 0, Counter() if counts is None else counts
    for number in rounds(options.minutes):
        seed = 10**6 * options.seed + number
        counts["draws"] += 1
        try:
            for fault in faults(seed):
                findings += 1
                print(f"FAULT at the seed {seed}: {fault}", flush=True)
        except LimitError:  # a refusal is no wrong answer
            counts["draws cut short by a limit"] += 1
    finish(findings, counts)
