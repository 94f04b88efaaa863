"""Fails if a manifest for another Bevy differs from the one for Bevy 0.19 in more than it has to.

Each `bevy_*` folder at the root lists what it may change in `differences.toml`.
"""

import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
Table = dict[str, Any]
DEPENDENCIES = ("dependencies", "dev-dependencies")
# A twin has its own name and paths, and builds no benchmark.
OWN_KEYS = {"name", "package", "path", "build", "readme", "lib", "bin", "test", "example", "bench"}


def read(manifest: Path) -> Table:
    return tomllib.loads(manifest.read_text(encoding="utf-8"))


def settings(table: Table, prefix: str = "") -> Iterator[str]:
    """Each value in a manifest as a line such as `dependencies.ron.version = 0.12`."""
    for key, value in table.items():
        if key in OWN_KEYS and (prefix or key != "package"):
            continue
        if isinstance(value, str) and prefix.rstrip(".").endswith(DEPENDENCIES):
            value = {"version": value}
        if isinstance(value, dict):
            yield from settings(value, f"{prefix}{key}.")
        else:
            for item in value if isinstance(value, list) else [value]:
                yield f"{prefix}{key} = {item}"


def missing_targets(original: Path, twin: Path) -> Iterator[str]:
    """The tests and examples that Cargo finds beside the original, and that the twin lacks."""
    for kind in ("test", "example"):
        folder = original.parent / f"{kind}s"
        listed = {(twin.parent / it["path"]).resolve() for it in read(twin).get(kind, [])}
        for file in [*folder.glob("*.rs"), *folder.glob("*/main.rs")]:
            if file.resolve() not in listed:
                yield f"lacks the {kind} {file.relative_to(ROOT)}"


def differences(original: Path, twin: Path, allowed: list[str]) -> Iterator[str]:
    ours, theirs = set(settings(read(original))), set(settings(read(twin)))
    for line in sorted(ours ^ theirs):
        if not any(part in line for part in allowed):
            yield f"{'lacks' if line in ours else 'adds'} `{line}`"
    yield from missing_targets(original, twin)


def main() -> int:
    originals = {crate.name: crate for crate in (ROOT / "crates").iterdir()}
    originals |= {".": ROOT, "companions": ROOT / "tests/companions"}
    problems: list[str] = []
    for folder in ROOT.glob("bevy_*"):
        allowed = read(folder / "differences.toml")
        for name, crate in originals.items():
            twin = folder / name / "Cargo.toml"
            may_differ = allowed["everywhere"] + allowed.get(name, [])
            found = differences(crate / "Cargo.toml", twin, may_differ)
            problems += [f"{twin.relative_to(ROOT)} {problem}" for problem in found]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
