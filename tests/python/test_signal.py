"""gyre.signal against SciPy. Short signals run in direct form and long ones by a plan, so most tests take both."""

import logging
import os
import signal as os_signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from checks import FILTERS, FIR, SOS, UNSTABLE, A, B, assert_near, noise, widened
from scipy import signal as scipy_signal

from gyre import signal

each_filter = pytest.mark.parametrize("run", FILTERS.values(), ids=FILTERS)
short_and_long = pytest.mark.parametrize("frames", [150, 20011])


@each_filter
@short_and_long
@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "i2", ">i2", ">f4", ">f8", "u1", "i8", "c8", "c16", ">c8"])
def test_every_type_of_sample(native, run, frames, dtype):
    x = noise((3, frames), dtype)
    y = run(signal, x)
    assert y.dtype == run(scipy_signal, x.astype(x.dtype.newbyteorder("="))).dtype
    assert_near(y, run(scipy_signal, widened(x)), 220 if y.real.dtype == np.float64 else 110)
    narrow = run(signal, x, dtype=np.float32)
    assert narrow.dtype == (np.complex64 if x.dtype.kind == "c" else np.float32)
    assert_near(narrow, y, 110)
    np.testing.assert_array_equal(x, noise((3, frames), dtype))


@each_filter
@short_and_long
def test_every_axis_and_stride(native, run, frames, tmp_path):
    cube = noise((2, frames, 1, 6), np.float32)
    mapped = np.memmap(tmp_path / "x", np.int16, "w+", shape=(frames, 9))
    mapped[:] = noise(mapped.shape)
    record = np.zeros((frames, 3), [("flag", "u1"), ("value", "f4")])
    record["value"] = noise(record.shape)
    for x, axis in [
        (cube, 1),
        (np.asfortranarray(cube), -3),
        (cube[::-1, ::-1, :, 1::2], 1),
        (np.moveaxis(cube, 1, -1).copy()[:, :, :5], -1),
        (cube[0, :, 0].astype(np.complex64), 0),
        (np.broadcast_to(cube[0, :, 0, 0], (5, frames)), 1),
        (np.memmap(tmp_path / "x", np.int16, "r", shape=mapped.shape), 0),
        (record["value"], 0),
    ]:
        y = run(signal, x, axis=axis)
        assert type(y) is np.ndarray
        assert_near(y, run(scipy_signal, widened(x), axis=axis), 220 if y.real.dtype == np.float64 else 110)


@pytest.mark.parametrize("shape", [(70000, 30), (4100, 520)])
def test_more_rows_than_one_turn(native, shape):
    x = noise(shape)
    assert_near(signal.filtfilt(B, A, x), scipy_signal.filtfilt(B, A, x))


@short_and_long
@pytest.mark.parametrize("padtype", ["odd", "even", "constant", None])
@pytest.mark.parametrize("padlen", [None, 0, 1, 149])
def test_every_padding(native, frames, padtype, padlen):
    x = noise((2, frames))
    for run in FILTERS["sosfiltfilt"], FILTERS["filtfilt"], FILTERS["fir_both_ways"]:
        assert_near(
            run(signal, x, padtype=padtype, padlen=padlen), run(scipy_signal, x, padtype=padtype, padlen=padlen)
        )


@pytest.mark.parametrize("dtype", ["f8", "i2", "c16"])
@pytest.mark.parametrize(
    ("shape", "axis"), [((700,), 0), ((1,), 0), ((9, 40), 1), ((40, 9), 0), ((2, 40, 3), 1), ((5000, 2), -1)]
)
def test_any_initial_state(native, dtype, shape, axis):
    x = noise(shape, dtype)

    def sized(size):
        return tuple(size if k == axis % len(shape) else n for k, n in enumerate(shape))

    state = "c16" if dtype == "c16" else "f8"
    shared = noise([3 if k == axis % len(shape) else 1 for k in range(len(shape))])
    for name, zi in [
        ("sosfilt", noise((4, *sized(2)), state)),
        ("lfilter", noise(sized(3), state)),
        ("lfilter", shared),
        ("fir", noise(sized(30))),
    ]:
        given = zi.copy()
        for ours, theirs in zip(*(FILTERS[name](m, x, axis=axis, zi=zi) for m in (signal, scipy_signal)), strict=True):
            assert ours.dtype == theirs.dtype
            assert_near(ours, theirs)
        np.testing.assert_array_equal(zi, given)


def test_one_channel_of_float64_at_any_stride(native):
    record = np.zeros(90, [("flag", "u1"), ("value", "f8")])
    record["value"] = noise(90)
    for x in record["value"], noise(90)[::-2]:
        for b in B, B[::-1], record["value"][:4]:
            assert_near(signal.lfilter(b, A, x), scipy_signal.lfilter(b, A, x))


def test_an_empty_block_keeps_the_state(native):
    y, zf = signal.lfilter(B, A, np.empty((2, 0)), zi=np.ones((2, 3)))
    assert y.shape == (2, 0) and zf.tolist() == [[1, 1, 1]] * 2


@each_filter
@short_and_long
@pytest.mark.parametrize("dtype", ["f8", "f4", ">f8", "c16"])
@pytest.mark.filterwarnings("ignore:invalid value")
def test_nan_spreads_as_in_scipy(native, run, frames, dtype):
    x = noise((20, frames), dtype)
    x[1, 100], x[2, 0], x[3, -1], x[19, 101] = np.nan, np.nan, np.inf, -np.inf
    assert_near(run(signal, x), run(scipy_signal, widened(x)), 110)
    with pytest.raises(ValueError, match="NaN or an infinity at index 0"):
        run(signal, x, nan_policy="raise")


@pytest.mark.parametrize("name", ["sosfilt", "sosfiltfilt", "lfilter", "filtfilt", "fir"])
def test_omitting_nan_filters_each_stretch(native, name):
    x = noise(900)
    x[400:410] = np.nan
    stretches = FILTERS[name](scipy_signal, x[:400]), x[400:410], FILTERS[name](scipy_signal, x[410:])
    assert_near(FILTERS[name](signal, x, nan_policy="omit"), np.concatenate(stretches))


@each_filter
@short_and_long
def test_out_may_overlap_the_input(native, run, frames):
    x = noise((4, frames))
    expected = run(scipy_signal, x)
    for part in (np.s_[:, : expected.shape[1]], np.s_[::-1, -expected.shape[1] :]):
        own = x.copy()
        out = own[part]
        assert run(signal, own, out=out, workers=-1) is out
        assert_near(out, expected)


def test_float32_is_accurate_where_scipy_is_not(native):
    sos = scipy_signal.butter(4, 0.5, "highpass", fs=30000, output="sos")
    x = noise(400000, np.float32)
    exact = scipy_signal.sosfilt(sos.astype(np.longdouble), x)
    assert_near(signal.sosfilt(sos, x, dtype=np.float32), exact, 110)
    assert_near(signal.sosfilt(sos, x, dtype=np.float32, min_snr_db=135, workers=2), exact, 130)
    assert np.abs(scipy_signal.sosfilt(sos.astype(np.float32), x) - exact).max() > 1


@pytest.mark.parametrize("zero_phase", [False, True])
def test_decimating_converts_a_piece_at_a_time(native, zero_phase):
    x = noise(6_000_007, ">i4")
    tracemalloc.start()
    y = signal.decimate(x, 10, zero_phase=zero_phase)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < y.nbytes + 20e6
    assert_near(y, scipy_signal.decimate(x, 10, zero_phase=zero_phase))


@pytest.mark.parametrize("name", ["sosfilt", "decimate_one_way"])
@pytest.mark.filterwarnings("ignore:overflow")
def test_an_overflow_spoils_the_rest(name):
    x = noise(2_000_000)
    x[3000] = 1e300
    y = FILTERS[name](signal, x, dtype=np.float32)
    assert np.isfinite(y[:1000]).all() and np.isnan(y[3000:]).all()


@each_filter
@short_and_long
def test_real_samples_into_a_complex_matrix(native, run, frames):
    x = noise((2, frames))
    x[1, 99] = np.nan
    expected = run(scipy_signal, x)
    out = np.ones(expected.shape, complex).view(np.matrix)
    assert run(signal, x, out=out) is out
    assert_near(np.asarray(out), expected)


def test_decimating_by_more_than_the_library_can(native):
    x = noise(100000)
    assert_near(signal.decimate(x, 5000, n=2), scipy_signal.decimate(x, 5000, n=2), 150)


@short_and_long
@pytest.mark.parametrize(
    ("run", "reason"),
    [
        (lambda m, x: m.sosfilt(UNSTABLE, x), "unstable"),
        (lambda m, x: m.lfilter([1], [1, -1.0001], x, zi=[[1.0]])[1], "unstable"),
        (lambda m, x: m.lfilter(np.ones(300), [1, 0.5], x), "299 states"),
        (lambda m, x: m.lfilter([1], [1, 0.5j], x), "not real"),
        (lambda m, x: m.sosfilt(SOS, x.astype(np.longdouble)), "result would be"),
        (lambda m, x: m.filtfilt(B, A, x, method="gust", irlen=50), "gust"),
        (lambda m, x: m.decimate(x, 2, ftype="fir"), "ftype"),
    ],
)
def test_scipy_stands_in(calls, caplog, frames, run, reason):
    x = noise((2, frames))
    with caplog.at_level(logging.INFO, "gyre"):
        np.testing.assert_array_equal(run(signal, x), run(scipy_signal, x))
    [(_, given)] = calls.fallbacks
    assert reason in given and reason in caplog.text and not calls.native


def test_scipy_standing_in_heeds_the_keywords():
    out = np.empty(9, np.float32)
    assert signal.sosfilt(UNSTABLE, np.ones(9), out=out) is out and out[8] > 9
    with pytest.raises(ValueError, match="unstable.*cannot stand in"):
        signal.sosfilt(UNSTABLE, np.ones(9), nan_policy="omit")


@pytest.mark.parametrize(
    "run",
    [
        lambda m: m.sosfilt(2 * SOS, np.ones(9)),
        lambda m: m.sosfilt(SOS[:, :5], np.ones(9)),
        lambda m: m.sosfilt(SOS, 1.0),
        lambda m: m.sosfilt(SOS, np.ones(9), axis=1),
        lambda m: m.sosfilt(SOS, np.ones(9), zi=np.ones((2, 4))),
        lambda m: m.sosfilt(SOS, ["a"]),
        lambda m: m.lfilter(B, A, [None, None]),
        lambda m: m.sosfiltfilt(SOS, np.ones(24)),
        lambda m: m.sosfiltfilt(SOS, np.ones(99), padtype="mirror"),
        lambda m: m.filtfilt([1], [1, -1], np.ones(99)),
        lambda m: m.lfilter([1], [0, 1], np.ones(9)),
        lambda m: m.lfilter([1], [1, 1], [1, 2]),
        lambda m: m.lfilter(FIR, 1, np.ones(9), zi=[0.0]),
        lambda m: m.decimate(np.ones(99), 2.0),
    ],
)
def test_errors_are_scipys(run):
    with pytest.raises(Exception) as theirs:
        run(scipy_signal)
    with pytest.raises(theirs.type) as ours:
        run(signal)
    assert str(ours.value) == str(theirs.value)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"dtype": np.int16}, "cannot be int16"),
        ({"workers": 0}, "workers is 0"),
        ({"nan_policy": "drop"}, "nan_policy is 'drop'"),
        ({"out": np.empty(8)}, r"must be float64 of shape \(9,\)"),
        ({"out": np.broadcast_to(0.0, 9)}, "read-only"),
        ({"dtype": np.float32, "min_snr_db": 150}, "best possible"),
        ({"zi": np.zeros((4, 2)), "nan_policy": "omit"}, "gyre.Filter"),
    ],
)
def test_bad_keywords_are_named(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        signal.sosfilt(SOS, np.ones(9), **keywords)


def test_it_needs_only_numpy():
    program = """
import sys
sys.modules["scipy"] = sys.modules["dask"] = None
from gyre import signal
print(signal.decimate([1.0] * 50000, 2)[9].round(2))
signal.lfilter([1], [1, -2], [1.0])
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "0.99\n" and "; and SciPy is not installed" in result.stderr


@each_filter
@pytest.mark.parametrize("dtype", ["f4", "i2"])
def test_numpy_allocates_only_the_output(run, dtype):
    x = noise((100000, 8), dtype)
    tracemalloc.start()
    y = run(signal, x, axis=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert y.nbytes <= peak < y.nbytes + 200000


def test_threads_share_a_plan(native):
    x = noise((16, 20000))
    with ThreadPoolExecutor(4) as pool:
        for y in pool.map(lambda _: signal.sosfiltfilt(SOS, x), range(16)):
            assert_near(y, scipy_signal.sosfiltfilt(SOS, x))


@pytest.mark.parametrize("zi", [None, np.zeros((4, 2))])
def test_ctrl_c_stops_a_call(zi):
    """The other thread acts only once the output has begun, which also shows that the GIL is free."""
    out = np.zeros(400_000_000, np.float32)

    def interrupt():
        while out[1000] == 0:
            time.sleep(0.001)
        os.kill(os.getpid(), os_signal.SIGINT)

    # A shell starts its background jobs with the signal ignored.
    before = os_signal.signal(os_signal.SIGINT, os_signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        signal.sosfilt(SOS, np.broadcast_to(np.float32(1), out.shape), zi=zi, out=out)
    os_signal.signal(os_signal.SIGINT, before)
    assert out[-1] == 0


def test_one_frame_is_decimated_in_place():
    x = np.ones(1)
    expected = scipy_signal.decimate(x, 2, zero_phase=False)
    assert_near(signal.decimate(x, 2, zero_phase=False, out=x, nan_policy="omit"), expected)
