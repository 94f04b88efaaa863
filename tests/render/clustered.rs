//! Rect lights, light probes and decals, which Bevy finds as it finds point lights.

use bevy::{
    asset::RenderAssetUsages,
    light::{ClusteredDecal, RectLight, cluster::GlobalClusterSettings},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use crate::{
    reference::{DISTANCE, Eye},
    set::{Set, showing},
};

#[test]
fn rect_lights_probes_and_decals() {
    let mut set = Set::new();
    set.eye = Eye::Orthographic(DISTANCE);
    set.sun().illuminance = 300.0;
    set.floor(12.0, Color::WHITE);
    set.add(Sphere::new(1.0), Color::WHITE, vec3(3.0, 0.5, -2.0));

    let lamp = RectLight { intensity: 3e5, range: 4.0, width: 2.0, height: 1.0, ..default() };
    let mut images = set.lab.world().resource_mut::<Assets<Image>>();
    let map = EnvironmentMapLight::solid_color(&mut images, Color::srgb(0.1, 1.0, 0.2));
    let paint = images.add(Image::new_fill(
        Extent3d::default(),
        TextureDimension::D2,
        &[255, 0, 0, 255],
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    ));
    let downwards = |x, y, z| Transform::from_xyz(x, y, z).looking_to(Vec3::NEG_Y, Vec3::X);
    let probe = (LightProbe::default(), EnvironmentMapLight { intensity: 500.0, ..map });
    let decal = ClusteredDecal { base_color_texture: Some(paint), ..default() };
    let size = Vec3::splat(4.0);
    let mut things = vec![
        ("rect light", set.spawn((lamp, downwards(-4.0, 1.5, -1.0)))),
        ("light probe", set.spawn((probe, Transform::from_xyz(3.0, 0.0, -2.0).with_scale(size)))),
        ("decal", set.spawn((decal, downwards(0.5, 0.0, 3.0).with_scale(size)))),
    ];
    if !set.lab.world().resource::<GlobalClusterSettings>().clustered_decals_are_usable {
        eprintln!("Skipped: Bevy draws no light probes or clustered decals with this driver.");
        things.truncate(1);
    }
    for device in ["GPU", "CPU"] {
        for &(name, thing) in &things {
            set.judge(&format!("{name}, {device} clusters"), (), &showing(thing));
        }
        set.lab.world().resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
    }
}
