"""Runs the Python and shell blocks of each page of the manual, in order, in a folder of its own.

Usage: run_pages.py BUILD_DIRECTORY [FOLDER_FOR_THE_PICTURES]
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
from scipy.io import wavfile

ROOT = Path(__file__).resolve().parents[2]
# These build and install, which CI and tests/packaging do.
SET_UP = re.compile(r"^(\./dev|sudo|pip|cmake|python3 -m venv|\. |c\+\+) ?.*", re.M)


def write_inputs(build):
    """The files that the pages take for granted."""
    noise = np.random.default_rng(1).integers(-3000, 3000, (3850, 2), dtype="<i2")
    for name in "in.wav", "probe.wav":
        wavfile.write(name, 48000, noise)
    noise.tofile("probe.bin")
    for name in "take.flac", "film.mkv":
        subprocess.run(["ffmpeg", "-v", "error", "-i", "in.wav", "-c:a", "flac", name], check=True)
    Path("eq.txt").write_text("Filter 1: ON PK Fc 1000 Hz Gain -3 dB Q 2\n")
    Path("build").mkdir()
    Path("build/release").symlink_to(build)


def shape_of(text):
    """Without the figures, whose last digits depend on the CPU."""
    return re.sub(r"-?\d+(\.\d+)?", "0", text).split()


def run_page(page):
    names = {}
    printed = None
    for kind, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.S | re.M):
        if kind == "text" and printed is not None:
            shown = shape_of(code)
            assert shape_of(printed)[: len(shown)] == shown, f"{page} shows\n{code}\nbut it prints\n{printed}"
        printed = None
        if kind == "python":
            exec(compile(code, page, "exec"), names)
        if kind == "sh":
            command = ["bash", "-eo", "pipefail", "-c", SET_UP.sub("", code)]
            printed = subprocess.run(
                command, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
            ).stdout


def keep_pictures(folder):
    for picture in Path().glob("*.svg"):
        shutil.copy(picture, folder)
    if Path("report.html").exists():
        # The report's third and fourth charts for float.
        charts = re.findall(r"<svg xmlns.*?</g>\n</svg>\n", Path("report.html").read_text(), re.S)
        (folder / "compare-errors.svg").write_text(charts[2])
        (folder / "compare-poles.svg").write_text(charts[3])


def main():
    build, *pictures = (Path(argument).resolve() for argument in sys.argv[1:])
    os.environ["PATH"] = f"{build}{os.pathsep}{os.environ['PATH']}"
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    sys.path.insert(0, str(build / "python"))
    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "gyre"})
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            if re.search(r"```(sh|python)", page.read_text()):
                write_inputs(build)
                run_page(page)
            if pictures:
                keep_pictures(*pictures)
            os.chdir(ROOT)


if __name__ == "__main__":
    main()
