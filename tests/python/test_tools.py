"""Filter, compare, read_coefficients and patch_scipy; and the examples in the docstrings and the manual."""

import copy
import doctest
import importlib
import inspect
import pickle
import pkgutil
import sys

import numpy as np
import pytest
import scipy.signal
from checks import SOS, UNSTABLE, assert_near, noise

import gyre


@pytest.mark.parametrize(("dtype", "db"), [(np.float32, 110), (np.float64, 220)])
@pytest.mark.parametrize("axis", [0, -1])
def test_a_stream_in_ragged_blocks(dtype, db, axis):
    x = np.moveaxis(noise((3000, 19), np.int16), 0, axis)
    live = gyre.Filter(SOS, 19, dtype=dtype)
    y = np.concatenate([live.process(block, axis=axis) for block in np.split(x, [1, 1, 700], axis)], axis)
    assert y.dtype == dtype
    assert_near(y, scipy.signal.sosfilt(SOS, x, axis=axis), db)
    assert live.plan.predicted_snr_db >= db and sum(stage[0] for stage in live.plan.stages) == 4


def test_a_stream_starts_steady_retunes_and_recovers():
    live = gyre.Filter([SOS[:1] / [SOS[0, 0], SOS[0, 0], SOS[0, 0], 1, 1, 1], [[0.5, 0, 0, 1, -0.5, 0]]], 2)
    live.retune(SOS)
    live.start_steady([2, 3])
    x = np.array([[2.0] * 9, [3.0] * 9])
    assert_near(live.process(x), x)
    assert copy.deepcopy(live).process(0 * x).all()
    assert_near(live.process(x), x)
    x[1, 4] = np.nan
    assert live.process(x, out=x) is x and np.isnan(x[1, -1]) and live.fault_count == 1
    live.reset()
    assert not live.process(np.zeros((2, 9))).any()


def test_a_stream_refuses_what_it_cannot_run():
    with pytest.raises(ValueError, match="unstable"):
        gyre.Filter(UNSTABLE)
    with pytest.raises(ValueError, match="x has 5 channels; it must have 2"):
        gyre.Filter(SOS, 2).process(np.ones((5, 2)))
    with pytest.raises(TypeError, match="complex128"):
        gyre.Filter(SOS).process([1j])


def test_compare_measures_what_scipy_does_in_float32():
    x = np.random.default_rng(1).uniform(-0.25, 0.25, 20000).astype(np.float32)
    sos = scipy.signal.butter(2, 50, fs=48000, output="sos")
    exact = scipy.signal.sosfilt(sos, x)
    error = scipy.signal.sosfilt(sos.astype(np.float32), x) - exact
    comparison = gyre.compare(sos, fs=48000, x=x)
    expected_db = 10 * np.log10(np.sum(exact**2) / np.sum(error**2))
    assert comparison.at("biquad-tdf2", "f32").snr_db == pytest.approx(expected_db, abs=3)
    assert comparison.cheapest.snr_db >= 110 and len(str(comparison).splitlines()) == 8


def test_coefficient_files(tmp_path):
    path = tmp_path / "é.txt"
    np.savetxt(path, SOS)
    np.testing.assert_array_equal(gyre.read_coefficients(path), SOS)
    path.write_text("Channel: R\nFilter 1: ON PK Fc 1000 Hz Gain 6 dB Q 1\n", "utf-16")
    gains = [scipy.signal.sosfreqz(gyre.read_coefficients(path, 48000, channel=c), [1000], fs=48000)[1] for c in (0, 1)]
    assert 20 * np.log10(np.abs(gains)).ravel() == pytest.approx([0, 6])
    with pytest.raises(ValueError, match=r"channels \[1\]; give channel"):
        gyre.read_coefficients(path, fs=48000)
    with pytest.raises(ValueError, match="é.txt.*rate"):
        gyre.read_coefficients(path)


def test_a_patch_reaches_imported_names_and_is_undone(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for name in "early", "late":
        (tmp_path / f"{name}.py").write_text("from scipy.signal import sosfilt as run\nfrom gyre.signal import lfilter")
    original = scipy.signal.sosfilt
    early = importlib.import_module("early")
    with pytest.raises(KeyError), gyre.patch_scipy() as calls:
        gyre.patch_scipy().undo()
        late = importlib.import_module("late")
        for run in scipy.signal.sosfilt, early.run, late.run, pickle.loads(pickle.dumps(late.run)):
            run(SOS, [1.0])
        late.run(UNSTABLE, [1.0])
        raise KeyError
    assert calls.native == {"sosfilt": 4} and sum(calls.fallbacks.values()) == 1
    assert scipy.signal.sosfilt is early.run is late.run is original and late.lfilter is gyre.signal.lfilter
    del sys.modules["early"], sys.modules["late"]


@pytest.mark.parametrize("name", gyre.signal.__all__)
def test_the_arguments_are_scipys(name):
    def positional(module):
        parameters = inspect.signature(getattr(module, name)).parameters.values()
        return [(p.name, p.default) for p in parameters if p.kind != p.KEYWORD_ONLY]

    assert positional(gyre.signal) == positional(scipy.signal)


def test_the_docstrings_run():
    names = [module.name for module in pkgutil.iter_modules(gyre.__path__) if "dask" not in module.name]
    results = [doctest.testmod(importlib.import_module(f"gyre.{name}")) for name in names]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)


def test_other_names_of_gyre_signal_are_scipys():
    assert gyre.signal.butter is sys.modules["scipy.signal"].butter
    assert not hasattr(gyre.signal, "no_such_name")


def test_a_retune_lasts_for_its_whole_number_of_frames():
    live = gyre.Filter([[1, 0, 0, 1, 0, 0]])
    with pytest.raises(TypeError, match="fade_frames is 10.0"):
        live.retune(SOS, 10.0)
    live.retune(SOS, np.int64(10))
    live.process(np.ones(5))
    assert live.is_retuning
    live.process(np.ones(20))
    assert not live.is_retuning


def test_a_list_of_one_filter_serves_every_channel():
    x = noise((4, 100))
    live = gyre.Filter(SOS[None], 4)
    live.retune(SOS[None], 0)
    np.testing.assert_array_equal(live.process(x), gyre.Filter(SOS, 4).process(x))
