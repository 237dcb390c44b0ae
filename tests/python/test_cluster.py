"""examples/zarr_cluster.py, on a shorter recording."""

import importlib
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from checks import assert_near
from scipy.signal import sosfiltfilt

distributed = pytest.importorskip("distributed")
zarr = pytest.importorskip("zarr")


def test_the_result_survives_the_end_of_a_worker(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    example = importlib.import_module("zarr_cluster")
    source, target = tmp_path / "probe.zarr", tmp_path / "lfp.zarr"
    with example.local_cluster() as cluster, distributed.Client(cluster) as client:
        example.make_up_recording(source, 12)
        worker = min(client.run(os.getpid).values())
        done = client.compute(example.field_potentials(source).to_zarr(target, compute=False))
        # By then it holds states that the rest of the run needs.
        deadline = time.monotonic() + 300
        while not any(path.is_file() for path in target.glob("c/*/*")):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        assert not done.done()
        os.kill(worker, signal.SIGKILL)
        done.result(timeout=300)
        assert worker not in client.run(os.getpid).values()
    some = [0, 191, 192, 383]
    x = zarr.open_array(source).oindex[:, some].astype(np.float64)
    expected = sosfiltfilt(example.SOS, x, axis=0)[:: example.FACTOR]
    # The promise is against the input, whose offset the filter removes.
    assert_near(zarr.open_array(target).oindex[:, some], expected, 110 - 20 * np.log10(900 / np.abs(expected).max()))
