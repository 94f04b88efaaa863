//! Writing a view as Rust code, for the clipboard.

use bevy::math::Vec3;
use bevy_phigs::prelude::*;

/// A Rust expression for exactly this view. It needs the preludes of `bevy` and `bevy_phigs`.
#[must_use]
pub fn rust_code(view: ViewSpec) -> String {
    let vector = |v: Vec3| format!("vec3({})", numbers(&v.to_array()));
    let window = view.window();
    let calls = [
        ("vrp", Some(vector(view.vrp()))),
        ("vpn", Some(vector(view.vpn()))),
        ("vup", Some(vector(view.vup()))),
        ("prp", Some(vector(view.prp()))),
        ("window", Some(numbers(&[window.u_min, window.u_max, window.v_min, window.v_max]))),
        ("view_plane", (view.view_plane() != 0.0).then(|| numbers(&[view.view_plane()]))),
        ("front", view.front().map(|n| numbers(&[n]))),
        ("back", view.back().map(|n| numbers(&[n]))),
    ];
    let start = if view.kind() == ViewKind::Parallel { "parallel" } else { "perspective" };
    let calls: String = calls
        .into_iter()
        .filter_map(|(name, value)| Some(format!("\n    .with_{name}({})", value?)))
        .collect();
    format!("ViewSpec::{start}(){calls}")
}

fn numbers(values: &[f32]) -> String {
    let literal = |&value: &f32| match value {
        f32::INFINITY => "f32::INFINITY".into(),
        f32::NEG_INFINITY => "f32::NEG_INFINITY".into(),
        _ if value.is_nan() => "f32::NAN".into(),
        _ => format!("{value:?}"),
    };
    values.iter().map(literal).collect::<Vec<_>>().join(", ")
}
