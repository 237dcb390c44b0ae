"""Writes the SciPy figures that the tests compare with. Run: /usr/bin/python3 tests/data/generate.py

Each line of each file is a name and its numbers.
"""

from pathlib import Path

import numpy as np
import scipy
from scipy import linalg, signal

RATE = 48000
BANDS = {"lowpass": 1000, "highpass": 15000, "bandpass": [300, 6000], "bandstop": [2000, 2500]}
FREQUENCIES = [0, 100, 290, 700, 990, 1020, 1500, 1990, 2200, 2510, 5900, 14900, 15100, 23000]


def write(file_name, records):
    lines = [f"# Written by generate.py with SciPy {scipy.__version__}"]
    for name, values in records:
        values = np.asarray(values).ravel()
        if np.iscomplexobj(values):
            text = (f"{round(part, 11) + 0.0:.11g}" for part in values.view(float))
        else:
            text = (repr(float(value)) for value in values)
        lines.append(" ".join([name, *text]))
    (Path(__file__).parent / file_name).write_text("\n".join(lines) + "\n")


def response(zpk):
    return signal.freqz_zpk(*zpk, worN=FREQUENCIES, fs=RATE)[1]


def designs():
    yield "frequencies", FREQUENCIES
    for family in ["butter", "cheby1", "cheby2", "ellip", "bessel"]:
        for band, edges in BANDS.items():
            for order in range(1, 25):
                zpk = signal.iirfilter(order, edges, 0.5, 90, band, ftype=family, output="zpk", fs=RATE)
                yield f"{family}/{band}/{order}", response(zpk)
    for norm in ["phase", "delay", "mag"]:
        for order in [1, 2, 5, 25, 37, 49, 50]:
            edge = 100 if norm == "delay" else 1000
            yield f"bessel_{norm}/{order}", response(signal.bessel(order, edge, norm=norm, output="zpk", fs=RATE))
    specs = [(1000, 1500), (9000, 8000), ([1000, 2000], [700, 3500]), ([700, 3500], [1000, 2000])]
    for band, (passes, stops) in zip(BANDS, specs):
        finders = [signal.buttord, signal.cheb1ord, signal.cheb2ord, signal.ellipord]
        found = [find(passes, stops, 1, 70, fs=RATE) for find in finders]
        yield f"orders/{band}", [order for order, _ in found]
        yield f"edges/{band}", np.concatenate([np.atleast_1d(edges) for _, edges in found])
    b, a = signal.ellip(5, 1, 50, 6000, fs=RATE)
    yield "polynomial/b", b
    yield "polynomial/a", a
    yield "polynomial/response", signal.freqz(b, a, FREQUENCIES, fs=RATE)[1]
    yield "polynomial/group_delay", signal.group_delay((b, a), FREQUENCIES, fs=RATE)[1]


def recordings():
    x = np.round(np.random.default_rng(1).uniform(0.2, 1, 150), 4)
    yield "input", x
    cases = {
        "first_order": signal.butter(1, 20, output="sos", fs=1000),
        "odd": signal.cheby1(5, 1, 100, output="sos", fs=1000),
        "band": signal.butter(4, [0.5, 40], "bandpass", output="sos", fs=1000),
    }
    for name, sos in cases.items():
        yield f"{name}/sos", sos
        yield f"{name}/plain", signal.sosfilt(sos, x)
        yield f"{name}/steady", signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos) * x[0])[0]
        yield f"{name}/zero_phase", signal.sosfiltfilt(sos, x)
        yield f"{name}/padding_0", signal.sosfiltfilt(sos, x, padlen=0)
        yield f"{name}/padding_100", signal.sosfiltfilt(sos, x, padlen=100)
        yield f"{name}/five_frames", signal.sosfiltfilt(sos, x[:5], padlen=4)
    noise = np.random.default_rng(2).uniform(-1, 1, 480000).astype(np.float32)
    for name, spec in {"e6": (6, 6, 80, 240), "e8": (8, 0.5, 80, 1000), "e16": (16, 0.1, 120, 1000)}.items():
        sos = signal.ellip(*spec, output="sos", fs=RATE)
        exact = signal.sosfilt(sos, noise.astype(float))
        error = signal.sosfilt(sos.astype(np.float32), noise) - exact
        yield f"float32_snr/{name}", 10 * np.log10(np.sum(exact**2) / np.sum(error**2))


def state_space():
    random = np.random.default_rng(3)
    a = np.round(random.uniform(-0.45, 0.45, (5, 5)), 3)
    b, c, d = (np.round(random.uniform(-1, 1, shape), 3) for shape in [(5, 2), (3, 5), (3, 2)])
    yield from zip("abcd", [a, b, c, d])
    numerators, denominator = signal.ss2tf(a, b, c, d, input=1)
    yield "ss2tf/numerators", numerators
    yield "ss2tf/denominator", denominator
    yield "controllability", linalg.solve_discrete_lyapunov(a, b @ b.T)
    yield "observability", linalg.solve_discrete_lyapunov(a.T, c.T @ c)
    right, constant = np.round(random.uniform(1, 2, (3, 3)), 3), np.round(random.uniform(-1, 1, (5, 3)), 3)
    yield "sylvester/right", right
    yield "sylvester/constant", constant
    yield "sylvester/solution", linalg.solve_sylvester(a, right, constant)
    u = np.round(random.uniform(-1, 1, (20, 2)), 3)
    yield "input", u
    yield "output", signal.dlsim((a, b, c, d, 1), u)[1]


write("designs.txt", designs())
write("recordings.txt", recordings())
write("state_space.txt", state_space())
