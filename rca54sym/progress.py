"""A progress bar for long work: on standard error, on a terminal only, and only after a second."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

from rca54sym import limits

Item = TypeVar("Item")
DELAY = 1.0


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """Yield `items` while the time limit allows, and show a bar after `DELAY` seconds."""
    terminal = sys.stderr is not None and sys.stderr.isatty()
    total = len(items) if isinstance(items, Sized) else total
    started, rest = time.monotonic(), iter(items)
    for done, item in enumerate(rest, 1):
        limits.tick()
        yield item
        if terminal and time.monotonic() - started >= DELAY:
            from tqdm import tqdm  # it would add a tenth to every start

            for item in tqdm(
                rest, desc=label, initial=done, total=total, leave=False, file=sys.stderr
            ):
                limits.tick()
                yield item
