"""Dask arrays, against SciPy on the whole array."""

import weakref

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
    with pytest.raises(ValueError, match="NaN or an infinity at index 3003"):
        run(signal, lazy[1], nan_policy="raise").compute()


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


class Source:
    """Counts the chunks that are read, and the most that are in memory together."""

    def __init__(self, dtype, seeded=True):
        self.dtype, self.seeded, self.reads, self.alive, self.most = dtype, seeded, 0, [], 0

    def chunk(self, block_id):
        x = np.random.default_rng(block_id if self.seeded else self.reads).normal(0, 99, 9000).astype(self.dtype)
        self.alive = [ref for ref in self.alive if ref() is not None] + [weakref.ref(x)]
        self.reads, self.most = self.reads + 1, max(self.most, len(self.alive))
        return x

    def array(self):
        return da.map_blocks(self.chunk, chunks=((9000,) * 40,), meta=np.empty(0, self.dtype))


@pytest.mark.parametrize(
    ("name", "sos", "dtype", "readings"),
    [
        ("sosfiltfilt", SOS, "i2", 1),
        ("sosfiltfilt", SOS, "f4", 2),
        ("sosfilt", SLOW, "i2", 2),
        ("sosfiltfilt", SLOW, "i2", 3),
        ("sosfiltfilt", SLOW, "f4", 4),
    ],
)
def test_the_input_is_read_again_and_not_kept(name, sos, dtype, readings):
    source = Source(dtype)
    getattr(signal, name)(sos, source.array()[100:]).sum().compute(scheduler="sync")
    assert 39 * readings <= source.reads <= 40 * readings and source.most <= 15


def test_a_mean_and_an_earlier_filters_states_are_computed_once():
    source = Source("i2")
    x = source.array()
    y = x - x.mean()
    expected = y.compute()
    for _ in range(3):
        y = signal.sosfiltfilt(SLOW, y, nan_policy="omit")
        expected = scipy_signal.sosfiltfilt(SLOW, expected)
    source.reads = 0
    assert_near(y.compute(scheduler="sync"), expected, 170)
    assert source.reads <= 40 * 8


@pytest.mark.parametrize(("sos", "dtype"), [(SLOW, "i2"), (SOS, "f8")])
def test_input_that_changes_between_readings_is_refused(sos, dtype):
    with pytest.raises(ValueError, match="different results; persist"):
        signal.sosfilt(sos, Source(dtype, seeded=False).array()).compute()


def test_a_chain_with_zi_reads_once_for_each_link():
    source = Source("f8")
    y = source.array()[:54000]
    for _ in range(5):
        y = signal.sosfilt(SOS, y, zi=np.zeros((4, 2)))[0]
    y.compute(scheduler="sync")
    assert source.reads <= 6 * 5


def test_a_clusters_shuffle_and_annotated_tasks_stay_in_the_graph():
    distributed = pytest.importorskip("distributed")
    source = Source("f8")
    with dask.annotate(retries=2):
        annotated = source.array()
    signal.sosfiltfilt(SLOW, annotated).compute(scheduler="sync")
    assert source.reads == 40
    x = noise((600, 8))
    place = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **place) as cluster, distributed.Client(cluster):
        y = signal.sosfiltfilt(SOS, da.from_array(x, (600, 1)).rechunk((100, 8), method="p2p"), axis=0)
        assert_near(y.compute(), scipy_signal.sosfiltfilt(SOS, x, axis=0))


def test_the_state_between_chunks_is_double_and_the_arguments_are_copied():
    b, a = scipy_signal.butter(4, 0.01)
    x, zi = noise(9000), np.ones(4)
    expected = scipy_signal.lfilter(b, a, x, zi=zi * 1e-3)[0]
    first, zf = signal.lfilter(b, a, da.from_array(x[:8000], 500), zi=zi * 1e-3, dtype=np.float32)
    rest = signal.lfilter(b, a, da.from_array(x[8000:], 300), zi=zf)[0]
    b[:] = 0
    assert_near(computed(first), expected[:8000], 130)
    # It went on from a state in float32.
    assert_near(dask.compute(first, rest, zf)[1], expected[8000:], 40)


def test_a_sample_too_large_for_the_precision_spoils_the_rest():
    x = noise(9000)
    x[3000] = 1e300
    with np.errstate(over="ignore"), dask.config.set(scheduler="synchronous"):
        y = computed(signal.sosfilt(SOS, da.from_array(x, 2000), dtype=np.float32))
    assert np.isfinite(y[:2900]).all() and np.isnan(y[3000:]).all()


@pytest.mark.parametrize("nan_policy", ["propagate", "raise"])
@pytest.mark.parametrize("where", [slice(3000, 3010), slice(3990, 4000)])
def test_an_overflow_of_the_state_is_an_error(where, nan_policy):
    x = np.ones(9000, np.float32)
    x[where] = 3e38
    x[-1] = np.nan if nan_policy == "propagate" else 1
    sos = scipy_signal.butter(4, 0.01, "highpass", output="sos")
    with pytest.raises(OverflowError, match="overflowed float32"):
        signal.sosfilt(sos, da.from_array(x, 2000), dtype=np.float32, nan_policy=nan_policy).compute()


def test_a_gap_does_not_hide_another_channels_overflow():
    x = np.ones((2, 9000), np.float32)
    x[0, 2500], x[1, 3990:4000] = np.nan, 9.97e36
    sos = scipy_signal.butter(4, 0.01, "highpass", output="sos")
    with pytest.raises(OverflowError):
        signal.sosfilt(sos, da.from_array(x, (2, 2000)), dtype=np.float32).compute()


def test_integers_give_a_complex_result():
    x = noise(9000, "i2")
    y = computed(signal.sosfilt(SOS, da.from_array(x, 2000), dtype=np.complex128))
    assert_near(y, scipy_signal.sosfilt(SOS, x))


@pytest.mark.parametrize("frames", [300, 40000])
@pytest.mark.parametrize("wrap", [np.asarray, lambda x: da.from_array(x, 170 if len(x) < 999 else 9000)])
def test_a_gap_in_one_part_is_a_gap_in_both(frames, wrap):
    x = noise(frames, complex)
    x.real[100] = np.nan
    assert np.isnan(np.asarray(signal.sosfilt(SOS, wrap(x)))[100:].view(float)).all()
    assert_near(np.asarray(signal.sosfilt(SOS, wrap(x), nan_policy="omit"))[101:], scipy_signal.sosfilt(SOS, x[101:]))


def test_a_call_counts_once_however_many_chunks_it_has():
    x = da.from_array(noise((3, 900)), (1, 100))
    with gyre.count_calls() as calls:
        dask.compute(signal.lfilter([1, 1], [1], x), signal.sosfilt(SOS, x, zi=np.zeros((len(SOS), 3, 2))))
        signal.decimate(x, 2, ftype="fir").compute()
    assert (calls.native, calls.fallbacks.total()) == ({"lfilter": 1, "sosfilt": 1}, 1)


def test_a_refused_gap_is_located():
    x = noise((3, 900))
    x[2, 456] = np.inf
    for given in x, da.from_array(x, (1, 100)):
        with pytest.raises(ValueError, match=r"in x\[2, 456\]"):
            np.asarray(signal.sosfilt(SOS, given, nan_policy="raise"))
