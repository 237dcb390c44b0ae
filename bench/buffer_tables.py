"""The tables on buffers as users have them: large, narrow, short, unaligned, or of integers."""

import re
import statistics
from collections.abc import Callable, Iterator

from pages import Row, goal, table
from results import Results

WIDTHS = {"avx512": 16, "avx2": 8, "neon": 4, "sse2": 4}
BANDS = ["e8", "spike"]


def widest_isas(r: Results) -> list[str]:
    return [isa for isa in WIDTHS if isa == r.isa or (isa == "avx2" and "fma_peak/f32/avx2" in r.ns)]


def ratios_of(r: Results, pattern: str, counter: str) -> list[float]:
    return sorted(run[counter] for name, run in r.ratios.items() if re.match(pattern, name) and counter in run)


def spread(ratios: list[float]) -> str:
    return f"{statistics.median(ratios):.2f} ({ratios[0]:.2f}-{ratios[-1]:.2f})"


def large_table(r: Results) -> str:
    columns = {
        "`process`": "process_F",
        "`filter_recording`": "one_way_F",
        "Zero phase": "zero_phase_F",
        "Gain from two threads": "one_way_2_threads",
        "The same, zero phase": "zero_phase_2_threads",
    }
    rows = [
        [
            channels,
            layout,
            *(spread(ratios_of(r, rf"recording/\w+/{layout}/\w+/\w+/{channels}/", name)) for name in columns.values()),
        ]
        for channels in [1, 2, 48, 64, 384]
        for layout in (["interleaved", "planar"] if channels > 1 else ["interleaved"])
    ]
    gaps = [
        spread(ratios_of(r, "recording_gaps/", f"{mode}_{kind}"))
        for kind in ["scattered", "and_runs"]
        for mode in ["steady", "zero_phase"]
    ]
    return table(["Channels", "Layout", *columns], rows) + (
        f"\n\nF was {spread(ratios_of(r, 'recording/', 'F_ns'))} ns.\n"
        f"With a NaN in every 1000 samples, `steady_start` takes {gaps[0]} times as long,\n"
        f"and zero phase {gaps[1]}; with dead channels and long gaps as well, {gaps[2]} and {gaps[3]}."
    )


def buffer_goals(r: Results) -> Iterator[Row]:
    def at_most(case: str, limit: float, designs: list[str], ratio: Callable[[str, str], float]) -> Row:
        return goal(case, "at most", [limit], [max(ratio(d, isa) for d in designs) for isa in widest_isas(r)])

    def part_filled(design: str, isa: str, vectors: int) -> float:
        whole = vectors * WIDTHS[isa]
        slowest = max(r.of(design, c, isa=isa) * c for c in range(max(2, whole - WIDTHS[isa] + 1), whole))
        return slowest / (r.of(design, whole, isa=isa) * whole)

    def over_plain(**shape: str) -> Callable[[str, str], float]:
        return lambda d, isa: r.of(d, 64, 512, isa=isa, **shape) / r.of(d, isa=isa)

    def carried(design: str, isa: str) -> float:
        return max(
            r.of(design, channels, isa=isa, layout=layout, engine="gyre_carried")
            / r.of(design, channels, isa=isa, layout=layout)
            for channels, layout in [(1, "interleaved"), (64, "interleaved"), (64, "planar")]
        )

    yield at_most(
        "A call on fewer channels than a vector, over one on a whole", 1.3, BANDS, lambda d, isa: part_filled(d, isa, 1)
    )
    yield at_most("The same, below two vectors", 1.3, BANDS, lambda d, isa: part_filled(d, isa, 2))
    yield at_most("16-bit integers in and out, over float", 1.3, BANDS, over_plain(precision="s16"))
    yield at_most("Buffers 16 bytes off a cache line", 1.15, BANDS, over_plain(layout="unaligned"))
    yield at_most(
        "Carried state over plain, at the worst of mono, interleaved and planar", 1.35, [*BANDS, "e16"], carried
    )
    for design, name in [("e8", "E8"), ("eq10", "10-band EQ")]:
        for frames, limit in [(1, 2), (8, 1)]:
            yield at_most(
                f"Stereo {name} in calls of {frames}, over a plain loop of biquads",
                limit,
                [design],
                lambda d, isa: r.of(d, 2, frames, isa=isa) / r.of(d, 2, frames, isa=isa, engine="plain_loop"),
            )
