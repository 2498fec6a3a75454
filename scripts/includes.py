"""Holds the includes of the engine, the programs and their libraries to one direction.

A folder may include only the folders below it, and no two modules (a .c file and the header of the
same name) may include each other, however long the way round. A header without a .c file is no
module: what it includes counts for whoever includes it.
"""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Graph = dict[Path, set[Path]]

INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)

# Above the libraries, lowest first. Folders of one row may not include each other.
PROGRAMS = [
    ["vectors/channel"],
    ["vectors/cases"],
    ["vectors/scoring"],
    ["vectors/reports"],
    ["apps/gateway/guard", "apps/gateway/recorder", "apps/gateway/rig", "apps/gateway/sound"],
    ["apps/gateway/core"],
    ["apps/gateway/inputs", "apps/gateway/outputs", "apps/gateway/web", "apps/cli"],
    ["apps/gateway/*", "apps/cli/commands"],
    ["apps/gateway"],
]

# All that a folder of the engine may include from outside it. The trainer is not in the library.
ENGINE_MAY_USE = {"engine/train": ("apps/lib/base", "vectors/channel")}


def layers(root: Path) -> dict[str, int]:
    """Each folder's height. The libraries are in the order in which they are built."""
    listed = re.search(r"foreach\(folder ([^)]*)\)", (root / "apps/lib/CMakeLists.txt").read_text())
    rows = [[f"apps/lib/{name}"] for name in (listed[1] if listed else "").split()] + PROGRAMS
    return {folder: height for height, row in enumerate(rows) for folder in row}


def layer_of(file: Path, heights: dict[str, int]) -> tuple[str, int]:
    """The nearest listed folder that holds the file, and its height."""
    for folder in file.parents:
        for name in (str(folder), f"{folder.parent}/*"):
            if name in heights:
                return str(folder), heights[name]
    raise SystemExit(f"{file}: its folder has no place in {sys.argv[0]}")


def includes(root: Path) -> Iterator[tuple[Path, Path]]:
    tops = ("apps", "engine", "vectors")
    for file in sorted(file for top in tops for file in root.glob(f"{top}/**/*.[ch]")):
        for name in INCLUDE.findall(file.read_text()):
            places = (base / name for base in (root, root / "apps/gateway", root / "engine"))
            if found := next(filter(Path.exists, (*places, file.parent / name)), None):
                yield file.relative_to(root), Path(os.path.relpath(found, root))


def fault_of(file: Path, header: Path, heights: dict[str, int]) -> str | None:
    if file.parts[0] == "engine":
        allowed = ("engine", *ENGINE_MAY_USE.get(str(file.parent), ()))
        return None if any(map(header.is_relative_to, allowed)) else "is outside the engine"
    if header.parts[0] == "engine":
        return "is private to the engine"
    (folder, height), (other, other_height) = layer_of(file, heights), layer_of(header, heights)
    return None if other == folder or other_height < height else f"is not below {folder}"


def circle_in(graph: Graph) -> str | None:
    try:
        TopologicalSorter({node: sorted(graph[node]) for node in sorted(graph)}).prepare()
    except CycleError as circle:
        return "a circle of includes: " + " -> ".join(map(str, reversed(circle.args[1])))
    return None


def modules_of(files: Graph, root: Path) -> Graph:
    """Which modules each one uses. The files must have no circle."""

    @cache
    def used_by(file: Path) -> set[Path]:
        used = set()
        for header in files.get(file, ()):
            is_module = (root / header).with_suffix(".c").exists()
            used |= {header.with_suffix("")} if is_module else used_by(header)
        return used

    modules: Graph = defaultdict(set)
    for file in files:
        modules[file.with_suffix("")] |= used_by(file) - {file.with_suffix("")}
    return modules


def faults(root: Path) -> Iterator[str]:
    heights = layers(root)
    files: Graph = defaultdict(set)
    for file, header in includes(root):
        if fault := fault_of(file, header, heights):
            yield f"{file}: {header} {fault}"
        files[file].add(header)
    if circle := circle_in(files) or circle_in(modules_of(files, root)):
        yield circle


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
    print(*found, sep="\n", end="\n" if found else "", file=sys.stderr)
    sys.exit(bool(found))
