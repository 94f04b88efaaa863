//! Volumetric fog, and the atmosphere.

use bevy::{
    light::{
        Atmosphere, FogVolume, PointLightShadowMap, VolumetricFog, VolumetricLight,
        atmosphere::ScatteringMedium,
    },
    pbr::AtmosphereSettings,
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    effect_scene::{EffectScene, compare, component},
    render_test::{LIMIT, RenderTest, SIZE},
};

const FOG: VolumetricFog = VolumetricFog {
    ambient_color: Color::BLACK,
    ambient_intensity: 0.0,
    jitter: 0.0,
    step_count: 24,
};

/// A box of fog on a dark floor.
fn foggy() -> EffectScene {
    let mut scene = EffectScene::new();
    scene.floor(12.0, Color::srgb(0.2, 0.2, 0.2));
    let place = Transform::from_xyz(0.0, 2.0, 0.0).with_rotation(Quat::from_rotation_y(0.3));
    scene.spawn((
        FogVolume { light_intensity: 4.0, ..default() },
        place.with_scale(vec3(9.0, 5.0, 7.0)),
    ));
    scene
}

#[test]
fn light_shafts_from_the_sun() {
    let mut scene = foggy();
    *scene.sun() =
        DirectionalLight { illuminance: 15_000.0, shadow_maps_enabled: true, ..default() };
    let sun = scene.sun;
    scene.test.world().entity_mut(sun).insert(VolumetricLight);
    for x in [-5.0, -2.0, 1.0] {
        scene.add(Cuboid::new(1.4, 0.1, 7.0), Color::BLACK, vec3(x, 4.8, 1.0));
    }
    scene.judge("light shafts", (), &component(FOG));
}

#[test]
fn fog_round_point_and_spot_lights() {
    let mut scene = foggy();
    // Only lights that cast shadows light the fog.
    let shadow_maps_enabled = true;
    scene.sun().illuminance = 0.0;
    scene.test.world().insert_resource(PointLightShadowMap { size: 256 });
    let (red, blue) = (Color::srgb(1.0, 0.4, 0.2), Color::srgb(0.2, 0.5, 1.0));
    let point =
        PointLight { color: red, intensity: 2e5, range: 4.0, shadow_maps_enabled, ..default() };
    let spot = SpotLight {
        color: blue,
        intensity: 1e6,
        range: 7.0,
        shadow_maps_enabled,
        outer_angle: 0.5,
        ..default()
    };
    let aim = Transform::from_xyz(2.5, 5.5, 0.0).looking_at(vec3(1.0, 0.0, 1.0), Vec3::X);
    scene.spawn((point, VolumetricLight, Transform::from_xyz(-2.5, 2.0, 0.0)));
    scene.spawn((spot, VolumetricLight, aim));
    scene.judge("fog round lamps", (), &component(FOG));
}

/// What is left of the fog is a smaller box. Fog that only absorbs does not depend on its size.
#[test]
fn a_front_plane_cuts_into_fog() {
    let mut scene = EffectScene::new();
    scene.sun().shadow_maps_enabled = true;
    let sun = scene.sun;
    scene.test.world().entity_mut(sun).insert(VolumetricLight);
    scene.add(Cuboid::new(30.0, 30.0, 0.1), Color::WHITE, Vec3::Z * -4.0);
    let smoke = FogVolume { scattering: 0.0, absorption: 1.5, ..default() };
    let between = |back: f32, front: f32| {
        Transform::from_xyz(0.0, 0.0, back.midpoint(front)).with_scale(vec3(8.0, 6.0, front - back))
    };
    let smoke = scene.spawn((smoke, between(-3.0, 1.0)));
    for view in [ViewSpec::cabinet(), ViewSpec::cavalier()].map(|view| view.with_height(16.0)) {
        scene.test.world().entity_mut(smoke).insert(between(-3.0, 1.0));
        let expected = scene.expected(view, (), &component(FOG));
        scene.test.world().entity_mut(smoke).insert(between(-3.0, 6.0));
        let found = scene.change(SIZE, PhigsCamera::new(view.with_front(1.0)), &component(FOG));
        let (wrong, area) = compare(&found, &expected);
        assert!(area > 10_000 && wrong * 20 < area, "{wrong} of {area} pixels are wrong");
    }
}

/// With no field of view of the sky's own, parallel projectors all meet it at one point, as the rays of a very
/// narrow camera do.
#[test]
#[ignore = "needs a GPU, or a software driver newer than Mesa 22"]
fn the_atmosphere_is_seen_along_the_projectors() {
    let mut test = RenderTest::new();
    let air = test.world().add_asset(ScatteringMedium::default());
    test.world().spawn(Atmosphere::earth(air));
    let sun = Transform::default().looking_to(vec3(0.6, -0.7, -0.35), Vec3::Y);
    test.world().spawn((DirectionalLight::default(), sun));
    // It looks up at the sky from well above the ground.
    let view = ViewSpec::oblique(-0.6, 0.5).with_height(16.0).translated(Vec3::Y * 200.0);
    let camera =
        test.camera((PhigsCamera::new(view), SkyFov::new(0.0), AtmosphereSettings::default()));
    let picture = test.capture();
    let eye = test.world().get::<GlobalTransform>(camera).unwrap().translation();
    test.world().despawn(camera);

    let pose = Transform::from_translation(eye).looking_at(Vec3::Y * 200.0, Vec3::Y);
    let narrow = Projection::Perspective(PerspectiveProjection { fov: 0.001, ..default() });
    let expected = test.shoot(SIZE, (pose, narrow, AtmosphereSettings::default()));
    assert!(expected.at(Vec2::ZERO).z > 30.0, "the sky is missing");
    assert!(picture.mismatch(&expected) <= LIMIT);
}
