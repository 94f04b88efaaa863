//! The views that the examples offer.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
pub use phigs_cli::views::{NamedViews, book, framed, presets};

/// The two views with which the book shows the steps of normalisation.
pub fn stages() -> NamedViews {
    let parallel = ViewSpec::parallel()
        .with_vrp(vec3(0.325, 0.8, 4.15))
        .with_vpn(vec3(0.227, 0.267, 1.0))
        .with_vup(vec3(0.293, 1.0, 0.227))
        .with_prp(vec3(0.6, 0.0, -1.0))
        .with_window(-1.425, 1.0, -1.0, 1.0)
        .with_back(-1.75);
    let perspective = ViewSpec::perspective()
        .with_vrp(vec3(1.0, 1.275, 2.6))
        .with_vpn(vec3(1.0, 0.253, 1.0))
        .with_vup(vec3(0.414, 1.0, 0.253))
        .with_prp(vec3(1.6, 0.0, 1.075))
        .with_window(-1.325, 2.25, -0.575, 0.575)
        .with_back(-1.2);
    [("parallel", parallel), ("perspective", perspective)]
        .map(|(name, view)| (format!("stages_{name}"), view.with_front(0.0)))
        .into()
}

/// The view's class and parameters, one to a line.
pub fn describe(view: ViewSpec) -> String {
    let numbers = |values: &[f32]| {
        // Adding zero turns −0 into 0.
        let rounded =
            values.iter().map(|value| ((value * 100.0).round() / 100.0 + 0.0).to_string());
        rounded.collect::<Vec<_>>().join(", ")
    };
    let plane = |n: Option<f32>| n.map_or("none".into(), |n| numbers(&[n]));
    let window = view.window();
    [
        view.class_name().map_or_else(|error| error.to_string(), String::from),
        format!("VRP    {}", numbers(&view.vrp().to_array())),
        format!("VPN    {}", numbers(&view.vpn().to_array())),
        format!("VUP    {}", numbers(&view.vup().to_array())),
        format!("PRP    {}", numbers(&view.prp().to_array())),
        format!("window {}", numbers(&[window.u_min, window.u_max, window.v_min, window.v_max])),
        format!("F, B   {}, {}", plane(view.front()), plane(view.back())),
    ]
    .join("\n")
}
