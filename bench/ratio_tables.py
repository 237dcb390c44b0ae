"""The tables of ratios: on buffers that are large, narrow, short, unaligned or of integers, and on changes of rate."""

import re
import statistics
from collections.abc import Iterator

from pages import Row, goal, table
from results import Results


def widest_isas(r: Results) -> list[str]:
    return [r.isa, "avx2"] if r.isa == "avx512" else [r.isa]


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
    for name, limit in [("process_F", 1.6), ("one_way_F", 1.8), ("zero_phase_F", 3.5)]:
        goal(f"Large buffers, the worst {name}", "at most", [limit], ratios_of(r, "recording/", name)[-1:])
    for name in ["one_way_2_threads", "zero_phase_2_threads"]:
        goal(f"Large buffers, the worst {name}", "at least", [1.5], ratios_of(r, "recording/", name)[:1])
    for name in ["steady_scattered", "zero_phase_scattered", "steady_and_runs", "zero_phase_and_runs"]:
        goal(f"Gaps, the worst {name}", "at most", [2], ratios_of(r, "recording_gaps/", name)[-1:])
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


def worst_on_each_isa(r: Results, pattern: str, relation: str = "at most") -> list[float]:
    worst = max if relation == "at most" else min
    return [worst(ratios_of(r, "pair/" + pattern.format(isa), "ratio")) for isa in widest_isas(r)]


def rate_goals(r: Results) -> Iterator[Row]:
    for kind, name in [("decimate", "Decimator"), ("interpolate", "Interpolator")]:
        for channels, limits in [(64, [1, 0.8, 0.6, 0.5]), (1, [1.0] * 4)]:
            for factor, limit in zip([2, 4, 10, 32], limits):
                case = f"`{name}` by {factor} over `Filter`, {'mono' if channels == 1 else '64 channels'}"
                yield goal(case, "at most", [limit], worst_on_each_isa(r, f"{kind}/{{}}/{channels}/{factor}/"))
    yield goal(
        "Halving at 99 dB over fused all-pass chains, 64 channels", "at most", [1.1], worst_on_each_isa(r, "halve/{}/")
    )
    yield goal(
        "Stereo, up and down by 4: speed over JUCE",
        "at least",
        [3],
        worst_on_each_isa(r, "juce_oversampling/{}/", "at least"),
    )


def plug_in_goals(r: Results) -> Iterator[Row]:
    for case, relation, limit, pattern in [
        ("`Equalizer`, every band moving: speed over JUCE", "at least", 2, "moving_equalizer/{}/"),
        ("Settled: speed over fused scalar biquads", "at least", 2, "settled_equalizer/{}/"),
        ("One, two or four saws over 64, for each voice", "at most", 2.5, "few_saws/{}/"),
        (
            "`SynthFilter`, 64 swept voices: speed over a scalar filter that calls `tan`",
            "at least",
            12,
            "swept_voices/{}/",
        ),
    ]:
        yield goal(case, relation, [limit], worst_on_each_isa(r, pattern, relation))


def buffer_goals(r: Results) -> Iterator[Row]:
    cases = [
        ("A call on fewer channels than a vector, over one on a whole", 1.3, r"under_one_vector/\w+/{}/"),
        ("The same, below two vectors", 1.3, r"under_two_vectors/\w+/{}/"),
        ("16-bit integers in and out, over float", 1.3, r"s16/\w+/{}/"),
        ("Buffers 16 bytes off a cache line", 1.15, r"unaligned/\w+/{}/"),
        ("Carried state over plain: mono, interleaved or planar, E16 too", 1.35, r"carried/\w+/{}/"),
        ("Stereo E8 over a plain loop of biquads, 1 frame a call", 2, "short/e8/{}/1/"),
        ("The same, 8 frames", 1, "short/e8/{}/8/"),
        ("A stereo 10-band EQ over that loop, 1 frame a call", 2, "short/eq10/{}/1/"),
        ("The same, 8 frames", 1, "short/eq10/{}/8/"),
    ]
    for case, limit, pattern in cases:
        worst = worst_on_each_isa(r, pattern)
        yield goal(case, "at most", [limit], worst)
