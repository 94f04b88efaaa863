//! The village at dusk.

use bevy::{
    light::{NotShadowCaster, VolumetricFog, VolumetricLight},
    post_process::bloom::Bloom,
    prelude::*,
};
use bevy_phigs::prelude::*;
use phigs_demo::scenery::{GLASS, GRASS, LEAVES, Props, SAND, STONE, TILES, TIMBER};

use super::{
    inn,
    level::{Level, ground},
    rules::{Lantern, Player, Rules, is_overhead},
    stairs,
};

const FLAME: Color = Color::srgb(1.0, 0.68, 0.32);
const IRON: Color = Color::srgb(0.13, 0.12, 0.14);
const SLATE: Color = Color::srgb(0.33, 0.4, 0.55);
/// The middle of a lantern's glass.
pub const LAMP: Vec3 = vec3(0.0, 1.15, 0.0);

/// A lantern's glass, which has its light and its own material.
#[derive(Component)]
struct Lamp(f32);

pub fn plugin(app: &mut App) {
    let ambient =
        GlobalAmbientLight { color: Color::srgb(0.62, 0.72, 1.0), brightness: 380.0, ..default() };
    app.insert_resource(ClearColor(Color::srgb(0.2, 0.17, 0.33)))
        .insert_resource(ambient)
        .add_systems(Startup, (build, mark_occluders, furnish).chain())
        .add_systems(Update, (glow, mark_goal.run_if(is_overhead)).after(Rules));
}

fn build(mut props: Props, level: Res<Level>) {
    let color = Color::srgb(1.0, 0.72, 0.55);
    props.commands.spawn((
        DirectionalLight { color, illuminance: 1500.0, shadow_maps_enabled: true, ..default() },
        VolumetricLight,
        Transform::from_xyz(-5.0, 2.2, 2.4).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    let far = ground(level.size());
    props.block(vec3(-300.0, -1.0, -300.0), far + vec3(300.0, -0.05, 300.0), LEAVES);
    props.block(vec3(-0.5, -0.1, -0.5), far - vec3(0.5, 0.0, 0.5), GRASS);

    for tile in level.find("=~T+#AP@") {
        let (at, variety) = (ground(tile), (tile.x * 7 + tile.y * 13) % 3);
        let vary = |color: Color| color.darker(variety as f32 * 0.025);
        let mut slab = |half: f32, height: f32, color| {
            props.block(at - vec3(half, 0.0, half), at + vec3(half, height, half), color);
        };
        match level.at(tile) {
            '=' | 'A' | '@' => slab(0.47, 0.03, vary(SAND)),
            '~' => slab(0.5, 0.02, GLASS),
            '+' => slab(0.5, 0.6, vary(LEAVES)),
            'T' => props.tree(at, 2.0 + variety as f32 * 0.35),
            'P' => {
                for corner in [Vec2::ONE, Vec2::NEG_ONE, vec2(1.0, -1.0), vec2(-1.0, 1.0)] {
                    let foot = at + vec3(corner.x, 0.0, corner.y) * 1.45;
                    props.block(foot - vec3(0.05, 0.0, 0.05), foot + vec3(0.05, 2.1, 0.05), TIMBER);
                }
            }
            _ => {}
        }
        if let Some(masonry) = level.masonry(tile) {
            let (min, max) = (Vec3::from(masonry.min), Vec3::from(masonry.max));
            if level.at(tile) == 'P' {
                for plank in 0..6 {
                    let from = min + Vec3::X * plank as f32 * 0.5;
                    props.block(
                        from,
                        max.with_x(from.x + 0.5),
                        TILES.darker((plank % 2) as f32 * 0.05),
                    );
                }
            } else {
                props.block(min, max.with_y(max.y - 0.1), vary(STONE));
                props.block(min.with_y(max.y - 0.1), max, vary(SLATE));
            }
        }
    }
    for (house, roof) in level.houses().zip([TILES, SLATE].into_iter().cycle()) {
        let (min, max) = (Vec3::from(house.min), Vec3::from(house.max));
        if level.has(&house, "S") {
            stairs::build(&mut props, &level, house, roof);
        } else if level.has(&house, "D_I") {
            inn::build(&mut props, &level, house, roof);
        } else {
            props.cottage(min, max, roof);
        }
        let porch = vec3(min.midpoint(max).x, 1.3, max.z + 0.5);
        props.commands.spawn((flame(9_000.0, 3.0), Transform::from_translation(porch)));
    }
}

/// Whatever has been built so far, and stands above the ground.
fn mark_occluders(mut commands: Commands, meshes: Query<(Entity, &Transform), With<Mesh3d>>) {
    for (mesh, _) in meshes.iter().filter(|(_, place)| place.translation.y > 0.35) {
        commands.entity(mesh).insert(Occluder);
    }
}

/// Bevy's light shafts do not work in the small viewport of pixel art. A machine with no GPU has
/// had its `Bloom` taken off, and is spared these too.
pub fn switch_shafts(
    mut commands: Commands,
    camera: Single<(Entity, Has<PixelArt>, Has<VolumetricFog>), With<Bloom>>,
) {
    let shafts = VolumetricFog { ambient_intensity: 0.0, step_count: 48, ..default() };
    match *camera {
        (camera, false, false) => _ = commands.entity(camera).insert(shafts),
        (camera, true, true) => _ = commands.entity(camera).remove::<VolumetricFog>(),
        _ => {}
    }
}

pub fn flame(intensity: f32, range: f32) -> PointLight {
    PointLight { color: FLAME, intensity, range, ..default() }
}

/// Gives a body to what the rules have spawned.
fn furnish(
    mut props: Props,
    lanterns: Query<Entity, With<Lantern>>,
    player: Single<Entity, With<Player>>,
    camera: Single<Entity, With<PhigsCamera>>,
    mut gizmos: ResMut<GizmoConfigStore>,
) {
    props.commands.entity(*camera).insert(Bloom::NATURAL);
    props.commands.spawn((
        flame(20_000.0, 4.5),
        Transform::from_xyz(0.0, 2.3, -0.8),
        ChildOf(*player),
    ));
    gizmos.config_mut::<DefaultGizmoConfigGroup>().0.depth_bias = -1.0;
    let glass = props.meshes.add(Cuboid::new(0.3, 0.34, 0.3));
    for lantern in &lanterns {
        props.block(vec3(-0.05, 0.0, -0.05), vec3(0.05, 0.95, 0.05), IRON).insert(ChildOf(lantern));
        props
            .block(vec3(-0.17, 0.92, -0.17), vec3(0.17, 0.98, 0.17), IRON)
            .insert(ChildOf(lantern));
        props
            .shape(Cone { radius: 0.16, height: 0.14 }, LAMP + Vec3::Y * 0.24, IRON)
            .insert(ChildOf(lantern));
        let material = MeshMaterial3d(props.materials.add(Color::srgb(0.75, 0.85, 0.95)));
        let body =
            (Mesh3d(glass.clone()), material, NotShadowCaster, Transform::from_translation(LAMP));
        props.commands.spawn((Lamp(-1.0), body, flame(0.0, 6.0), ChildOf(lantern)));
    }
}

/// Lamps fade up and down, and flicker.
fn glow(
    time: Res<Time>,
    lanterns: Query<(&Lantern, &Transform)>,
    mut lamps: Query<(&mut Lamp, &mut PointLight, &MeshMaterial3d<StandardMaterial>, &ChildOf)>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) -> Result {
    for (mut lamp, mut light, material, parent) in &mut lamps {
        let (lantern, transform) = lanterns.get(parent.parent())?;
        let wanted = f32::from(lantern.lit);
        let step = if lamp.is_added() { 2.0 } else { 3.0 * time.delta_secs() };
        if lamp.0 != wanted {
            lamp.0 = wanted.clamp(lamp.0 - step, lamp.0 + step);
            let cold = LinearRgba::rgb(0.1, 0.2, 0.35);
            materials.get_mut(material).ok_or("a lamp has lost its material")?.emissive =
                cold.mix(&(FLAME.to_linear() * 14.0), lamp.0);
        }
        let flicker =
            1.0 + 0.06 * (time.elapsed_secs() * 9.0 + transform.translation.x * 5.0).sin();
        light.intensity = 110_000.0 * lamp.0 * flicker;
    }
    Ok(())
}

/// A ring where a click leads. It shows through walls.
fn mark_goal(player: Single<&Player>, mut gizmos: Gizmos) {
    if let Some(goal) = player.route.first() {
        let flat = Isometry3d::new(
            vec3(goal.x, player.floor, goal.y),
            Quat::from_rotation_arc(Vec3::Z, Vec3::Y),
        );
        gizmos.circle(flat, 0.38, FLAME.with_alpha(0.5));
    }
}
