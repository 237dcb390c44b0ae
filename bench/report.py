"""Runs every benchmark, the peers too, writes docs/performance.md, and prints how each goal stands.

Usage: report.py PATH_TO_GYRE_BENCH PATH_TO_CLANGS_GYRE_BENCH
"""

import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import matplotlib
import scipy
from matplotlib.figure import Figure

from ratio_tables import buffer_goals, large_table, plug_in_goals, rate_goals, widest_isas, worst_on_each_isa
from pages import DOCS, Row, goal, replace_section, table
from results import DESIGNS, Results


def engines(r: Results, design: str, channels: int) -> Iterator[tuple[str, float, float]]:
    """Each engine's name, time and accuracy."""
    snr = {name.split("/")[0]: db for name, db in r.snr_db.items() if name.endswith(f"/{design}")}
    yield "gyre", r.of(design, channels), snr["gyre" if channels > 1 else "gyre_mono"]
    kind = "simd" if channels > 1 else "scalar"
    yield "fused biquads", r.of(design, channels, engine=f"{kind}_biquads.*"), snr["biquads"]
    if channels > 1:
        yield "the same in double", r.of(design, engine="double_biquads.*"), snr["double_biquads"]
    elif any(name.startswith(f"lane_a_section/{design}/interleaved/f32/{r.isa}/") for name in r.ns):
        yield "a lane for each biquad", r.of(design, 1, engine="lane_a_section"), snr["biquads"]
    for name in ["JUCE", "Faust", "SciPy"]:
        yield name, r.best(f"{name.lower()}[^/]*/{design}/{channels}"), snr[name.lower()]


def draw_chart(r: Results) -> None:
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "gyre", "font.size": 10})
    figure = Figure(figsize=(9.6, 5.2), layout="constrained")
    cases = [(design, channels) for design in DESIGNS for channels in [64, 1]]
    for axes, (design, channels) in zip(figure.subplots(2, 2).flat, cases):
        names, times, accuracies = zip(*engines(r, design, channels))
        speeds = [1 / ns for ns in times]
        bars = axes.barh(names, speeds, color=["#0072b2"] + ["#aaaaaa"] * (len(names) - 1))
        axes.bar_label(bars, [f"{speed:.2f} at {db:.0f} dB" for speed, db in zip(speeds, accuracies)], padding=3)
        axes.set_title(f"Order {design[1:]}, {'64 channels' if channels > 1 else 'mono'}", loc="left", weight="bold")
        axes.set(xlim=(0, 1.5 * max(speeds)), xlabel="Billions of samples a second, and SNR")
        axes.invert_yaxis()
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / "figures/speed.svg", metadata={"Date": None, "Creator": None})


def peers_table(r: Results) -> str:
    columns = [
        {name: f"{ns:.2f} ns, {db:.0f} dB" for name, ns, db in engines(r, design, channels)}
        for design in DESIGNS
        for channels in [64, 1]
    ]
    names = ["gyre", "fused biquads", "the same in double", "a lane for each biquad", "JUCE", "Faust", "SciPy"]
    rows = [[name, *(column.get(name, "") for column in columns)] for name in names]
    return table(["", "E8, 64 channels", "E8, mono", "E16, 64 channels", "E16, mono"], rows)


def cases(r: Results) -> Iterator[Row]:
    def pair(pattern: str) -> float:
        return worst_on_each_isa(r, pattern)[0]

    juce = r.best("juce[^/]*/e8/64")
    scalar = r.of("e8", engine="scalar.*")
    mono = r.of("e8", 1, engine="scalar.*")
    for case, rival, speed in [
        ("64 channels, E8", "JUCE", juce / r.of("e8")),
        ("", "Scalar biquads", scalar / r.of("e8")),
        ("", "SIMD biquads in double", r.of("e8", engine="double.*") / r.of("e8")),
        ("", "SIMD biquads in float", r.of("e8", engine="simd.*") / r.of("e8")),
        (
            "The same, planar",
            "Those, on interleaved channels",
            r.of("e8", engine="simd.*") / r.of("e8", layout="planar"),
        ),
        ("64 channels, order 2", "SIMD biquads in float", r.of("e2", engine="simd.*") / r.of("e2")),
        ("Mono, E8", "JUCE", r.best("juce[^/]*/e8/1") / r.of("e8", 1)),
        ("", "Scalar biquads", mono / r.of("e8", 1)),
        ("Stereo, E8, 8 frames a call", "A plain loop of biquads", 1 / pair("short/e8/{}/8/")),
        ("The same, 1 frame a call", "That loop", 1 / pair("short/e8/{}/1/")),
        ("A stereo EQ of ten bands, all moving", "JUCE", pair("moving_equalizer/{}/")),
        ("Stereo oversampling by 4", "JUCE", pair("juce_oversampling/{}/")),
        ("64 swept synthesiser filters", "A scalar filter that calls `tan`", pair("swept_voices/{}/")),
        ("64 saws at 1885 Hz", "Scalar polyBLEP", r.ns["poly_blep/1885"] / r.ns[f"oscillator/default/{r.isa}/1885"]),
    ]:
        yield [case, rival, f"{speed:.1f} times"]


def filter_goals(r: Results) -> Iterator[Row]:
    def both(ratio: Callable[[str], float]) -> list[float]:
        return [ratio(design) for design in DESIGNS]

    def at_most(case: str, limit: float, ratio: Callable[[str], float]) -> Row:
        return goal(case, "at most", [limit], both(ratio))

    for isa, limit, mono in [("avx512", 1.1, [3.5, 5]), ("avx2", 1.25, [2.5, 3])]:
        if f"fma_peak/f32/{isa}" in r.ns:
            simd = both(lambda d: r.of(d, isa=isa) / r.of(d, isa=isa, engine="simd.*"))
            yield goal(f"Time over SIMD biquads, {isa}", "at most", [limit], simd)
            scalar = both(lambda d: r.of(d, 1, isa=isa, engine="scalar.*") / r.of(d, 1, isa=isa))
            yield goal(f"Mono: speed over scalar biquads, {isa}", "at least", mono, scalar)
    yield goal("Speed over scalar biquads", "at least", [5], both(lambda d: r.of(d, engine="scalar.*") / r.of(d)))
    for peer, limit in [("JUCE", 4), ("SciPy", 15)]:
        goal(f"Speed over {peer}", "at least", [limit], both(lambda d: r.best(f"{peer.lower()}[^/]*/{d}/64") / r.of(d)))
    yield at_most("Planar over interleaved", 1.5, lambda d: r.of(d, layout="planar") / r.of(d))
    for layout in ["interleaved", "planar"]:
        slowest = {d: max(r.of(d, channels, layout=layout) for channels in range(2, 65)) for d in DESIGNS}
        yield at_most(f"Slowest of 2 to 64 {layout} channels over mono", 1.25, lambda d: slowest[d] / r.of(d, 1))
    yield goal("Order 2 over memcpy", "at most", [2], [r.of("e2") / r.memcpy()])
    yield at_most("64-frame blocks over 512", 1.3, lambda d: r.of(d, frames=64) / r.of(d))
    yield at_most("Mono: 64-frame blocks over 512", 1.3, lambda d: r.of(d, 1, 64) / r.of(d, 1))
    yield at_most("16-frame blocks over 512", 1.6, lambda d: r.of(d, frames=16) / r.of(d))
    for channels, prefix in [(64, ""), (1, "Mono: ")]:
        staged = {"e8": "lr8", "e16": "butter16"}
        yield at_most(
            f"{prefix}Linkwitz-Riley 8 / Butterworth 16 over elliptic",
            1.6,
            lambda d: r.of(staged[d], channels) / r.of(d, channels),
        )
        yield at_most(
            f"{prefix}`Filter<double>` over float",
            2.2,
            lambda d: r.of(d, channels, precision="f64") / r.of(d, channels),
        )
    yield at_most(
        "Decay into silence over noise",
        1.05,
        lambda d: r.of(d, engine="gyre_decay") / r.of(d),
    )
    for case, shape in [("channels", (640, 512)), ("frames", (64, 5120))]:
        at_most(
            f"10x the {case}, over the slower of 12x the time and memcpy",
            1,
            lambda d: r.of(d, *shape) / max(1.2 * r.of(d), r.memcpy(*shape)),
        )
    yield at_most(
        "A design for each channel over one shared", 1.6, lambda d: r.of(d, engine="gyre_per_channel") / r.of(d)
    )


def other_goals(r: Results) -> Iterator[Row]:
    swept = [r.ns[f"synth_filter/swept/interleaved/{r.isa}/{voices}"] for voices in [64, 1]]
    speeds = [r.ns[f"juce_tpt_filter/{voices}"] / ns for voices, ns in zip([64, 1], swept)]
    yield goal("`SynthFilter`, 64 voices / 1: speed over JUCE's TPT filter", "at least", [12, 2], speeds)
    alone = r.ns["scalar_tan_filter/1"] / swept[1]
    yield goal("`SynthFilter`, 1 voice: speed over a scalar filter that calls `tan`", "at least", [2], [alone])
    saws = {hz: r.ns[f"oscillator/default/{r.isa}/{hz}"] for hz in [440, 1885]}
    yield goal(
        "64 saws, 440 / 1885 Hz: time over scalar polyBLEP",
        "at most",
        [1],
        [ns / r.ns[f"poly_blep/{hz}"] for hz, ns in saws.items()],
    )
    yield goal(
        "The same: speed over STK's BlitSaw",
        "at least",
        [12],
        [r.ns[f"stk_blit_saw/{hz}"] / ns for hz, ns in saws.items()],
    )
    batch = r.ns["householder3/scalar_loop"] / r.ns[f"householder3/batch/{r.isa}"]
    yield goal("`Householder3Batch`: speed over a scalar loop", "at least", [4], [batch])
    yield goal(
        "Slowest set-up at order 16 / 256 poles, in ms",
        "at most",
        [1, 200],
        [max(ns for name, ns in r.ns.items() if re.match(f"plan/[a-z]+{order}", name)) / 1e6 for order in [16, 256]],
    )


def shapes_table(r: Results) -> str:
    blocks = [1, 16, 64, 512, 65536]
    rows = [
        [
            channels,
            layout,
            *(" / ".join(f"{r.of(d, channels, frames, layout=layout):.2f}" for d in DESIGNS) for frames in blocks),
        ]
        for channels in [1, 2, 6, 8, 17, 64, 384, 4096]
        for layout in (["interleaved", "planar"] if channels > 1 else ["interleaved"])
    ]
    copies = ", ".join(
        f"{r.memcpy(*shape):.2f} at {shape[0]} x {shape[1]}"
        for shape in [(64, 512), (640, 512), (64, 65536), (4096, 65536)]
    )
    return (
        table(["Channels", "Layout", *(f"{frames} a call" for frames in blocks)], rows) + f"\n\nmemcpy takes {copies}."
    )


def orders_table(r: Results) -> str:
    names = {f"e{order}": f"Elliptic {order}" for order in [2, 4, 8, 16, 32]} | {
        "lr8": "Linkwitz-Riley 8",
        "butter16": "Butterworth 16",
    }
    rows: list[Row] = [
        [name, r.of(d), r.of(d, engine="simd.*"), r.of(d, engine="double.*"), r.of(d, 1), r.of(d, 1, engine="scalar.*")]
        for d, name in names.items()
    ]
    hard = "e16at8hz"
    rows += [
        [
            "E8, with its state carried",
            r.of("e8", engine="gyre_carried"),
            "",
            "",
            r.of("e8", 1, engine="gyre_carried"),
            "",
        ],
        [
            "Elliptic 16 at 8 Hz, where [float biquads fail](accuracy.md)",
            r.of(hard),
            "",
            r.of(hard, engine="double.*"),
            r.of(hard, 1),
            "",
        ],
        [
            "E8, buffers 16 bytes off a cache line",
            r.of("e8", layout="unaligned"),
            r.of("e8", layout="unaligned", engine="simd.*"),
            "",
            "",
            "",
        ],
        ["The same, planar", r.of("e8", layout="planar_unaligned"), "", "", "", ""],
        ["E8, 16-bit integers in and out", r.of("e8", precision="s16"), "", "", "", ""],
    ]
    return table(["", "64 channels", "SIMD biquads", "The same in double", "Mono", "Scalar biquads"], rows)


def isas_table(r: Results, clang: Results) -> str:
    isas = [name.split("/")[-1] for name in r.ns if name.startswith("fma_peak")]
    isas.sort(key=lambda isa: r.ns[f"fma_peak/f32/{isa}"])
    cases: dict[str, Callable[[Results, str], float]] = {
        "Multiply-adds a nanosecond, at the peak": lambda r, isa: 1 / r.ns[f"fma_peak/f32/{isa}"],
        "E8, 64 channels": lambda r, isa: r.of("e8", isa=isa),
        "E8, 64 channels, the best biquads": lambda r, isa: r.of("e8", isa=isa, engine=".*biquads.*"),
        "E8, 64 planar": lambda r, isa: r.of("e8", isa=isa, layout="planar"),
        "E8, 64 channels, double": lambda r, isa: r.of("e8", isa=isa, precision="f64"),
        "E8, mono": lambda r, isa: r.of("e8", 1, isa=isa),
        "E8, mono, biquads": lambda r, isa: r.of("e8", 1, isa=isa, engine="scalar.*"),
        "`SynthFilter`, 64 voices, swept": lambda r, isa: r.ns[f"synth_filter/swept/interleaved/{isa}/64"],
        "`SynthFilter`, 64 voices, settled": lambda r, isa: r.ns[f"synth_filter/settled/interleaved/{isa}/64"],
        "`SynthFilter`, 1 voice, swept": lambda r, isa: r.ns[f"synth_filter/swept/interleaved/{isa}/1"],
        "64 saws at 440 Hz": lambda r, isa: r.ns[f"oscillator/default/{isa}/440"],
    }
    columns = {isa: (r, isa) for isa in isas} | {f"{isa}, Clang": (clang, isa) for isa in widest_isas(r)}
    rows = ([name, *(measure(*column) for column in columns.values())] for name, measure in cases.items())
    return table(["", *columns], rows)


def oscillators_table(r: Results) -> str:
    variants = {
        "default": "Saws",
        "planar": "Planar output",
        "square": "Squares",
        "fm": "A frequency for each sample",
        "cheap": "Cheap elliptic",
        "bessel": "Bessel",
        "m64": "M = 64",
        "m4096": "M = 4096",
        "one_voice": "One voice only",
    }
    prefixes = {name: f"oscillator/{variant}/{r.isa}" for variant, name in variants.items()}
    prefixes |= {
        "Scalar polyBLEP": "poly_blep",
        "Vectorised polyBLEP": "vector_poly_blep",
        "STK BlitSaw": "stk_blit_saw",
    }
    return table(
        ["64 voices", "440 Hz", "1885 Hz"],
        ([name, r.ns[f"{prefix}/440"], r.ns[f"{prefix}/1885"]] for name, prefix in prefixes.items()),
    )


def machine(r: Results, clang: Results) -> str:
    model = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["an unnamed CPU"]
    return f"Measured on {model[0]} ({r.isa}), with {r.compiler}, {clang.compiler} and SciPy {scipy.__version__}."


def main() -> None:
    r = Results()
    r.run_all(sys.argv[1])
    clang = Results()
    isas = "|".join(widest_isas(r))
    clang.run(
        sys.argv[2],
        f"^fma_peak|/e8/(interleaved|planar)/f../({isas})/(1|64)/512/|^synth_filter/.*/({isas})/(1|64)/|/default/",
        15,
    )
    draw_chart(r)
    sections = {
        "machine": machine(r, clang),
        "peers": peers_table(r),
        "cases": table(["Your case", "Beside", "gyre's speed"], cases(r)),
        "filter": table(["Ratio", "E8 / E16"], filter_goals(r)),
        "others": table(["Ratio", "Measured"], other_goals(r)),
        "buffers": table(["Ratio", " / ".join(widest_isas(r))], buffer_goals(r)),
        "rate": table(["Ratio", " / ".join(widest_isas(r))], rate_goals(r)),
        "plug-in": table(["Ratio", " / ".join(widest_isas(r))], plug_in_goals(r)),
        "large": large_table(r),
        "shapes": shapes_table(r),
        "orders": orders_table(r),
        "isas": isas_table(r, clang),
        "oscillators": oscillators_table(r),
    }
    for name, text in sections.items():
        replace_section("performance.md", name, text)


if __name__ == "__main__":
    main()
