//! Each file in `copied` is compiled here, and is also what "Copy as Rust" gives for its view.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_egui::rust_code;

#[test]
fn copied_code_compiles_to_the_same_view() {
    let awkward = ViewSpec::two_point()
        .with_vrp(vec3(1e-20, -1.0 / 3.0, 123_456_790.0))
        .with_view_plane(-0.1)
        .with_front(2.5)
        .with_back(f32::NEG_INFINITY);
    for (view, compiled, text) in [
        (ViewSpec::cabinet(), include!("copied/cabinet.in"), include_str!("copied/cabinet.in")),
        (awkward, include!("copied/awkward.in"), include_str!("copied/awkward.in")),
    ] {
        assert_eq!(rust_code(view), text.trim_end().replace('\r', ""));
        assert_eq!(compiled, view);
    }
}
