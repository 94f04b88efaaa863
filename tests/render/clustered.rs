//! Rect lights, light probes and decals, which Bevy finds as it finds point lights.

use bevy::{
    asset::RenderAssetUsages,
    light::{
        ClusteredDecal, RectLight,
        cluster::{ClusterConfig, ClusterFarZMode, ClusterZConfig, GlobalClusterSettings},
    },
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use crate::{
    effect_scene::{EffectScene, showing},
    reference::{DISTANCE, Eye},
};

/// A dim floor with a ball on it.
fn floor() -> EffectScene {
    let mut scene = EffectScene::new();
    scene.eye = Eye::Orthographic(DISTANCE);
    // By default the clusters of Bevy 0.20's orthographic camera end before a lone light's range does.
    let z_config =
        ClusterZConfig { far_z_mode: ClusterFarZMode::Constant(2.0 * DISTANCE), ..default() };
    scene.clusters =
        ClusterConfig::XYZ { dimensions: uvec3(8, 8, 4), z_config, dynamic_resizing: false };
    scene.sun().illuminance = 300.0;
    scene.floor(12.0, Color::WHITE);
    scene.add(Sphere::new(1.0), Color::WHITE, vec3(3.0, 0.5, -2.0));
    scene
}

fn downwards(x: f32, y: f32, z: f32) -> Transform {
    Transform::from_xyz(x, y, z).looking_to(Vec3::NEG_Y, Vec3::X)
}

fn judge_on_the_gpu_and_the_cpu(mut scene: EffectScene, things: &[(&str, Entity)]) {
    for device in ["GPU", "CPU"] {
        for &(name, thing) in things {
            scene.judge(&format!("{name}, {device} clusters"), (), &showing(thing));
        }
        scene.test.world().resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
    }
}

#[test]
fn rect_lights() {
    let mut scene = floor();
    let lamp = RectLight { intensity: 3e5, range: 4.0, width: 2.0, height: 1.0, ..default() };
    let lamp = scene.spawn((lamp, downwards(-4.0, 1.5, -1.0)));
    judge_on_the_gpu_and_the_cpu(scene, &[("rect light", lamp)]);
}

#[test]
#[ignore = "needs a GPU, or a software driver newer than Mesa 22"]
fn light_probes_and_decals() {
    let mut scene = floor();
    assert!(scene.test.world().resource::<GlobalClusterSettings>().clustered_decals_are_usable);
    let mut images = scene.test.world().resource_mut::<Assets<Image>>();
    let map = EnvironmentMapLight::solid_color(&mut images, Color::srgb(0.1, 1.0, 0.2));
    let paint = images.add(Image::new_fill(
        Extent3d::default(),
        TextureDimension::D2,
        &[255, 0, 0, 255],
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    ));
    let probe = (LightProbe::default(), EnvironmentMapLight { intensity: 500.0, ..map });
    let decal = ClusteredDecal { base_color_texture: Some(paint), ..default() };
    let size = Vec3::splat(4.0);
    let things = [
        ("light probe", scene.spawn((probe, Transform::from_xyz(3.0, 0.0, -2.0).with_scale(size)))),
        ("decal", scene.spawn((decal, downwards(0.5, 0.0, 3.0).with_scale(size)))),
    ];
    judge_on_the_gpu_and_the_cpu(scene, &things);
}
