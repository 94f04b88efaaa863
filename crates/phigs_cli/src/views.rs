//! The views that `--view` can name, and the `--size` of their picture.

use phigs_view::{ViewSpec, glam::*, view_file};

/// The smallest limit on a texture's side among the devices that Bevy supports by default.
const MAX_SIDE: u32 = 8192;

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

/// Whether the value of `--view` is a file. No name has a dot or a slash.
#[must_use]
pub fn is_path(wanted: &str) -> bool {
    !cfg!(target_arch = "wasm32") && wanted.contains(['.', '/', '\\'])
}

/// The place in `views` of the one that `--view` names. A file's view is added at the end.
pub fn pick(wanted: &str, views: &mut NamedViews) -> Result<usize, String> {
    if is_path(wanted) {
        views.push((wanted.into(), view_file::load(wanted).map_err(|error| error.to_string())?));
        return Ok(views.len() - 1);
    }
    let name = wanted.to_lowercase().replace('-', "_");
    views.iter().position(|(known, _)| *known == name).ok_or_else(|| {
        let names: Vec<&str> = views.iter().map(|(name, _)| name.as_str()).collect();
        format!("there is no view named '{wanted}'. Known views: {}", names.join(", "))
    })
}

/// Reads the value of `--size`.
pub fn size(text: &str) -> Result<UVec2, String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    text.split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(uvec2(side(width)?, side(height)?)))
        .ok_or_else(|| format!("give a width and a height from 1 to {MAX_SIDE}, as in 1280x720"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_need_two_sides_in_range() {
        assert_eq!(size("800X600"), Ok(uvec2(800, 600)));
        for bad in ["800", "0x600", "800x", "-1x5", "9000x10", "1x2x3"] {
            assert!(size(bad).unwrap_err().contains("1280x720"), "{bad}");
        }
    }
}
