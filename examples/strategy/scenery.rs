//! The hills, and what stands on them.

use bevy::{camera::visibility::RenderLayers, mesh::VertexAttributeValues, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::scenery::{GLASS, GRASS, LEAVES, PLASTER, Props, SAND, STONE, TILES};

use super::{MAP, minimap, orders::Unit};

/// The land is in square tiles of this side, so that a ray tries few triangles.
const TILE: f32 = 16.0;
const WATER: f32 = -1.2;
/// The place, radius and height of each hill. The last is a lake.
const HILLS: [(Vec2, f32, f32); 7] = [
    (vec2(-13.0, -9.0), 8.0, 6.5),
    (vec2(6.0, -19.0), 7.0, 4.5),
    (vec2(30.0, -28.0), 11.0, 9.0),
    (vec2(-30.0, 24.0), 10.0, 7.5),
    (vec2(-32.0, -32.0), 8.0, 5.0),
    (vec2(12.0, 34.0), 8.0, 4.0),
    (vec2(19.0, 6.0), 9.0, -3.5),
];

pub fn on_ground(at: Vec2) -> Vec3 {
    let hills = HILLS.iter().map(|&(top, radius, height)| {
        height * (-(at - top).length_squared() / radius.powi(2)).exp()
    });
    let ripple = 0.35 * (at.x * 0.31).sin() * (at.y * 0.27 + 1.0).sin();
    vec3(at.x, hills.sum::<f32>() + ripple, at.y)
}

pub fn plugin(app: &mut App) {
    app.add_systems(PreStartup, spawn);
}

fn spawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
    let tiles = (MAP.size() / TILE).as_ivec2();
    for index in 0..tiles.element_product() {
        let middle = MAP.min + (ivec2(index % tiles.x, index / tiles.x).as_vec2() + 0.5) * TILE;
        let layers = RenderLayers::from_layers(&[0, minimap::LAYER]);
        commands.spawn((Terrain, Mesh3d(meshes.add(tile(middle))), layers, Visibility::default()));
    }
    for index in 0..18 {
        let at =
            ivec2(index % 3 - 1 + index / 9 * 2, index / 3 + index / 9 * 2 - 4).as_vec2() * 1.8;
        commands.spawn((
            Unit::default(),
            Transform::from_translation(on_ground(at)),
            Visibility::default(),
        ));
    }
}

/// Flat-shaded, and coloured by height.
fn tile(middle: Vec2) -> Mesh {
    let mut mesh = Plane3d::default().mesh().size(TILE, TILE).subdivisions(11).build();
    if let Some(VertexAttributeValues::Float32x3(points)) =
        mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    {
        points.iter_mut().for_each(|p| *p = on_ground(middle + vec2(p[0], p[2])).to_array());
    }
    let mesh = mesh.with_duplicated_vertices().with_computed_flat_normals();
    let points = mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|points| points.as_float3());
    let colors = points.unwrap_or_default().chunks(3).flat_map(|face| {
        let height = face.iter().map(|point| point[1]).sum::<f32>() / 3.0;
        let color = match height {
            ..-0.7 => SAND,
            ..3.5 => GRASS.mix(&LEAVES, (height + 0.7) / 7.0),
            ..7.0 => STONE.mix(&GRASS, (5.0 - height).max(0.0) / 3.0),
            _ => Color::srgb(0.93, 0.95, 0.97),
        };
        [color.to_linear().to_f32_array(); 3]
    });
    let colors: Vec<_> = colors.collect();
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
}

/// Paints the land, and adds what is only there to be seen.
pub fn spawn_props(
    mut props: Props,
    land: Query<Entity, With<Terrain>>,
    units: Query<Entity, With<Unit>>,
) {
    let both = RenderLayers::from_layers(&[0, minimap::LAYER]);
    let sun = |shadow_maps_enabled| {
        let light = DirectionalLight { illuminance: 4500.0, shadow_maps_enabled, ..default() };
        (light, Transform::from_xyz(-3.0, 4.5, 3.5).looking_at(Vec3::ZERO, Vec3::Y))
    };
    if cfg!(target_arch = "wasm32") {
        // WebGL2 has room for one.
        props.commands.spawn((sun(true), both.clone()));
    } else {
        props.commands.spawn(sun(true));
        props.commands.spawn((sun(false), RenderLayers::layer(minimap::LAYER)));
    }
    let matte = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.1, ..default() };
    let matte = props.materials.add(matte);
    for tile in &land {
        props.commands.entity(tile).insert(MeshMaterial3d(matte.clone()));
    }
    let (min, max) = (vec3(MAP.min.x, -7.0, MAP.min.y), vec3(MAP.max.x, WATER, MAP.max.y));
    props.block(min, max, GLASS).insert(both);
    let frame =
        props.block(min - 9.0, (max + 9.0).with_y(-8.0), Color::srgb(0.05, 0.06, 0.09)).id();
    props.commands.entity(frame).insert(RenderLayers::layer(minimap::LAYER));

    for index in 0..110 {
        // Steps of these two irrational sizes spread points evenly, with no pattern to be seen.
        let at = MAP.min
            + 2.0
            + (vec2(0.754_877_7, 0.569_840_3) * index as f32).fract() * (MAP.size() - 4.0);
        let foot = on_ground(at);
        if (-0.4..3.5).contains(&foot.y) && at.length() > 11.0 {
            props.tree(foot - Vec3::Y * 0.1, 2.6 + (index % 4) as f32 * 0.45);
        }
    }
    for at in [vec2(-7.0, 5.0), vec2(-5.0, 10.0), vec2(7.0, -7.0)] {
        let foot = on_ground(at);
        props.cottage(foot - vec3(1.3, 0.4, 1.3), foot + vec3(1.3, 1.7, 1.3), TILES);
    }
    for unit in &units {
        let coat = Color::srgb(0.2, 0.35, 0.8);
        props.block(vec3(-0.35, -0.1, -0.25), vec3(0.35, 1.05, 0.25), coat).insert(ChildOf(unit));
        props
            .block(vec3(-0.22, 1.05, -0.22), vec3(0.22, 1.45, 0.22), PLASTER)
            .insert(ChildOf(unit));
        props.block(vec3(-0.27, 1.4, -0.36), vec3(0.27, 1.58, 0.27), STONE).insert(ChildOf(unit));
    }
}
