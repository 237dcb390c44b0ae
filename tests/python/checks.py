import numpy as np
from scipy import signal as scipy_signal

SOS = scipy_signal.ellip(7, 0.5, 70, 0.1, output="sos")
B, A = scipy_signal.butter(3, 0.2)
FIR = scipy_signal.firwin(31, 0.3)
UNSTABLE = np.array([[1, 0, 0, 1, -1.0001, 0]])

# Each takes gyre.signal or scipy.signal.
FILTERS = {
    "sosfilt": lambda signal, x, **more: signal.sosfilt(SOS, x, **more),
    "sosfiltfilt": lambda signal, x, **more: signal.sosfiltfilt(SOS, x, **more),
    "lfilter": lambda signal, x, **more: signal.lfilter(2 * B, 2 * A, x, **more),
    "filtfilt": lambda signal, x, **more: signal.filtfilt(B, A, x, **more),
    "fir": lambda signal, x, **more: signal.lfilter(FIR, 2, x, **more),
    "fir_both_ways": lambda signal, x, **more: signal.filtfilt(FIR, 1, x, **more),
    "decimate": lambda signal, x, **more: signal.decimate(x, 7, **more),
    "decimate_one_way": lambda signal, x, **more: signal.decimate(x, 3, n=5, zero_phase=False, **more),
}


def noise(shape, dtype=np.float64):
    random = np.random.default_rng(1)
    x = random.integers(0, 60, shape) + random.random(shape)
    return (x + 1j * random.normal(0, 20, shape) if np.dtype(dtype).kind == "c" else x).astype(dtype)


def widened(x):
    return x.astype(np.result_type(x, np.float64))


def assert_near(actual, expected, db=220):
    """The NaNs are in the same places, and the peak error is so far below the peak."""
    assert actual.shape == expected.shape
    gaps = ~np.isfinite(expected)
    np.testing.assert_array_equal(~np.isfinite(actual), gaps)
    error = np.abs(actual[~gaps] - expected[~gaps]).max(initial=0)
    assert error <= np.abs(expected[~gaps]).max(initial=0) * 10 ** (-db / 20)
