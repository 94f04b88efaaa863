//! The looks of the fighters and of what they throw, all made of boxes.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::scenery::Props;

use super::{
    fighter::{Action, Fighter},
    fights::Coffee,
    foes::Foe,
    hero::{Aim, Hero, is_first_person},
    missiles::{Missile, Shockwave},
    scenery::glowing,
    states::{Play, Rules},
};

const DARK: Color = Color::srgb(0.08, 0.08, 0.11);
const SKIN: Color = Color::srgb(0.93, 0.7, 0.54);
const DANGER: Color = Color::srgb(1.0, 0.25, 0.3);

/// A part of a fighter that turns about its origin.
#[derive(Component)]
struct Joint {
    owner: Entity,
    kind: JointKind,
}

/// An arm or a leg has its side: −1 on the left and 1 on the right.
#[derive(Clone, Copy)]
enum JointKind {
    Body,
    Arm(f32),
    Leg(f32),
    Rotor,
}

/// The ring that shows where a ball will go.
#[derive(Component)]
struct Sight;

pub fn plugin(app: &mut App) {
    let dress = (dress_fighters, dress_things, (animate, place_sight)).chain();
    app.add_systems(Startup, spawn_sight).add_systems(Update, dress.after(Rules::Judge));
}

fn part(props: &mut Props, parent: Entity, middle: Vec3, size: Vec3, color: Color) {
    props.block(middle - size / 2.0, middle + size / 2.0, color).insert(ChildOf(parent));
}

fn joint(props: &mut Props, parent: Entity, joint: Joint, pose: Transform) -> Entity {
    props.commands.spawn((joint, pose, Visibility::default(), ChildOf(parent))).id()
}

fn dress_fighters(mut props: Props, fighters: Query<(Entity, Option<&Foe>), Added<Fighter>>) {
    for (owner, foe) in &fighters {
        let scale = Transform::from_scale(Vec3::splat(foe.map_or(1.0, |foe| foe.scale())));
        let body = joint(&mut props, owner, Joint { owner, kind: JointKind::Body }, scale);
        let [coat, trousers, hair] = match foe {
            None => [[255, 205, 60], [60, 100, 190], [110, 55, 30]],
            Some(Foe::Thug) => [[150, 80, 200], [50, 50, 70], [30, 25, 35]],
            Some(Foe::Runner) => [[60, 200, 140], [40, 70, 70], [255, 90, 160]],
            Some(Foe::Bruiser) => [[205, 70, 55], [70, 55, 45], [60, 60, 60]],
            Some(Foe::Boss) => [[235, 235, 245], [225, 225, 235], [140, 30, 50]],
            Some(Foe::Drone) => {
                drone(&mut props, owner, body);
                continue;
            }
        }
        .map(|[red, green, blue]| Color::srgb_u8(red, green, blue));
        let props = &mut props;
        part(props, body, Vec3::Y * 1.04, vec3(0.56, 0.62, 0.36), coat);
        part(props, body, Vec3::Y * 0.75, vec3(0.58, 0.09, 0.38), DARK);
        part(props, body, Vec3::Y * 1.57, Vec3::splat(0.42), SKIN);
        part(props, body, vec3(0.0, 1.79, -0.03), vec3(0.46, 0.14, 0.52), hair);
        part(props, body, vec3(0.0, 1.62, 0.16), vec3(0.46, 0.3, 0.14), hair);
        if foe.is_some() {
            part(props, body, vec3(0.0, 1.62, -0.12), vec3(0.45, 0.09, 0.22), DARK);
        }
        for side in [-1.0, 1.0] {
            part(props, body, vec3(0.15 * side, 1.61, -0.18), vec3(0.13, 0.08, 0.07), DARK);
            let shoulder = Transform::from_xyz(0.37 * side, 1.27, 0.0);
            let arm = joint(props, body, Joint { owner, kind: JointKind::Arm(side) }, shoulder);
            part(props, arm, Vec3::NEG_Y * 0.22, vec3(0.17, 0.54, 0.19), coat);
            part(
                props,
                arm,
                Vec3::NEG_Y * 0.58,
                Vec3::splat(0.21),
                if foe.is_none() { DANGER } else { SKIN },
            );
            let hip = Transform::from_xyz(0.15 * side, 0.72, 0.0);
            let leg = joint(props, body, Joint { owner, kind: JointKind::Leg(side) }, hip);
            part(props, leg, Vec3::NEG_Y * 0.3, vec3(0.23, 0.6, 0.25), trousers);
            part(props, leg, vec3(0.0, -0.66, -0.05), vec3(0.25, 0.12, 0.37), DARK);
        }
    }
}

fn drone(props: &mut Props, owner: Entity, body: Entity) {
    let steel = Color::srgb(0.62, 0.68, 0.78);
    part(props, body, Vec3::Y * 0.2, vec3(0.7, 0.4, 0.7), steel);
    part(props, body, Vec3::Y * 0.36, vec3(1.4, 0.07, 0.12), DARK);
    glowing(props, vec3(-0.37, 0.1, -0.37), vec3(0.37, 0.2, 0.37), DANGER).insert(ChildOf(body));
    for side in [-0.65, 0.65] {
        let hub = Transform::from_xyz(side, 0.45, 0.0);
        let rotor = joint(props, body, Joint { owner, kind: JointKind::Rotor }, hub);
        part(props, rotor, Vec3::ZERO, vec3(0.7, 0.03, 0.1), steel);
    }
}

fn dress_things(
    mut props: Props,
    missiles: Query<(Entity, &Missile), Added<Missile>>,
    waves: Query<Entity, Added<Shockwave>>,
    cups: Query<Entity, Added<Coffee>>,
) {
    for (entity, missile) in &missiles {
        let (half, color) = if missile.is_heros { (0.12, Color::WHITE) } else { (0.17, DANGER) };
        glowing(&mut props, Vec3::splat(-half), Vec3::splat(half), color)
            .insert((ChildOf(entity), Pickable::IGNORE));
    }
    for wave in &waves {
        let look = ring(&mut props, 0.95, 1.0, DANGER);
        props.commands.spawn((look, Transform::from_xyz(0.0, 0.1, 0.0), ChildOf(wave)));
    }
    for cup in &cups {
        glowing(&mut props, vec3(-0.17, 0.0, -0.17), vec3(0.17, 0.48, 0.17), Color::WHITE)
            .insert(ChildOf(cup));
        part(&mut props, cup, Vec3::Y * 0.24, vec3(0.37, 0.18, 0.37), Color::srgb(0.2, 0.7, 0.4));
        part(&mut props, cup, Vec3::Y * 0.5, vec3(0.4, 0.06, 0.4), Color::srgb(0.45, 0.25, 0.12));
    }
}

/// A level ring that the cursor looks through.
fn ring(props: &mut Props, inner: f32, outer: f32, base_color: Color) -> impl Bundle + use<> {
    let mesh =
        props.meshes.add(Torus::new(inner, outer).mesh().minor_resolution(4).major_resolution(40));
    let material = props.materials.add(StandardMaterial { base_color, unlit: true, ..default() });
    (Mesh3d(mesh), MeshMaterial3d(material), Pickable::IGNORE)
}

fn spawn_sight(mut props: Props) {
    let look = ring(&mut props, 0.2, 0.3, Color::srgb(0.5, 1.0, 0.9));
    props.commands.spawn((Sight, look, Visibility::Hidden));
}

fn place_sight(
    aim: Res<Aim>,
    play: Option<Res<State<Play>>>,
    sight: Single<(&mut Transform, &mut Visibility), With<Sight>>,
) {
    let (mut pose, mut visibility) = sight.into_inner();
    let point = aim.0.filter(|_| play.is_some_and(|play| **play == Play::Running));
    pose.translation = point.unwrap_or_default();
    visibility.set_if_neq(if point.is_some() { Visibility::Inherited } else { Visibility::Hidden });
}

fn animate(
    time: Res<Time>,
    joints: Query<(&Joint, &mut Transform)>,
    fighters: Query<(&Fighter, Has<Hero>)>,
    (live, riders): (Single<&LiveShot>, Query<(), With<FirstPerson>>),
) {
    // In first person the hero holds his gloves high enough to be seen.
    let heros_guard = if is_first_person(&live, &riders) { 1.45 } else { 0.75 };
    for (joint, mut pose) in joints {
        let Ok((fighter, is_hero)) = fighters.get(joint.owner) else { continue };
        let phase = time.elapsed_secs() * 11.0 + joint.owner.index_u32() as f32;
        let stride = phase.sin() * (fighter.walk.length() / 4.0).min(0.8);
        // A positive angle swings an arm or a leg forwards, and leans the body back.
        let angle = match (joint.kind, fighter.action) {
            (JointKind::Rotor, _) => {
                pose.rotation = Quat::from_rotation_y(3.0 * phase);
                continue;
            }
            (JointKind::Body, Action::Down) => FRAC_PI_2,
            (JointKind::Body, _) if is_hero => 0.0,
            (JointKind::Body, Action::Reel) => 0.4,
            (JointKind::Body, Action::WindUp) => 0.22 + 0.05 * (4.0 * phase).sin(),
            (JointKind::Body, Action::Strike) => -0.25,
            (JointKind::Body, _) => 0.0,
            (JointKind::Arm(_), Action::WindUp | Action::Down) => 0.95 * PI,
            (JointKind::Arm(side), Action::Strike) if side > 0.0 && fighter.busy > 0.1 => {
                1.1 * FRAC_PI_2
            }
            (JointKind::Arm(side), _) if is_hero => heros_guard + 0.3 * side * stride,
            (JointKind::Arm(side), _) => 0.75 + 0.6 * side * stride,
            (JointKind::Leg(side), _) if !fighter.is_on_ground => 0.3 + 0.7 * side,
            (JointKind::Leg(side), _) => -side * stride,
        };
        pose.rotation.smooth_nudge(&Quat::from_rotation_x(angle), 25.0, time.delta_secs());
    }
}
