//! The main world's time for many cameras, in a scene with nothing else.

use bevy::{camera::visibility::NoCpuCulling, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::Offscreen;

use crate::{app, compare};

const STEP: Vec3 = vec3(0.01, 0.0, 0.004);

/// What the hand-written follow system knows: its target, and where that last was.
#[derive(Component)]
struct Chase(Entity, Vec3);

#[derive(Component)]
struct Target;

/// Bevy tests every camera against every other, which would hide the plugin's own work. So all the
/// cameras have `NoCpuCulling`.
pub fn run() {
    let orthographic = || Projection::Orthographic(OrthographicProjection::default_3d());
    let stock = || (Camera3d::default(), orthographic(), NoCpuCulling);
    let phigs = || (PhigsCamera::new(ViewSpec::cavalier()), NoCpuCulling);
    let case = |name: &str, target, pairs, apps| {
        drop(compare(name, target, pairs, apps, main_world));
    };

    let still = [crowd(false, 1000, stock, || {}), crowd(true, 1000, phigs, || {})];
    case("1,000 still", 1.05, 500, still);
    let moved = |count| crowd(false, count, stock, move_all::<Camera>);
    let carried = |count| crowd(true, count, phigs, move_all::<Camera>);
    case("1,000 moved by Transform", 1.25, 500, [moved(1000), carried(1000)]);
    let edited = crowd(true, 1000, phigs, move_views);
    case("1,000 moved by their views", 1.25, 500, [moved(1000), edited]);
    case("1,000 and 10,000 stock cameras", 12.0, 16, [1000, 10_000].map(moved));
    case("1,000 and 10,000 PhigsCameras", 12.0, 16, [1000, 10_000].map(carried));

    for (name, view) in [
        ("1,000 followers, cavalier", ViewSpec::cavalier()),
        ("1,000 followers, perspective", ViewSpec::three_point()),
    ] {
        let mut apps =
            [false, true].map(|with_plugin| crowd(with_plugin, 0, || (), move_all::<Target>));
        apps[0].app.add_systems(Update, chase.after(move_all::<Target>));
        for _ in 0..1000 {
            let [by_hand, by_rig] = apps.each_mut().map(|offscreen| offscreen.app.world_mut());
            let target = by_hand.spawn((Target, Transform::default())).id();
            by_hand.spawn((Camera3d::default(), Chase(target, Vec3::Z), NoCpuCulling));
            let target = by_rig.spawn((Target, Transform::default())).id();
            by_rig.spawn((PhigsCamera::new(view), Follow::behind(target, 3.0, 2.0), NoCpuCulling));
        }
        case(name, 1.5, 500, apps);
    }
}

pub fn main_world(offscreen: &mut Offscreen) {
    offscreen.app.main_mut().update();
}

fn crowd<B: Bundle, M>(
    with_plugin: bool,
    count: usize,
    camera: impl Fn() -> B,
    each_frame: impl IntoSystem<(), (), M>,
) -> Offscreen {
    let mut offscreen = app(uvec2(320, 240), with_plugin);
    // The renderer sets up light clustering in its first frame.
    offscreen.frame();
    offscreen.app.add_systems(Update, IntoSystem::into_system(each_frame));
    for _ in 0..count {
        offscreen.app.world_mut().spawn(camera());
    }
    offscreen
}

fn move_all<C: Component>(mut transforms: Query<&mut Transform, With<C>>) {
    for mut transform in &mut transforms {
        transform.translation += STEP;
    }
}

fn move_views(mut cameras: Query<&mut PhigsCamera>) {
    for mut camera in &mut cameras {
        camera.edit(|view| view.translated(STEP));
    }
}

fn chase(
    mut cameras: Query<(&mut Transform, &mut Chase)>,
    targets: Query<&Transform, Without<Chase>>,
) {
    for (mut transform, mut chase) in &mut cameras {
        let Ok(target) = targets.get(chase.0) else { continue };
        let heading = (target.translation - chase.1).with_y(0.0).normalize_or(Vec3::NEG_Z);
        chase.1 = target.translation;
        *transform = Transform::from_translation(chase.1 - heading * 3.0 + Vec3::Y * 2.0)
            .looking_at(chase.1, Vec3::Y);
    }
}
