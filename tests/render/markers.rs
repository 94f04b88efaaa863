//! Points are drawn where `ViewSpec` says.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::views;

use crate::lab::{Lab, pixel, unlit};

#[test]
fn markers_land_within_a_pixel_in_every_preset_and_house_view() {
    let mut lab = Lab::new();
    let size = uvec2(400, 300);
    let colors =
        [Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE, vec3(1.0, 1.0, 0.0)].map(|color| color * 255.0);
    let markers = colors.map(|color| lab.add(Sphere::new(1.0), unlit(color), Vec3::ZERO).id());
    // Shares of the window, and steps off the view plane in window heights.
    let spots = [
        (0.1, 0.1, 0.02),
        (0.9, 0.15, -0.5),
        (0.5, 0.5, -0.2),
        (0.12, 0.88, -0.9),
        (0.85, 0.9, 0.0),
    ];
    for (name, view) in views::presets(|view| view).into_iter().chain(views::book()) {
        let (matrices, height) = (view.matrices().unwrap(), view.window().size().y);
        let points = spots.map(|(x, y, n)| {
            let (on_plane, away) = matrices.projector(vec2(x, y));
            on_plane - away * n * height
        });
        for (marker, point) in markers.into_iter().zip(points) {
            let pose = Transform::from_translation(point).with_scale(Vec3::splat(height / 70.0));
            lab.world().entity_mut(marker).insert(pose);
        }
        let picture = lab.shoot(size, PhigsCamera::new(view).with_aspect(AspectPolicy::Stretch));
        for (color, point) in colors.into_iter().zip(points) {
            let found = picture.extent_of(color).unwrap_or_else(|| panic!("{name} lacks {point}"));
            let (found, expected) = (found.center(), pixel(view, point, size));
            assert!(found.distance(expected) <= 1.0, "{name}: {found} is not {expected}");
        }
    }
}

#[test]
fn the_readme_shows_the_minimal_example_whole() {
    assert!(include_str!("../../README.md").contains(include_str!("../../examples/minimal.rs")));
}
