"""Dask arrays, against SciPy on the whole array."""

import numpy as np
import pytest
from checks import FILTERS, SOS, UNSTABLE, A, B, assert_near, noise, widened
from scipy import signal as scipy_signal

import gyre
from gyre import signal

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")

each_filter = pytest.mark.parametrize("run", FILTERS.values(), ids=FILTERS)
# It rings for about 50,000 frames.
SLOW = scipy_signal.butter(2, [0.0003, 0.2], "bandpass", output="sos")


def computed(y):
    assert isinstance(y, da.Array)
    result = y.compute()
    assert (result.shape, result.dtype) == (y.shape, y.dtype)
    return result


@each_filter
@pytest.mark.parametrize("dtype", ["f8", "i2", ">f4", "c16"])
@pytest.mark.parametrize("sizes", [(9000,), (3000,) * 3, (1, 0, 2, 1500, 40, 41, 7410, 6)])
def test_any_chunks(native, run, dtype, sizes):
    x = noise((3, 9000, 2), dtype)
    y = computed(run(signal, da.from_array(x, ((2, 1), sizes, 2)), axis=1))
    assert y.dtype == run(signal, x, axis=1).dtype
    assert_near(y, run(scipy_signal, widened(x), axis=1), 220 if y.real.dtype == np.float64 else 110)


@pytest.mark.parametrize("name", ["sosfilt", "sosfiltfilt"])
@pytest.mark.parametrize("frames", [500, 33333, 90000])
def test_a_filter_that_rings_for_longer_than_a_chunk(native, name, frames):
    x = noise((200000 if frames > 500 else 20000, 5), np.int16)
    y = getattr(signal, name)(SLOW, da.from_array(x, (frames, 3)), axis=0, dtype=np.float32)
    assert_near(computed(y), getattr(scipy_signal, name)(SLOW, widened(x), axis=0), 110)


@each_filter
def test_gaps(native, run):
    x = noise((4, 6000))
    x[0, 999:1001], x[1, 3003], x[2, -1] = np.nan, np.nan, np.nan
    lazy = da.from_array(x, (3, 1000))
    assert_near(computed(run(signal, lazy)), run(scipy_signal, x))
    assert_near(computed(run(signal, lazy, nan_policy="omit")), run(signal, x, nan_policy="omit"))
    with pytest.raises(ValueError, match="NaN or an infinity"):
        run(signal, lazy, nan_policy="raise").compute()


@pytest.mark.parametrize("padtype", ["even", "constant", None])
def test_paddings_longer_than_a_chunk(native, padtype):
    x = noise(5000)
    y = signal.sosfiltfilt(SOS, da.from_array(x, 100), padtype=padtype, padlen=700)
    assert_near(computed(y), scipy_signal.sosfiltfilt(SOS, x, padtype=padtype, padlen=700))


@pytest.mark.parametrize(("name", "shape"), [("sosfilt", (4, 2, 2)), ("lfilter", (1, 3))])
def test_an_initial_state(native, name, shape):
    x, zi = noise((2, 900)), noise(shape)
    ours = FILTERS[name](signal, da.from_array(x, (1, 200)), zi=zi)
    for actual, expected in zip(ours, FILTERS[name](scipy_signal, x, zi=zi), strict=True):
        assert_near(computed(actual), expected)


@pytest.mark.parametrize(
    "run",
    [
        lambda m, x: m.sosfilt(UNSTABLE, x),
        lambda m, x: m.lfilter([1], [1, 0.5j], x, zi=[[1.0]])[0],
        lambda m, x: m.filtfilt(B, A, x, method="gust"),
        lambda m, x: m.decimate(x, 7, ftype="fir"),
    ],
)
def test_scipy_stands_in(calls, run):
    x = noise((2, 3000))
    assert_near(computed(run(signal, da.from_array(x, (1, 200)))), run(scipy_signal, x))
    assert calls.fallbacks


def test_errors_come_before_any_work():
    x = da.ones(20, chunks=5)
    with pytest.raises(ValueError, match="padlen"):
        signal.sosfiltfilt(SOS, x)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        signal.sosfilt(SOS, x[x > 0])


def test_a_slice_reads_only_its_neighbours():
    read = []

    def chunk(block_id):
        read.append(block_id[0])
        return np.ones(9000, np.int16)

    x = da.map_blocks(chunk, chunks=((9000,) * 20,), meta=np.empty(0, np.int16))
    y = signal.sosfiltfilt(SOS, x)
    assert not read
    y[90000:90010].compute()
    assert 10 in read and set(read) <= set(range(8, 13))


def test_filters_chain_and_a_patch_stays_eager(native):
    x = noise(6000)
    twice = signal.decimate(signal.sosfiltfilt(SLOW, da.from_array(x, 700).persist()), 10)
    assert_near(computed(twice), scipy_signal.decimate(scipy_signal.sosfiltfilt(SLOW, x), 10), 170)
    with gyre.patch_scipy():
        assert type(scipy_signal.sosfilt(SOS, da.from_array(x, 700))) is np.ndarray
