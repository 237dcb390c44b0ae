"""Times gyre.signal beside scipy.signal, and writes docs/performance.md. It needs gyre on the path, and 4 GB."""

import functools
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from scipy import signal as theirs

from gyre import signal as ours
from pages import goal, replace_section, table

SOS = theirs.ellip(8, 0.5, 80, 1000, fs=48000, output="sos")
B, A = theirs.butter(4, 0.1)
CHANNELS = 64
FRAMES = 1_000_003

# Each takes a module, the samples and keywords.
LARGE: dict[str, Callable[..., Any]] = {
    "sosfilt": lambda module, x, sos=SOS, **more: module.sosfilt(sos, x, **more),
    "sosfiltfilt": lambda module, x, sos=SOS, **more: module.sosfiltfilt(sos, x, **more),
    "decimate": lambda module, x, **more: module.decimate(x, 10, **more),
}
SMALL = LARGE | {
    "lfilter": lambda module, x, **more: module.lfilter(B, A, x, **more),
    "filtfilt": lambda module, x, **more: module.filtfilt(B, A, x, **more),
}


def seconds(call: Callable[[], object], repeats: int = 1) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return time.perf_counter() - start


def require_agreement(first: Any, second: Any, tolerance: float) -> None:
    for own, other in zip(*(result if isinstance(result, tuple) else [result] for result in (first, second))):
        if own.shape != other.shape or not np.abs(own - other).max() < tolerance * np.abs(other).max():
            raise SystemExit("the outputs differ")


def large_noise(axis: int) -> Any:
    shape = (FRAMES, CHANNELS) if axis == 0 else (CHANNELS, FRAMES)
    return np.random.default_rng(1).standard_normal(shape, np.float32)


def spare_megabytes(name: str, axis: int, dtype: str | None) -> float:
    """Peak memory beyond the input and the output, in a process of its own."""
    program = f"import python_calls; python_calls.print_spare_megabytes({name!r}, {axis}, {dtype!r})"
    return float(subprocess.check_output([sys.executable, "-B", "-c", program], cwd=sys.path[0]))


def print_spare_megabytes(name: str, axis: int, dtype: str | None) -> None:
    def kilobytes(field: str) -> int:
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith(field))

    x = large_noise(axis)
    before = kilobytes("VmRSS")
    y = LARGE[name](ours, x, axis=axis, dtype=dtype)
    print((kilobytes("VmHWM") - before) / 1024 - y.nbytes / 2**20)


def large_rows() -> list[list[object]]:
    rows: list[list[object]] = []
    for name, run in LARGE.items():
        goals = {None: 10} if name == "decimate" else {"float32": 8, None: 4}
        gains: dict[tuple[str | None, int], list[float]] = {(dtype, axis): [] for dtype in goals for axis in (0, 1)}
        for axis in 0, 1:
            x = large_noise(axis)
            # Given float32, SciPy would pad and decimate in float32.
            expected = run(theirs, x.astype(float), axis=axis)
            for dtype in goals:
                y = run(ours, x, axis=axis, dtype=dtype)
                require_agreement(y, expected, 1e-5 if y.dtype == np.float32 else 1e-9)
            del expected, y
            for _ in range(5):
                for dtype in goals:
                    # With coefficients in float32, SciPy too works in that, and returns it.
                    narrowed = {"sos": SOS.astype(dtype)} if dtype else {}
                    rival = seconds(functools.partial(run, theirs, x, axis=axis, **narrowed))
                    gains[dtype, axis].append(rival / seconds(functools.partial(run, ours, x, axis=axis, dtype=dtype)))
        for dtype, least in goals.items():
            medians = [statistics.median(gains[dtype, axis]) for axis in (0, 1)]
            spare = max(spare_megabytes(name, axis, dtype) for axis in (0, 1))
            label = f"`{name}`" + (", `dtype=np.float32`" if dtype else "")
            goal(f"{label}: speed over SciPy", "at least", [least], medians)
            goal(f"{label}: further MB", "at most", [64], [spare])
            rows.append([label, *medians, round(spare)])
    return rows


def small_ratio(name: str, frames: int, **more: Any) -> float:
    x = np.random.default_rng(1).standard_normal(frames)
    calls = [functools.partial(SMALL[name], module, x, **more) for module in (ours, theirs)]
    require_agreement(calls[0](), calls[1](), 1e-9)
    repeats = max(2000 // frames, 1)
    ratio = statistics.median(seconds(calls[0], repeats) / seconds(calls[1], repeats) for _ in range(101))
    goal(f"{name} on {frames} samples: time over SciPy", "at most", [1.2], [ratio])
    return ratio


def small_rows() -> list[list[object]]:
    states = {"sosfilt": np.ones((4, 2)), "lfilter": np.ones(4)}
    return [
        [
            f"`{name}`",
            small_ratio(name, 100),
            *(
                small_ratio(name, frames, zi=states[name]) if name in states else ""
                for frames in (100, 4096, 1_000_000)
            ),
        ]
        for name in SMALL
    ]


def main() -> None:
    large = table(["Speed over SciPy", "`axis=0`", "`axis=1`", "Further MB"], large_rows())
    small = table(["Time over SciPy", "100 samples", "100, `zi`", "4,096, `zi`", "1e6, `zi`"], small_rows())
    versions = f"SciPy {scipy.__version__} and NumPy {np.__version__}."
    replace_section("performance.md", "python", f"{large}\n\n{small}\n\n{versions}")


if __name__ == "__main__":
    main()
