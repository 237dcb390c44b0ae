"""Writes the Python reference, and fails if a public name has no docstring. Usage: python_reference.py FOLDER"""

import sys
from collections.abc import Iterator
from pathlib import Path

import pdoc
from pdoc.doc import Doc, Module, Namespace

MODULES = ["gyre", "gyre.signal"]


def undocumented(item: Doc) -> Iterator[str]:
    if not item.docstring.strip():
        yield item.fullname
    for member in item.own_members if isinstance(item, Namespace) else []:
        if not member.name.startswith("_"):
            yield from undocumented(member)


def main() -> None:
    missing = [name for module in MODULES for name in undocumented(Module.from_name(module))]
    if missing:
        raise SystemExit("These have no docstring: " + ", ".join(missing))
    pdoc.render.configure(docformat="numpy", show_source=False)
    pdoc.pdoc("gyre", output_directory=Path(sys.argv[1]))


if __name__ == "__main__":
    main()
