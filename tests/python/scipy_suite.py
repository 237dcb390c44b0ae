"""Runs the installed SciPy's own tests of the five functions on gyre, and counts the calls. Flags go to pytest."""

import sys
from collections import Counter
from pathlib import Path

import pytest
import scipy.signal

import gyre

CHOSEN = "LinearFilter or FiltFilt or filtfilt or SOSFilt or sosfilt or Decimate or lfilter or LFilter"


class Patched:
    """Patches only once the tests are collected, since SciPy marks them by the functions themselves."""

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtestloop(self, session):
        names = {id(getattr(scipy.signal, name)): name for name in gyre.signal.__all__}
        with gyre.patch_scipy() as self.calls:
            for parameters in (item.callspec.params for item in session.items if hasattr(item, "callspec")):
                for key, value in parameters.items():
                    if id(value) in names:
                        parameters[key] = getattr(scipy.signal, names[id(value)])
            yield


def main():
    tests = Path(scipy.__file__).parent / "signal" / "tests"
    plugin = Patched()
    files = [str(tests / name) for name in ("test_signaltools.py", "test_result_type.py")]
    flags = [
        "-q",
        "-p",
        "no:cacheprovider",
        "--disable-warnings",
        f"--confcutdir={tests.parents[1]}",
        "-k",
        CHOSEN,
        *sys.argv[1:],
    ]
    if failed := pytest.main([*files, *flags], [plugin]):
        return failed
    print(f"SciPy {scipy.__version__}. Native: {dict(plugin.calls.native)}. Left to SciPy:")
    reasons = Counter()
    for (_, reason), count in plugin.calls.fallbacks.items():
        reasons[reason] += count
    for reason, count in reasons.most_common():
        print(f"{count:6} {reason}")
    return 0 if set(plugin.calls.native) == set(gyre.signal.__all__) else "a function never ran natively"


if __name__ == "__main__":
    sys.exit(main())
