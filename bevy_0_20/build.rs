//! Tells the shared source which Bevy it is built for.

fn main() {
    println!("cargo::rustc-cfg=bevy_0_20");
    println!("cargo::rerun-if-changed=Cargo.toml");
}
