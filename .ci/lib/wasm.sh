# shellcheck shell=bash
# Sourced after packages.sh by the scripts that build for a browser.

target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}" 2>/dev/null) || target=$PWD/target
# Another compiler may build for the web, so that gets a target folder of its own.
web_target=$target/web
wasm='wasm32-unknown-unknown'

has_web_target() {
    [[ -d $(rustc --print target-libdir --target $wasm) ]] || rustup target add $wasm >/dev/null 2>&1
}

# web_cargo COMMAND [FLAG...]: runs cargo on the site's crate, with a Rust that has the web target.
# With PHIGS_NEWER_RUST set, that is the one for Bevy 0.20.
web_cargo() {
    local run=()
    cargo fetch --quiet --locked
    if [[ -n ${PHIGS_NEWER_RUST:-} ]] || ! has_web_target; then
        run=(.ci/lib/newer-rust)
    fi
    CARGO_TARGET_DIR=$web_target "${run[@]}" \
        cargo "$1" --locked --package phigs_web --target $wasm "${@:2}"
}

# need_wasm_bindgen LOCK_FILE: puts wasm-bindgen on the PATH, in the version that the file has.
need_wasm_bindgen() {
    local version
    version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/^version = "\(.*\)"$/\1/p;}' "$1")
    PATH=$target/tools/bin:$PATH
    if [[ $(wasm-bindgen --version 2>/dev/null) != "wasm-bindgen $version" ]]; then
        CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off cargo install \
            --root "$target/tools" --version "$version" --bin wasm-bindgen wasm-bindgen-cli
    fi
}

# build_program BINARY FOLDER [FLAG...]: writes program.js, and the gzipped program.bin.
build_program() {
    need_wasm_bindgen Cargo.lock
    web_cargo build --profile web --bin "$1" "${@:3}"
    wasm-bindgen --target web --no-typescript --remove-name-section --remove-producers-section \
        --out-dir "$2" --out-name program "$web_target/$wasm/web/$1.wasm"
    gzip -9 -n <"$2/program_bg.wasm" >"$2/program.bin"
    rm "$2/program_bg.wasm"
}

# need_node_packages: the site's linters, and what its tests drive a browser with.
need_node_packages() {
    command -v npm >/dev/null || need_packages nodejs npm
    (cd web && npm ci --no-audit --no-fund --loglevel=error)
}
