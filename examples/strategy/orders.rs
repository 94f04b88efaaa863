//! Selecting units, and sending them somewhere.

use std::f32::consts::{FRAC_PI_2, GOLDEN_RATIO, TAU};

// Bevy 0.20 has this in its prelude.
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::prelude::*;
use bevy_phigs::prelude::*;

use super::{MAP, MainCamera, scenery::on_ground};

const SPEED: f32 = 6.0;
const GOLD: Color = Color::srgb(1.0, 0.86, 0.3);

#[derive(Component, Default)]
pub struct Unit {
    pub selected: bool,
    pub goal: Option<Vec2>,
}

/// The rectangle that is drawn while the player drags one out.
#[derive(Component)]
struct Marquee;

pub fn plugin(app: &mut App) {
    let node = Node { position_type: PositionType::Absolute, border: px(1).into(), ..default() };
    let look = (BorderColor::all(GOLD), BackgroundColor(GOLD.with_alpha(0.12)));
    app.world_mut().spawn((Marquee, node, look, Pickable::IGNORE, Visibility::Hidden));
    app.add_systems(Update, ((select, order, march).chain(), show_marquee));
}

/// A click is a box of no size, so one test serves both.
fn select(
    mut clicks: MessageReader<RigClick>,
    camera: Single<(Entity, &PhigsView, &RigIntent), With<MainCamera>>,
    units: Query<(&mut Unit, &Transform)>,
) {
    let (camera, view, intent) = *camera;
    let clicks = clicks.read().filter(|c| c.camera == camera && c.button == MouseButton::Left);
    let click = clicks.last().map(|click| Rect::from_center_size(click.position, Vec2::ZERO));
    let Some(inside) = intent.selection.or(click).and_then(|rect| view.screen_box(rect)) else {
        return;
    };
    for (mut unit, transform) in units {
        let body = Aabb3d::new(transform.translation + Vec3::Y * 0.8, vec3(0.45, 0.8, 0.45));
        unit.selected = inside.touches(body);
    }
}

/// A right drag turns the view and a right click gives an order, on either camera.
fn order(
    mut clicks: MessageReader<RigClick>,
    cameras: Query<(&Camera, &GlobalTransform)>,
    mut rays: MeshRayCast,
    land: Query<(), With<Terrain>>,
    mut units: Query<&mut Unit>,
) -> Result {
    for click in clicks.read().filter(|click| click.button == MouseButton::Right) {
        let (camera, pose) = cameras.get(click.camera)?;
        let is_land = |entity| land.contains(entity);
        let settings = MeshRayCastSettings::default().with_filter(&is_land);
        let ray = camera.viewport_to_world(pose, click.position)?;
        let hits = rays.cast_ray(ray, &settings.with_visibility(RayCastVisibility::Any));
        let Some((_, hit)) = hits.first() else { continue };
        // They stand round the spot like the seeds of a sunflower.
        for (index, mut unit) in units.iter_mut().filter(|unit| unit.selected).enumerate() {
            let seed = Vec2::from_angle(index as f32 * TAU / GOLDEN_RATIO) * (index as f32).sqrt();
            unit.goal = Some((hit.point.xz() + seed).clamp(MAP.min + 1.0, MAP.max - 1.0));
        }
    }
    Ok(())
}

fn march(time: Res<Time>, units: Query<(&mut Unit, &mut Transform)>) {
    for (mut unit, mut transform) in units {
        let Some(goal) = unit.goal else { continue };
        let (from, stride) = (transform.translation.xz(), SPEED * time.delta_secs());
        transform.translation = on_ground(from.move_towards(goal, stride));
        transform.look_to(vec3(goal.x - from.x, 0.0, goal.y - from.y), Vec3::Y);
        unit.goal = Some(goal).filter(|goal| goal.distance(from) > stride);
    }
}

fn show_marquee(
    intent: Single<&RigIntent, With<MainCamera>>,
    marquee: Single<(&mut Node, &mut Visibility), With<Marquee>>,
) {
    let (mut node, mut visibility) = marquee.into_inner();
    visibility.set_if_neq(intent.selection.map_or(Visibility::Hidden, |_| Visibility::Visible));
    if let Some(rect) = intent.selection {
        (node.left, node.top) = (px(rect.min.x), px(rect.min.y));
        (node.width, node.height) = (px(rect.width()), px(rect.height()));
    }
}

/// A ring under each selected unit, and a small one where it is going.
pub fn draw(mut gizmos: Gizmos, units: Query<(&Unit, &Transform)>) {
    let mut ring = |at: Vec3, radius| {
        gizmos.circle(
            Isometry3d::new(at + Vec3::Y * 0.25, Quat::from_rotation_x(FRAC_PI_2)),
            radius,
            GOLD,
        );
    };
    for (unit, transform) in units.iter().filter(|(unit, _)| unit.selected) {
        ring(transform.translation, 0.7);
        unit.goal.into_iter().for_each(|goal| ring(on_ground(goal), 0.2));
    }
}
