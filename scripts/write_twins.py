#!/usr/bin/env python3
"""Writes the twin manifests, which build the same source for another Bevy or another egui.

Run it after any change to a Cargo.toml. With --check it writes nothing, and fails if a twin is out
of date. Each `bevy_*` folder at the root says in `differences.toml` what its twins change.
"""

import os
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NOTICE = "# scripts/write_twins.py writes this file from {}. Edit that one.\n"


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def relative(path: Path, start: Path) -> str:
    return Path(os.path.relpath(path, start)).as_posix()


def edited(text: str, edits: list[list[str]]) -> str:
    """Applies each pattern with its replacement. One that matches nothing is an error."""
    for pattern, replacement in edits:
        text, count = re.subn(pattern, replacement, text, flags=re.MULTILINE)
        if not count:
            sys.exit(f"A manifest no longer has `{pattern}`. Mend that edit.")
    return text


def targets(crate: Path, twin: Path, manifest: str) -> Iterator[str]:
    """The tables for what Cargo finds beside the original, and would not find beside the twin."""
    tables = tomllib.loads(manifest)
    if (crate / "src/lib.rs").exists():
        doctest = "doctest = false\n" if tables.get("lib", {}).get("doctest") is False else ""
        name, path = tables["package"]["name"], relative(crate / "src/lib.rs", twin)
        yield f'[lib]\nname = "{name}"\npath = "{path}"\n{doctest}'
    for kind in ("example", "test"):
        tested = {table["name"] for table in tables.get(kind, []) if table.get("test")}
        found = {file.stem: file for file in crate.glob(f"{kind}s/*.rs")}
        found |= {file.parent.name: file for file in crate.glob(f"{kind}s/*/main.rs")}
        for name, file in sorted(found.items()):
            test = "test = true\n" if name in tested else ""
            yield f'[[{kind}]]\nname = "{name}"\npath = "{relative(file, twin)}"\n{test}'


def twins_for_bevy(folder: Path) -> Iterator[tuple[Path, Path, str]]:
    """Each original manifest, with its twin in `folder` and that twin's text."""
    differences = tomllib.loads(read(folder / "differences.toml"))
    suffix = folder.name.removeprefix("bevy")
    crates = {crate.name: crate for crate in sorted((ROOT / "crates").iterdir())}
    for name, crate in (crates | {".": ROOT, "companions": ROOT / "tests/companions"}).items():
        twin, original = folder / name, read(crate / "Cargo.toml")
        text = re.sub(r"(?m)^(\[lib\]|\[\[(example|bench)\]\])\n(.+\n)*\n?", "", original)
        build = f'\nbuild = "{relative(folder / "build.rs", twin)}"'
        build = build if name in differences["with-cfg"] else ""
        text = re.sub(r'(\[package\]\nname = "\w+)"', rf'\1{suffix}"{build}', text)
        up = "" if name == "." else "../"
        text = re.sub(r'(?m)^(readme|path) = "', rf'\g<0>{relative(crate, twin)}/', text)
        text = re.sub(r'{ path = "[./]*crates/(\w+)[^"]*"(, package = "\w+")?',
                      rf'{{ package = "\1{suffix}", path = "{up}\1"', text)
        for dependency, version in differences["versions"].items():
            line = rf'(?m)^({dependency} = ({{ version = )?)"[^"]*"'
            text = re.sub(line, rf'\1"{version}"', text)
        text = edited(text, differences["edits"].get(name, []))
        added = "".join(f"{table}\n" for table in targets(crate, twin, original))
        text = re.sub(r"(?m)^\[dependencies\]", lambda found: added + found[0], text)
        yield crate / "Cargo.toml", twin / "Cargo.toml", text.rstrip() + "\n"


def twin_for_egui() -> tuple[Path, Path, str]:
    """The inspector on the bevy_egui that bevy-inspector-egui 0.37 brings."""
    original = ROOT / "crates/bevy_phigs_egui/Cargo.toml"
    workspace = tomllib.loads(read(ROOT / "Cargo.toml"))["workspace"]
    bevy, version = workspace["dependencies"]["bevy"]["version"], workspace["package"]["version"]
    text = edited(read(original), [
        [r'^name = "bevy_phigs_egui', r"\g<0>_for_egui_0_40"],
        [r'^readme = "', r"\g<0>../"],
        *([rf"^{key}\.workspace = true", f'{key} = "{value}"']
          for key, value in workspace["package"].items()),
        [r"^\[lints\]\n.*", '[lib]\nname = "bevy_phigs_egui"\npath = "../src/lib.rs"'],
        [r"^bevy\.workspace.*", f'bevy = {{ version = "{bevy}", default-features = false }}'],
        [r"^bevy_phigs\.workspace.*",
         f'bevy_phigs = {{ path = "../../bevy_phigs", version = "{version}" }}'],
        [r'^(bevy_egui = { version = )"[^"]*"', r'\1"0.40"'],
        [r"^\[dev-dependencies\](\n.+)*",
         "# As a member of the workspace, it would put a second egui into every build.\n"
         "[workspace]"],
    ])
    return original, original.parent / "for_egui_0_40/Cargo.toml", text


def main() -> int:
    twins = [twin for folder in ROOT.glob("bevy_*") for twin in twins_for_bevy(folder)]
    status = 0
    for original, twin, text in [*twins, twin_for_egui()]:
        text = NOTICE.format(relative(original, ROOT)) + text
        if twin.exists() and read(twin) == text:
            continue
        if "--check" in sys.argv:
            print(f"{relative(twin, ROOT)} is out of date. Run scripts/write_twins.py.")
            status = 1
        else:
            twin.parent.mkdir(exist_ok=True)
            twin.write_text(text, encoding="utf-8", newline="\n")
    return status


if __name__ == "__main__":
    sys.exit(main())
