"""Models the NEON kernels' main loops with llvm-mca, and writes their table in docs/performance.md.

Usage: neon_model.py GCCS_BUILD_DIRECTORY CLANGS_BUILD_DIRECTORY
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from pages import Row, replace_section, table

CORES = {"Neoverse N1": "neoverse-n1", "Neoverse V2": "neoverse-v2", "Apple M1": "apple-m1"}
# Each loop's function, as it is mangled, and the samples that one turn of it takes.
LOOPS = {
    "E8, across channels": (r"run_stepsILm2ELm4ELm4ELb0Ef\w*AdjacentChannelsIff", 32),
    "The same, carried": (r"run_stepsILm2ELm4ELm4ELb1Ef\w*AdjacentChannelsIff", 32),
    "Order 2, across channels": (r"run_stepsILm2ELm4ELm1ELb0Ef\w*AdjacentChannelsIff", 32),
    "E8 in double": (r"run_stepsILm2ELm4ELm4ELb0Ed\w*AdjacentChannelsIdd", 16),
}
BRANCH = re.compile(r"(?:b\.?\w*|[ct]bn?z)\s.*?(\.L\w+)")


def assembly_of_kernels(build: Path) -> str:
    commands = json.loads((build / "compile_commands.json").read_text())
    unit = next(command for command in commands if "lib/CMakeFiles/gyre_neon.dir" in command["command"])
    command = re.sub(r" -o \S+ -c ", " -o - -S ", unit["command"])
    return subprocess.run(
        command, shell=True, cwd=unit["directory"], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def loops_in(assembly: str, function: str) -> Iterator[list[str]]:
    body: list[str] = []
    labels: dict[str, int] = {}
    for line in re.findall(rf"^_Z\w*{function}\w*:(.*?)\.cfi_endproc", assembly, re.M | re.S)[0].splitlines():
        line = line.split("//")[0].strip()
        if line.endswith(":"):
            labels[line[:-1]] = len(body)
        elif branch := BRANCH.fullmatch(line):
            if branch[1] in labels:
                yield body[labels[branch[1]] :]
        elif line and not line.startswith("."):
            body.append(line)


def count(pattern: str, loop: list[str]) -> int:
    return sum(re.match(pattern, line) is not None for line in loop)


def cycles(loop: list[str], core: str) -> float:
    command = ["llvm-mca-22", "-mtriple=aarch64", f"-mcpu={core}", "-iterations=100"]
    report = subprocess.run(command, input="\n".join(loop), check=True, stdout=subprocess.PIPE, text=True).stdout
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) / 100


def row(name: str, assemblies: list[str]) -> Row:
    function, samples = LOOPS[name]
    loops = [max(loops_in(text, function), key=lambda loop: (count("fmla", loop), -len(loop))) for text in assemblies]
    spills = " / ".join(str(count(r"st\w*\s+q\d+.*\[(sp|x29)", loop)) for loop in loops)
    return [
        name,
        *(" / ".join(f"{cycles(loop, core) / samples:.1f}" for loop in loops) for core in CORES.values()),
        spills,
    ]


def main() -> None:
    assemblies = [assembly_of_kernels(Path(build)) for build in sys.argv[1:]]
    rows = (row(name, assemblies) for name in LOOPS)
    replace_section("performance.md", "neon", table(["Cycles a sample, GCC / Clang", *CORES, "Spills a turn"], rows))


if __name__ == "__main__":
    main()
