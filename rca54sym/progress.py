"""A progress bar for long work: on standard error, on a terminal only, and only after a second."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")
DELAY = 1.0


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """Yield `items`, and show a bar once they have taken `DELAY` seconds."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield from items
        return
    if isinstance(items, Sized):
        total = len(items)
    started, rest = time.monotonic(), iter(items)
    for done, item in enumerate(rest, 1):
        yield item
        if time.monotonic() - started >= DELAY:
            from tqdm import tqdm

            yield from tqdm(rest, desc=label, initial=done, total=total, leave=False, file=sys.stderr)
