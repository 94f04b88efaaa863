# shellcheck shell=bash
# Sourced by the other scripts: finds the checkout, and installs what is missing on Debian.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit

# The crates that are published, each after those that it depends on.
# shellcheck disable=SC2034
libraries=(phigs_view phigs_palette phigs_drawing phigs_bake bevy_phigs bevy_phigs_egui bevy_phigs_tiled)

# Mesa prints an error while it looks for a Wayland display, unless this is set.
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-/run/user/$EUID}

# build_for_bevy_0_20: another compiler may build that, so it gets a target folder of its own.
build_for_bevy_0_20() {
    local target=${CARGO_TARGET_DIR:-target}
    [[ $target == /* ]] || target=$PWD/$target
    export CARGO_TARGET_DIR=$target/bevy_0_20
}

# with_clippy COMMAND...: Clippy compiles the workspace's own crates for that command, and fails on any warning.
# `cargo clippy` would go through all of Bevy once more.
with_clippy() {
    CARGO_BUILD_RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings "$@"
}

# on_newer_driver ARGUMENT...: runs `cargo test` for Bevy 0.19 with the Vulkan driver that Bevy 0.20's tests get.
on_newer_driver() {
    cargo test --workspace --config "target.'cfg(all())'.runner = ['$PWD/.ci/lib/newer-rust']" "$@"
}

# need_base_packages: a linker, and a Vulkan driver for any GPU or for none.
need_base_packages() {
    need_packages gcc libc6-dev libvulkan1 mesa-vulkan-drivers
}

# need_packages PACKAGE...: installs those that are missing.
need_packages() {
    if ! command -v cargo >/dev/null; then
        echo "cargo is missing. Install Rust 1.95 or later from https://rustup.rs" >&2
        exit 1
    fi
    local wanted=("$@") missing=() as_root=() package
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so no packages were checked. There they are: ${wanted[*]}" >&2
        return
    fi
    for package in "${wanted[@]}"; do
        dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
            grep -qx installed || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    echo "Installing missing system packages: ${missing[*]}" >&2
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "There is no sudo. As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}
