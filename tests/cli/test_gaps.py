"""A NaN or infinity parts a channel into stretches, and each is filtered by itself."""

import numpy as np
from scipy import signal

from support import CommandTest, noise

BAND = "--family butter --order 4 --bandpass 1 40".split()
SOS = signal.butter(4, [1, 40], "bandpass", fs=250, output="sos")
STRETCHES = [slice(0, 2000), slice(2001, 3500), slice(3600, 5000)]


class Gaps(CommandTest):
    def assert_each_stretch_alone(self, flag, expected):
        x = (1000 + noise(5000, 2, level=1)).astype("<f4")
        x[2000, 0] = np.nan
        x[3500:3600, 0] = np.inf
        self.write_bytes("in.raw", x.tobytes())
        result = self.gyre("filter", "in.raw", "out.raw", *"--raw f32 --channels 2 --rate 250".split(), *BAND, flag)
        self.assertIn("first at frame 2000", result.stderr)
        y = np.fromfile(self.folder / "out.raw", "<f4").reshape(x.shape)
        np.testing.assert_array_equal(np.isnan(y), ~np.isfinite(x))
        for channel, part in [*((0, stretch) for stretch in STRETCHES), (1, slice(None))]:
            # 110 dB below the input.
            np.testing.assert_allclose(y[part, channel], expected(x[part, channel].astype(float)), rtol=0, atol=0.0032)

    def test_zero_phase_is_sosfiltfilt_on_each_side(self):
        self.assert_each_stretch_alone("--zero-phase", lambda x: signal.sosfiltfilt(SOS, x))

    def test_a_steady_start_is_made_again(self):
        steady = signal.sosfilt_zi(SOS)
        self.assert_each_stretch_alone("--steady-start", lambda x: signal.sosfilt(SOS, x, zi=steady * x[0])[0])
