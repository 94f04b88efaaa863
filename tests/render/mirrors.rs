//! Effects that look things up in the picture or its depth buffer.

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass},
    pbr::{
        ContactShadows, DefaultOpaqueRendererMethod, ScreenSpaceReflections,
        ScreenSpaceTransmission, ScreenSpaceTransmissionQuality,
    },
    post_process::motion_blur::MotionBlur,
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    effect_scene::{EffectScene, component},
    picture::Picture,
    reference::{DISTANCE, Eye, warped},
    render_test::{RenderTest, SIZE, conform, unlit},
};

/// Four blocks and balls, all well inside every picture.
fn ornaments(scene: &mut EffectScene, material: impl Fn(Color) -> StandardMaterial) {
    for (i, at) in [(-3.0, -1.5), (0.5, -1.5), (-1.0, 1.5), (2.5, 1.2)].into_iter().enumerate() {
        let mesh: Mesh =
            if i % 3 == 0 { Sphere::new(1.0).into() } else { Cuboid::new(1.6, 2.0, 1.2).into() };
        scene.add(mesh, material(Color::hsl(i as f32 * 80.0, 0.8, 0.6)), vec3(at.0, 1.0, at.1));
    }
}

#[test]
fn contact_shadows() {
    let mut scene = EffectScene::new();
    scene.frames = 4;
    scene.floor(11.0, Color::WHITE);
    ornaments(&mut scene, StandardMaterial::from);
    scene.sun().contact_shadows_enabled = true;
    let effect = ContactShadows { linear_steps: 16, thickness: 1.0, length: 1.5 };
    scene.judge("contact shadows", DepthPrepass, &component(effect));
}

#[test]
fn screen_space_reflections() {
    let mut scene = EffectScene::new();
    scene.frames = 24;
    scene.test.world().insert_resource(DefaultOpaqueRendererMethod::deferred());
    scene.floor(28.0, StandardMaterial { metallic: 1.0, perceptual_roughness: 0.0, ..default() });
    ornaments(&mut scene, |color| StandardMaterial {
        emissive: color.into(),
        ..Color::BLACK.into()
    });
    let effect = ScreenSpaceReflections {
        min_perceptual_roughness: 0.0..0.0,
        linear_steps: 96,
        thickness: 0.5,
        ..default()
    };
    let reflect = component(effect);
    scene.judge("reflections", DepthPrepass, &|camera, on| {
        reflect(camera.insert(DeferredPrepass), on)
    });
}

/// A ball and a pane of glass over stripes. Their material is `off` without the effect.
fn glass(scene: &mut EffectScene, effect: &str, off: StandardMaterial, on: StandardMaterial) {
    for i in -7..7 {
        let color = if i % 2 == 0 { vec3(230.0, 200.0, 60.0) } else { vec3(30.0, 60.0, 160.0) };
        scene.add(Cuboid::new(2.0, 0.01, 28.0), unlit(color), Vec3::X * (2.0 * i as f32 + 1.0));
    }
    let things = [
        scene.add(Sphere::new(2.0).mesh().uv(64, 32), Color::WHITE, vec3(-3.0, 2.2, 0.0)),
        scene.add(Cuboid::new(4.0, 0.3, 3.0), Color::WHITE, vec3(2.0, 1.5, 0.0)),
    ];
    let materials = [off, on].map(|material| scene.test.world().add_asset(material));
    let quality = ScreenSpaceTransmissionQuality::Ultra;
    let extras = (DepthPrepass, ScreenSpaceTransmission { quality, steps: 1 });
    scene.judge(effect, extras, &|camera, on| {
        camera.world_scope(|world| {
            for thing in things {
                let material = materials[usize::from(on)].clone();
                world.entity_mut(thing).insert(MeshMaterial3d::<StandardMaterial>(material));
            }
        });
    });
}

fn transmissive(thickness: f32, perceptual_roughness: f32) -> StandardMaterial {
    StandardMaterial { specular_transmission: 1.0, thickness, perceptual_roughness, ..default() }
}

/// The effect is the refraction.
#[test]
fn clear_glass() {
    glass(&mut EffectScene::new(), "clear glass", transmissive(0.0, 0.0), transmissive(2.5, 0.0));
}

/// The effect is the blur. Bevy divides it by the eye's distance, so from far away there is none.
/// The reference stands where Bevy's default perspective would, to show as much.
#[test]
fn frosted_glass() {
    let mut scene = EffectScene::new();
    scene.eye = Eye::Usual;
    glass(&mut scene, "frosted glass", transmissive(0.5, 0.0), transmissive(0.5, 0.9));
}

#[test]
fn motion_blur_follows_the_motion_on_screen() {
    let mut test = RenderTest::new();
    test.add(Cuboid::new(60.0, 0.01, 60.0), unlit(vec3(0.0, 0.0, 90.0)), Vec3::ZERO);
    let block = test.add(Cuboid::from_length(4.0), unlit(Vec3::splat(255.0)), Vec3::ZERO).id();
    let mut moving = |size, camera: &dyn Fn(&mut RenderTest) -> Entity, shutter_angle: f32| {
        test.offscreen.resize(size, 1.0);
        let camera = camera(&mut test);
        test.world().entity_mut(camera).insert(MotionBlur { shutter_angle, samples: 16 });
        test.world().entity_mut(block).insert(Transform::from_xyz(-3.0, 0.0, 2.0));
        test.offscreen.settle();
        test.world().entity_mut(block).insert(Transform::default());
        let picture = Picture::new(&test.offscreen.capture_next());
        test.world().despawn(camera);
        picture
    };
    conform("motion blur", |view| {
        let ours = |test: &mut RenderTest| test.camera(PhigsCamera::new(view));
        let picture = moving(SIZE, &ours, 1.0);
        assert!(picture.mismatch(&moving(SIZE, &ours, 0.0)) > 1.0, "nothing is blurred");
        let stock = |size, camera: (Transform, Projection)| {
            moving(size, &|test| test.camera(camera.clone()), 1.0)
        };
        [picture, warped(view, Eye::Orthographic(DISTANCE), stock)]
    });
}
