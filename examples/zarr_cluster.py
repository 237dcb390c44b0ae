"""Takes the field potentials from a probe's recording, Zarr to Zarr, on a cluster of local processes.

Usage: zarr_cluster.py FOLDER [SECONDS]. It needs gyre, SciPy, Zarr and dask.distributed. It first makes up a recording,
by default of 1.4 GB, which is more than its two workers may use together.
"""

import sys
from pathlib import Path

import dask.array as da
import numpy as np
from dask.distributed import Client, LocalCluster
from scipy.signal import butter

from gyre import signal

RATE = 30000
CHANNELS = 384
FACTOR = 12
SOS = butter(2, [0.5, 300], "bandpass", fs=RATE, output="sos")


def local_cluster(memory_limit: str = "500MB") -> LocalCluster:
    return LocalCluster(
        n_workers=2, threads_per_worker=1, memory_limit=memory_limit, host="127.0.0.1", dashboard_address=None
    )


def make_up_recording(path: Path, seconds: float) -> None:
    shape = (round(seconds * RATE), CHANNELS)
    samples = da.random.default_rng(1).integers(-300, 900, shape, dtype=np.int16, chunks=(RATE, CHANNELS // 2))
    samples.to_zarr(path, overwrite=True)


def field_potentials(source: Path) -> da.Array:
    # The filter rings for many chunks, and needs no word about that.
    filtered = signal.sosfiltfilt(SOS, da.from_zarr(source), axis=0, dtype=np.float32)
    return filtered[::FACTOR]


def main() -> None:
    folder = Path(sys.argv[1])
    with local_cluster() as cluster, Client(cluster):
        make_up_recording(folder / "probe.zarr", float(sys.argv[2]) if len(sys.argv) > 2 else 60)
        field_potentials(folder / "probe.zarr").to_zarr(folder / "lfp.zarr", overwrite=True)
    print(da.from_zarr(folder / "lfp.zarr"))


if __name__ == "__main__":
    main()
