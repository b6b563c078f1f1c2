"""The command line of a hunt whose draws are numbered."""

import argparse
import sys
import time
from itertools import count


def run(description, faults):
    """Print the `faults(seed)` of one seed after another, until the time is up."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    end, found = time.monotonic() + 60 * options.minutes, 0
    for draws in count(1):
        seed = 10**6 * options.seed + draws
        for fault in faults(seed):
            found += 1
            print(f"FAULT at the seed {seed}: {fault}", flush=True)
        if time.monotonic() > end:
            break
    print(f"{draws} draws, {found} findings")
    sys.exit(int(found > 0))
