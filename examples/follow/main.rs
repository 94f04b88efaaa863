//! A car on a track: a chase camera under any view, with blends, shake and a rail.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{
    Caption, Flags, Parser, ViewFromFlag, demo_app,
    scenery::{Props, track},
    views::{self, NamedViews},
};

const KEYS: &str =
    "Left, Right: blend to another view   D: damping   R: ride the rail   Space: shake";

#[derive(Resource)]
struct Choice {
    views: NamedViews,
    index: usize,
    damped: bool,
    on_rail: bool,
}

fn main() -> AppExit {
    let flags = Flags::parse();
    let chase = ViewSpec::look_at(Vec3::ONE, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.2), 1.0);
    let mut views = vec![("chase".to_owned(), chase)];
    views.extend(views::presets(|view| view.with_height(14.0)));
    let index = flags.pick(&mut views).unwrap_or(0);
    demo_app("follow", KEYS, &flags)
        .insert_resource(Choice { views, index, damped: false, on_rail: false })
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            (track::drive, (read_keys, apply.run_if(resource_changed::<Choice>)).chain()),
        )
        .run()
}

fn setup(mut props: Props, choice: Res<Choice>) {
    let car = track::spawn(&mut props);
    let obstacles = AvoidObstacles::new(props.commands.register_system(hit_solids));
    let camera = PhigsCamera::new(choice.views[choice.index].1);
    let rigs = (Follow::behind(car, 3.0, 2.0), obstacles, Shake::default(), PixelSnap::default());
    props.commands.spawn((camera, rigs, ViewFromFlag));
}

/// Any ray query will do. This one is Bevy's, against the tunnel's meshes.
fn hit_solids(
    In(line): In<Sightline>,
    mut rays: MeshRayCast,
    solids: Query<(), With<track::Solid>>,
) -> Option<f32> {
    let is_solid = |entity| solids.contains(entity);
    let settings = MeshRayCastSettings::default()
        .with_filter(&is_solid)
        .with_visibility(RayCastVisibility::Any);
    rays.cast_ray(line.ray, &settings).first().map(|(_, hit)| hit.distance)
}

fn read_keys(
    keys: Res<ButtonInput<KeyCode>>,
    mut choice: ResMut<Choice>,
    mut shake: Single<&mut Shake>,
) {
    let count = choice.views.len();
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::ArrowRight => choice.index = (choice.index + 1) % count,
            KeyCode::ArrowLeft => choice.index = (choice.index + count - 1) % count,
            KeyCode::KeyD => choice.damped ^= true,
            KeyCode::KeyR => choice.on_rail ^= true,
            KeyCode::Space => shake.kick(1.0),
            _ => {}
        }
    }
}

fn apply(
    mut commands: Commands,
    choice: Res<Choice>,
    camera: Single<Entity, With<PhigsCamera>>,
    car: Single<Entity, With<track::Car>>,
    mut caption: ResMut<Caption>,
    mut current_rig: Local<&'static str>,
) {
    let (name, view) = &choice.views[choice.index];
    let mut camera = commands.entity(*camera);
    if !choice.is_added() {
        camera.insert(Blend::to(*view, 0.8));
    }
    let follow = Follow::behind(*car, 3.0, 2.0);
    let (rig, follow) = match (choice.on_rail, choice.damped) {
        (true, _) => ("on the rail", None),
        (_, true) => ("following, damped", Some(follow.with_damping(0.4).with_look_ahead(0.3))),
        _ => ("following", Some(follow)),
    };
    // A new `Rail` would start again from the beginning.
    if std::mem::replace(&mut *current_rig, rig) != rig {
        let rail = Rail::new(track::centre_line(7.0), 4.0).looping().looking_at(Vec3::ZERO);
        match follow {
            Some(follow) => camera.remove::<Rail>().insert(follow),
            None => camera.remove::<Follow>().insert(rail),
        };
    }
    caption.0 = format!("{name}, {rig}");
}
