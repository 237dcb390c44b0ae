"""Times the command on large files beside SciPy and SoX, and writes docs/performance.md. Usage: files.py PATH_TO_GYRE

It needs 4 GB in the temporary folder.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.io import wavfile

from pages import goal, replace_section, table

CHANNELS = 384
RATE = 30000
SPIKE_BAND = f"--family butter --order 3 --bandpass 300 6000 --raw s16 --channels {CHANNELS} --rate {RATE}".split()


def write_noise(path: Path, size: int) -> None:
    second = np.random.default_rng(1).integers(-8000, 8000, (RATE, CHANNELS), dtype="<i2")
    with path.open("wb") as file:
        while file.tell() < size:
            second.tofile(file)


def clear(output: Path) -> None:
    """So that no program pays for the file that the last one left."""
    output.unlink(missing_ok=True)
    subprocess.run(["sync"], check=True)


def run(command: list[object], output: Path) -> tuple[float, float]:
    """The best of three: seconds, and peak memory in MB."""
    best = (np.inf, 0.0)
    for _ in range(3):
        clear(output)
        start = time.perf_counter()
        result = subprocess.run(
            ["/usr/bin/time", "-f", "%M", *map(str, command)], check=True, capture_output=True, text=True
        )
        best = min(best, (time.perf_counter() - start, int(result.stderr.split()[-1]) / 1024))
    return best


def scipy_zero_phase(source: Path, output: Path) -> float:
    """As spike sorters do it: in float32, in chunks with a margin, on every core. Returns the seconds."""
    clear(output)
    start = time.perf_counter()
    sos = signal.butter(3, [300, 6000], "bandpass", output="sos", fs=RATE).astype(np.float32)
    samples = np.memmap(source, "<i2", "r").reshape(-1, CHANNELS)
    length, margin = 10000, 600

    def filtered(first: int) -> np.ndarray:
        lead = min(first, margin)
        part = signal.sosfiltfilt(sos, samples[first - lead : first + length + margin].astype(np.float32), axis=0)
        return np.ascontiguousarray(np.rint(part[lead : lead + length]).clip(-32768, 32767), "<i2")

    with output.open("wb") as file, ThreadPoolExecutor(os.cpu_count()) as pool:
        for part in pool.map(filtered, range(0, len(samples), length)):
            part.tofile(file)
    return time.perf_counter() - start


def require_agreement(first: np.ndarray, second: np.ndarray) -> None:
    if first.shape != second.shape or np.abs(first[::997].astype(int) - second[::997]).max() > 1:
        raise SystemExit("the outputs differ by more than one step")


def require_start_of(source: Path, output: Path, zero_phase: bool) -> None:
    sos = signal.butter(3, [300, 6000], "bandpass", output="sos", fs=RATE)
    x, y = (np.memmap(path, "<i2", "r").reshape(-1, CHANNELS) for path in (source, output))
    expected = (signal.sosfiltfilt if zero_phase else signal.sosfilt)(sos, x[:RATE].astype(float), axis=0)
    require_agreement(y[: RATE // 2], np.rint(expected[: RATE // 2]))
    if len(y) != len(x):
        raise SystemExit("the output has another length")


def recording_rows(gyre: str, folder: Path) -> list[list[object]]:
    source, ours, theirs = (folder / name for name in ["in.raw", "gyre.raw", "scipy.raw"])
    rows: list[list[object]] = []
    for size, label in [(200_000_000, "0.2 GB"), (1_000_000_000, "1 GB")]:
        write_noise(source, size)
        for mode, flags in [("one way", []), ("zero phase", ["--zero-phase"])]:
            seconds, megabytes = run([gyre, "filter", source, ours, *SPIKE_BAND, *flags], ours)
            require_start_of(source, ours, bool(flags))
            copying, _ = run(["cp", "--reflink=never", source, theirs], theirs)
            goal(f"{label}, {mode}: time over cp", "at most", [1.6 if flags else 1.2], [seconds / copying])
            goal(f"{label}, {mode}: peak MB", "at most", [200], [megabytes])
            beside = f"`cp`: {copying:.2f} s"
            rows.append([f"384 channels, {label}, {mode}", seconds, round(megabytes), beside])
    rival = scipy_zero_phase(source, theirs)
    require_agreement(np.memmap(ours, "<i2", "r"), np.memmap(theirs, "<i2", "r"))
    goal("Zero phase: speed over SciPy", "at least", [8], [rival / seconds])
    rows[-1][-1] = f"{rows[-1][-1]}; SciPy: {rival:.1f} s"
    return rows


def wav_row(gyre: str, folder: Path) -> list[object]:
    source, ours, theirs = (folder / name for name in ["in.wav", "gyre.wav", "sox.wav"])
    wavfile.write(source, 48000, np.random.default_rng(1).integers(-8000, 8000, (60 * 48000, 32), dtype="<i2"))
    seconds, megabytes = run([gyre, "filter", source, ours, *"--family butter --order 8 --lowpass 1000".split()], ours)
    qs = 0.5 / np.cos(np.pi * np.arange(1, 8, 2) / 16)
    effects = [word for q in qs for word in ["lowpass", 1000, f"{q}q"]]
    rival = min(
        run(["sox", "-D", mode, source, theirs, *effects], theirs)[0]
        for mode in ["--single-threaded", "--multi-threaded"]
    )
    require_agreement(wavfile.read(ours, mmap=True)[1], wavfile.read(theirs, mmap=True)[1])
    goal("WAV: speed over SoX", "at least", [4], [rival / seconds])
    return [
        "32-channel 16-bit WAV, 60 s, order 8",
        seconds,
        round(megabytes),
        f"`sox -D`: {rival:.1f} s",
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [*recording_rows(sys.argv[1], Path(folder)), wav_row(sys.argv[1], Path(folder))]
    replace_section("performance.md", "files", table(["`gyre filter` on", "Seconds", "Peak MB", "Beside"], rows))


if __name__ == "__main__":
    main()
