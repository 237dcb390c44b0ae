"""Runs the benchmarks, and holds what they measured."""

import json
import re
import subprocess
import timeit

import numpy as np
from scipy import signal

DESIGNS = {"e8": (8, 0.5, 80, 1000), "e16": (16, 0.1, 120, 1000)}
HUGE = "/4096/65536/"
# These time their own rounds, and report ratios.
SELF_TIMED = "^recording|^pair"


class Results:
    """The best time of each benchmark, in ns a sample, and the accuracy of each engine."""

    def __init__(self) -> None:
        self.ns: dict[str, float] = {}
        self.snr_db: dict[str, float] = {}
        self.ratios: dict[str, dict[str, float]] = {}

    def run_all(self, program: str) -> None:
        self.run(program, f"-{HUGE}|{SELF_TIMED}", 15)
        self.run(program, HUGE, 2)
        self.run(program, SELF_TIMED, 1)
        for name, spec in DESIGNS.items():
            self.run_scipy(name, signal.ellip(*spec, output="sos", fs=48000))

    def run(self, program: str, pattern: str, repetitions: int) -> None:
        flags = [f"filter={pattern}", f"repetitions={repetitions}", "min_time=0.01", "format=json"]
        command = [program, *(f"--benchmark_{flag}" for flag in [*flags, "enable_random_interleaving=true"])]
        # It fails after a wrong output, which the results then name.
        output = json.loads(subprocess.run(command, check=False, stdout=subprocess.PIPE).stdout)
        self.isa: str = output["context"]["isa"]
        self.compiler: str = output["context"]["compiler"].replace("GNU", "GCC")
        for run in output["benchmarks"]:
            name = run["name"].removesuffix("/real_time")
            if run.get("error_occurred"):
                raise SystemExit(f"{name}: {run['error_message']}")
            if re.match(SELF_TIMED, name):
                self.ratios[name] = run
            elif run["run_type"] == "iteration":
                self.ns[name] = min(self.ns.get(name, np.inf), run["real_time"] / run["samples"])
                if "snr_db" in run:
                    self.snr_db[name.removeprefix("accuracy/")] = run["snr_db"]

    def run_scipy(self, name: str, sos: np.ndarray) -> None:
        narrow = sos.astype(np.float32)
        noise = np.random.default_rng(1).uniform(-1, 1, 480000).astype(np.float32)
        exact = signal.sosfilt(sos, noise.astype(float))
        error = signal.sosfilt(narrow, noise) - exact
        self.snr_db[f"scipy/{name}"] = 10 * np.log10(np.sum(exact**2) / np.sum(error**2))
        # One long call for mono, so that Python's own overhead does not count.
        for channels, frames in [(1, 65536), (64, 512)]:
            block = noise[: channels * frames].reshape(channels, frames)
            seconds = min(timeit.repeat(lambda: signal.sosfilt(narrow, block), number=5, repeat=300))
            self.ns[f"scipy/{name}/{channels}"] = seconds / 5 / block.size * 1e9

    def best(self, pattern: str) -> float:
        return min(ns for name, ns in self.ns.items() if re.fullmatch(pattern, name))

    def of(self, design: str, channels: int = 64, frames: int = 512, **shape: str) -> float:
        parts = {"engine": "gyre", "layout": "interleaved", "precision": "f32", "isa": self.isa} | shape
        return self.best("{engine}/{0}/{layout}/{precision}/{isa}/{1}/{2}".format(design, channels, frames, **parts))

    def memcpy(self, channels: int = 64, frames: int = 512) -> float:
        return self.of("none", channels, frames, engine="memcpy")
