//! The views that the examples offer.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

/// Views, each with the name that `--view` knows it by.
pub type NamedViews = Vec<(String, ViewSpec)>;

/// The views of the house in chapter 6 of Foley, van Dam and others, *Introduction to Computer
/// Graphics*.
pub fn book() -> NamedViews {
    let one_point = ViewSpec::perspective()
        .with_vrp(vec3(0.0, 0.0, 54.0))
        .with_prp(vec3(8.0, 6.0, 30.0))
        .with_window(-1.0, 17.0, -1.0, 17.0);
    let centred_vrp = ViewSpec::perspective()
        .with_vrp(vec3(8.0, 6.0, 54.0))
        .with_prp(vec3(0.0, 0.0, 30.0))
        .with_window(-9.0, 9.0, -7.0, 11.0);
    let from_the_side = ViewSpec::perspective()
        .with_vrp(vec3(16.0, 0.0, 54.0))
        .with_prp(vec3(20.0, 25.0, 20.0))
        .with_window(-20.0, 20.0, -5.0, 35.0);
    let vpn = vec3(1.0, 0.0, 1.0);
    let two_point = from_the_side.with_vpn(vpn).with_prp(vec3(0.0, 25.0, 20.0 * 2f32.sqrt()));
    let turned_vup = Quat::from_axis_angle(vpn.normalize(), 10f32.to_radians()) * Vec3::Y;
    let small = ViewSpec::perspective()
        .with_prp(vec3(8.0, 6.0, 84.0))
        .with_window(-50.0, 50.0, -50.0, 50.0);
    let elevation =
        ViewSpec::parallel().with_prp(vec3(8.0, 8.0, 100.0)).with_window(-1.0, 17.0, -1.0, 17.0);
    [
        ("two_point", two_point),
        ("two_point_turned", two_point.with_vup(turned_vup)),
        ("one_point_from_the_side", from_the_side),
        ("one_point", one_point),
        ("one_point_centred_vrp", centred_vrp),
        ("back_wall_clipped", one_point.with_front(1.0).with_back(-23.0)),
        ("small", small),
        ("front_elevation", elevation),
    ]
    .map(|(name, view)| (format!("house_{name}"), view))
    .into()
}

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

/// Every preset, after `place` has aimed it at the scene.
pub fn presets(place: impl Fn(ViewSpec) -> ViewSpec) -> NamedViews {
    ViewSpec::presets().map(|(name, view)| (name.to_owned(), place(view))).collect()
}

/// `view`, moved and zoomed to show the box between two corners with a margin.
pub fn framed(view: ViewSpec, [min, max]: [Vec3; 2]) -> ViewSpec {
    let near = view.centered_on(min.midpoint(max)).with_height(min.distance(max));
    near.fit_box(min, max).map_or(near, |tight| {
        tight.without_front().without_back().with_size(tight.window().size() * 1.15)
    })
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
