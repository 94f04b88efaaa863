//! Surfaces from formulas, with grid lines on them.

use std::f32::consts::TAU;

use bevy::{
    asset::RenderAssetUsages,
    light::NotShadowCaster,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use super::{GLASS, Props, TILES};

/// The graph of z = f(x, y), with z up.
pub fn spawn_ripple(props: &mut Props) -> Entity {
    let f = |x: f32, y: f32| 2.5 * (1.6 * x.hypot(y)).cos() / (1.0 + 0.25 * (x * x + y * y));
    spawn(props, "surface", uvec2(32, 32), GLASS, |at| {
        let Vec2 { x, y } = at * 12.0 - 6.0;
        vec3(x, f(x, y), -y)
    })
}

/// A torus, from its two angles.
pub fn spawn_torus(props: &mut Props) -> Entity {
    spawn(props, "torus", uvec2(32, 16), TILES, |at| {
        let [around, across] = (at * TAU).to_array().map(Vec2::from_angle);
        vec3(around.x, 0.0, -around.y) * (3.0 + 1.2 * across.x) + Vec3::Y * 1.2 * across.y
    })
}

/// `point` maps the unit square. The lines are edges of the mesh, so it cannot hide them wrongly.
fn spawn(
    props: &mut Props,
    name: &'static str,
    cells: UVec2,
    color: Color,
    point: impl Fn(Vec2) -> Vec3,
) -> Entity {
    const FINE: u32 = 3;
    let steps = cells * FINE;
    let row = steps.x + 1;
    let grid = |size: UVec2| (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec2(x, y)));
    let positions: Vec<Vec3> =
        grid(steps + 1).map(|at| point(at.as_vec2() / steps.as_vec2())).collect();
    let mesh = |topology, indices: Vec<u32>| {
        Mesh::new(topology, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions.clone())
            .with_inserted_indices(Indices::U32(indices))
    };
    let index = |at: UVec2| at.y * row + at.x;
    let triangles =
        grid(steps).map(index).flat_map(|i| [i, i + 1, i + row + 1, i, i + row + 1, i + row]);
    let along =
        grid(steps + UVec2::Y).filter(|at| at.y % FINE == 0).map(index).flat_map(|i| [i, i + 1]);
    let across =
        grid(steps + UVec2::X).filter(|at| at.x % FINE == 0).map(index).flat_map(|i| [i, i + row]);

    let skin =
        mesh(PrimitiveTopology::TriangleList, triangles.collect()).with_computed_smooth_normals();
    let root = props.sheet(skin, color).insert(Name::new(name)).id();
    let lines =
        Mesh3d(props.meshes.add(mesh(PrimitiveTopology::LineList, along.chain(across).collect())));
    let ink = MeshMaterial3d(props.materials.add(StandardMaterial {
        base_color: Color::BLACK,
        unlit: true,
        ..default()
    }));
    props.commands.spawn((lines, ink, NotShadowCaster, ChildOf(root)));
    root
}
