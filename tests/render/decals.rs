//! Bevy's forward decals.

use bevy::{
    core_pipeline::prepass::DepthPrepass,
    pbr::decal::{ForwardDecal, ForwardDecalMaterial, ForwardDecalMaterialExt},
    prelude::*,
};

use crate::{
    render_test::{RenderTest, SIZE, from_below, parallel_views, pixel, unlit},
    sprites::image,
};

#[test]
fn a_forward_decal_under_the_ground_shows_straight_above_itself() {
    const RED: Vec3 = vec3(255.0, 0.0, 0.0);
    // Bevy's decals assume a scale of 1. This one is far to the side, where the eye's direction differs most.
    const SPOT: Vec3 = vec3(0.5, 0.0, 0.0);
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)), unlit(Vec3::ZERO), Vec3::ZERO);
    let is_middle = |at: UVec2| (at.as_vec2() - 15.5).abs().max_element() < 2.0;
    let base_color_texture =
        Some(image(&mut test, UVec2::splat(32), |at| is_middle(at).then_some(RED)));
    let base = StandardMaterial {
        base_color_texture,
        alpha_mode: AlphaMode::Blend,
        ..unlit(Vec3::splat(255.0))
    };
    let decal = ForwardDecalMaterial {
        base,
        extension: ForwardDecalMaterialExt { depth_fade_factor: 1e3 },
    };
    let material =
        MeshMaterial3d::<ForwardDecalMaterial<StandardMaterial>>(test.world().add_asset(decal));
    test.world().spawn((ForwardDecal, material, Transform::from_translation(SPOT - Vec3::Y * 0.1)));
    for (name, view) in parallel_views().filter(|(_, view)| !from_below(*view)) {
        // A front plane brings Bevy's camera near.
        let view = view.with_height(1.6).with_front(1.5);
        let picture = test.show(view, DepthPrepass);
        picture.keep(&format!("decal {name}"));
        let off = picture.extent_of(RED).expect(name).center() - pixel(view, SPOT, SIZE);
        println!("forward decal | {name} | {:.1} pixels off", off.length());
        assert!(off.length() < 1.0, "{name}: {off}");
    }
}
