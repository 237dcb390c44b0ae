"""Tells which calls gyre ran, and which it left to SciPy."""

import logging
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(eq=False)
class Calls:
    """The calls of `gyre.signal` that returned, on any thread of this process."""

    native: Counter[str] = field(default_factory=Counter)
    """Those that gyre ran, by the function's name."""
    fallbacks: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Those that SciPy ran, by the function's name and the reason."""


counting: list[Calls] = []
_lock = threading.Lock()


def note(function: str, reason: str | None = None) -> None:
    if reason is not None:
        logging.getLogger("gyre").info("%s ran in SciPy: %s", function, reason)
    with _lock:
        for calls in counting:
            if reason is None:
                calls.native[function] += 1
            else:
                calls.fallbacks[function, reason] += 1


@contextmanager
def count_calls() -> Iterator[Calls]:
    """Count the calls of `gyre.signal` within a ``with`` block.

    Each call that goes to SciPy is also logged, to the logger ``gyre`` at the level INFO.

    Yields
    ------
    Calls

    Examples
    --------
    >>> import gyre
    >>> with gyre.count_calls() as calls:
    ...     y = gyre.signal.lfilter([1.0], [1.0, -0.5], [1.0, 0.0])
    >>> calls.native["lfilter"], len(calls.fallbacks)
    (1, 0)
    """
    calls = Calls()
    with _lock:
        counting.append(calls)
    try:
        yield calls
    finally:
        with _lock:
            counting.remove(calls)
