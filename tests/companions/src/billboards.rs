//! Squares that other crates turn to the camera.

use bevy::prelude::*;
use bevy_hanabi::{
    Attribute, HanabiPlugin, Module, ParticleEffect, SetAttributeModifier, SpawnerSettings,
};
use bevy_phigs::{Correction, Corrections, prelude::*};

use crate::pictures::{SIDE, Studio};

include!("recipes/particles.rs");
include!("recipes/shapes.rs");

/// The size of what is drawn, at 20 pixels to a unit, and the share of that box which it fills.
fn drawn(studio: &mut Studio, view: ViewSpec) -> (Vec2, f32) {
    let camera = PhigsCamera::new(view.with_height(10.0)).with_aspect(AspectPolicy::KeepHeight);
    let bright = (0..).zip(studio.shoot(camera)).filter(|&(_, green)| green > 90);
    let pixels: Vec<_> = bright.map(|(i, _)| uvec2(i % SIDE, i / SIDE).as_vec2()).collect();
    let size = pixels.iter().fold(Rect::EMPTY, |all, &at| all.union_point(at)).size() + 1.0;
    (size, pixels.len() as f32 / size.element_product())
}

#[track_caller]
fn assert_square_under_every_preset(studio: &mut Studio) {
    for (name, view) in ViewSpec::presets() {
        let (size, filled) = drawn(studio, view);
        assert!(
            size.abs_diff_eq(Vec2::splat(100.0), 2.0) && filled > 0.97,
            "{name}: {size}, {filled}"
        );
    }
}

#[test]
fn a_square_particle_is_square_under_every_preset() {
    let mut studio = Studio::new(HanabiPlugin);
    let mut module = Module::default();
    let [position, size, lifetime] = [
        (Attribute::POSITION, module.lit(Vec3::ZERO)),
        (Attribute::SIZE, module.lit(5.0)),
        (Attribute::LIFETIME, module.lit(1e6)),
    ]
    .map(|(attribute, value)| SetAttributeModifier::new(attribute, value));
    let effect = EffectAsset::new(1, SpawnerSettings::rate(1e3.into()), module)
        .init(position)
        .init(size)
        .init(lifetime);
    let world = studio.app.world_mut();
    let effect = world.add_asset(facing_the_camera(effect));
    world.spawn(ParticleEffect::new(effect));
    drawn(&mut studio, ViewSpec::isometric());
    assert_square_under_every_preset(&mut studio);

    studio.app.world_mut().resource_mut::<Corrections>().set_enabled(Correction::Billboards, false);
    let (size, _) = drawn(&mut studio, ViewSpec::military());
    assert!(size.abs_diff_eq(vec2(100.0, 141.4), 2.0), "{size}");
}

#[test]
fn a_vector_shape_needs_a_billboard_in_an_oblique_view() {
    let mut studio = Studio::new(ShapePlugin::default());
    let config = ShapeConfig { alignment: Alignment::Billboard, ..ShapeConfig::default_3d() };
    let own =
        studio.app.world_mut().spawn(ShapeBundle::rect(&config, Vec2::splat(5.0)).insert_3d()).id();
    drawn(&mut studio, ViewSpec::isometric());
    let (size, _) = drawn(&mut studio, ViewSpec::military());
    assert!(size.abs_diff_eq(vec2(100.0, 141.4), 3.0), "the crate's own alignment draws {size}");

    studio.app.world_mut().despawn(own);
    studio.app.world_mut().spawn(health_bar(Vec2::splat(5.0)));
    assert_square_under_every_preset(&mut studio);
}
