//! Points are drawn where `ViewSpec` says.

use bevy::{camera::visibility::VisibilitySystems, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::{FixedProjection, views};

use crate::render_test::{RenderTest, SIZE, pixel, unlit};

#[test]
fn markers_land_within_a_pixel_in_every_preset_and_house_view() {
    let mut test = RenderTest::new();
    let size = uvec2(400, 300);
    let colors =
        [Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE, vec3(1.0, 1.0, 0.0)].map(|color| color * 255.0);
    let markers = colors.map(|color| test.add(Sphere::new(1.0), unlit(color), Vec3::ZERO).id());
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
            test.world().entity_mut(marker).insert(pose);
        }
        let picture = test.shoot(size, PhigsCamera::new(view).with_aspect(AspectPolicy::Stretch));
        for (color, point) in colors.into_iter().zip(points) {
            let found = picture.extent_of(color).unwrap_or_else(|| panic!("{name} lacks {point}"));
            let (found, expected) = (found.center(), pixel(view, point, size));
            assert!(found.distance(expected) <= 1.0, "{name}: {found} is not {expected}");
        }
    }
}

/// The studio does this for the perspective warp.
#[test]
fn a_matrix_that_the_game_puts_in_place_of_ours_is_drawn_as_it_is() {
    let warped = Mat4::from_cols(
        vec4(1.0, 0.0, 0.0, 0.2),
        vec4(0.0, 1.0, 0.0, -0.3),
        Vec4::NEG_W,
        Vec4::Z * 0.1,
    );
    let replace = move |mut cameras: Query<(&mut Camera, &mut Projection)>| {
        for (mut camera, mut projection) in &mut cameras {
            camera.computed.clip_from_view = warped;
            *projection = Projection::custom(FixedProjection(warped));
        }
    };
    let mut test = RenderTest::new();
    let replace = replace.after(PhigsSystems::Pose).before(VisibilitySystems::UpdateFrusta);
    test.offscreen.app.add_systems(PostUpdate, replace);
    let (point, red) = (vec3(3.0, -2.0, -5.0), Vec3::X * 255.0);
    test.add(Sphere::new(0.1), unlit(red), point);
    let view = ViewSpec::look_at(Vec3::ZERO, Vec3::NEG_Z, Vec3::Y, Fov::Vertical(1.0), 1.0);
    let found = test.show(view, ()).extent_of(red).unwrap().center();
    let expected = (vec2(3.0, 2.0) / (0.6 + 0.6 + 5.0) + 1.0) / 2.0 * SIZE.as_vec2();
    assert!(found.distance(expected) <= 1.0, "{found} is not {expected}");
}
