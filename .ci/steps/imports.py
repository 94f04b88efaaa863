"""Fails if modules of a plugin, of the baker or of the viewing model import each other in a circle.

Modules with one parent are compared, each together with all that is inside it. A module may use
what its parent defines, as the parts of a rig use the rig's own type.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

CRATES = Path(__file__).parents[2] / "crates"
CHECKED = ("bevy_phigs", "bevy_phigs_egui", "bevy_phigs_tiled", "phigs_bake", "phigs_view")
Module = tuple[str, ...]


def flatten(tree: str) -> list[str]:
    """Turns `a::{b, c::d}` into `a::b` and `a::c::d`."""
    while innermost := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        paths = [innermost[1] + part.strip() for part in innermost[2].split(",") if part.strip()]
        tree = tree.replace(innermost[0], ",".join(paths), 1)
    return [path.strip() for path in tree.split(",")]


def paths_in(file: Path) -> Iterator[list[str]]:
    """Each path from `crate` or `super` that the file's code names, apart from its tests."""
    code = re.sub(r"//.*", "", file.read_text(encoding="utf-8")).split("#[cfg(test)]")[0]
    for tree in re.findall(r"\buse ((?:crate|super)::[^;]*);", code):
        yield from (path.split("::") for path in flatten(tree))
    for path in re.findall(r"\b(?:crate|super)(?:::\w+)+", code):
        yield path.split("::")


def exports(source: Path) -> dict[str, Module]:
    """The module that defines each name which the crate's root exports."""
    root = (source / "lib.rs").read_text(encoding="utf-8")
    trees = re.findall(r"^pub use ([^;]*);", root, re.MULTILINE)
    paths = [path.split("::") for tree in trees for path in flatten(tree)]
    return {path[-1]: tuple(path[:-1]) for path in paths}


def check(source: Path) -> int:
    files = {file.relative_to(source).with_suffix("").parts: file for file in source.rglob("*.rs")}
    exported = exports(source)
    imports: dict[Module, set[Module]] = defaultdict(set)
    for module, file in files.items():
        for first, *rest in paths_in(file):
            start = module[:-1] if first == "super" else exported.get(rest[0], ())
            used = (*start, *rest)
            depths = range(1, min(len(module), len(used)) + 1)
            depth = next((depth for depth in depths if module[:depth] != used[:depth]), 0)
            if used[:depth] in files:
                imports[module[:depth]].add(used[:depth])
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        circle = " <- ".join("::".join(module) for module in error.args[1])
        print(f"In {source.parent.name}, these imports are a circle: {circle}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(max(check(CRATES / crate / "src") for crate in CHECKED))
