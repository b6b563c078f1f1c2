"""The command line of a hunt whose draws are numbered."""

import argparse
import sys
import time
from itertools import count

from rca54sym import LimitError


def run(description, faults):
    """Print the `faults(seed)` of one seed after another, until the time is up."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    end, found, refused = time.monotonic() + 60 * options.minutes, 0, 0
    for draws in count(1):
        seed = 10**6 * options.seed + draws
        try:
            for fault in faults(seed):
                found += 1
                print(f"FAULT at the seed {seed}: {fault}", flush=True)
        except LimitError:  # a refusal is no wrong answer
            refused += 1
        if time.monotonic() > end:
            break
    print(f"{draws} draws, {refused} of them cut short by a limit, {found} findings")
    sys.exit(int(found > 0))
