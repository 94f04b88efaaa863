"""Fails if modules of bevy_phigs import each other in a circle.

Modules with one parent are compared, each together with all that is inside it. A module may use
what its parent defines, as the parts of a rig use the rig's own type.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "crates/bevy_phigs/src"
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


def exports() -> dict[str, Module]:
    """The module that defines each name which the crate's root exports."""
    root = (SOURCE / "lib.rs").read_text(encoding="utf-8")
    trees = re.findall(r"^pub use ([^;]*);", root, re.MULTILINE)
    paths = [path.split("::") for tree in trees for path in flatten(tree)]
    return {path[-1]: tuple(path[:-1]) for path in paths}


def main() -> int:
    files = {file.relative_to(SOURCE).with_suffix("").parts: file for file in SOURCE.rglob("*.rs")}
    exported = exports()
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
        print(f"These modules import each other in a circle: {circle}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
