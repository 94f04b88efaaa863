//! The player's controls, and the edges of the picture that hold him.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use super::{
    fighter::{self, Action, Blow, Fighter},
    fights::{Progress, Start},
    foes::Foe,
    level::{self, TRENCH, TRENCH_FLOOR, YARD},
    missiles::Missile,
    states::{Rules, Screen},
};

pub const EYES: Vec3 = vec3(0.0, 1.58, 0.0);
pub const HEALTH: u32 = 8;
pub const REACH: f32 = 1.6;
const SPEED: f32 = 4.8;
const JUMP_SPEED: f32 = 8.6;

#[derive(Component, Default)]
pub struct Hero {
    /// How many punches he has landed in a row.
    combo: u32,
}

/// The point that a ball would be thrown at, while the hero is in the yard.
#[derive(Resource, Default)]
pub struct Aim(pub Option<Vec3>);

pub fn plugin(app: &mut App) {
    let confine = (keep_on_screen, climb_out).after(fighter::advance).in_set(Rules::Move);
    app.init_resource::<Aim>()
        .add_systems(OnEnter(Screen::Game), spawn)
        .add_systems(Update, ((aim, walk, attack).chain().in_set(Rules::Decide), confine));
}

pub fn spawn(mut commands: Commands, start: Res<Start>) {
    let pose = Transform::from_xyz(start.x(), 0.0, 0.0).looking_to(Vec3::X, Vec3::Y);
    commands.spawn((Hero::default(), Fighter::new(HEALTH), pose));
}

/// Whether the player looks through the hero's eyes.
pub fn is_first_person(live: &LiveShot, riders: &Query<(), With<FirstPerson>>) -> bool {
    live.shot().is_some_and(|shot| riders.contains(shot))
}

fn aim(cursor: CursorQuery, hero: Single<(Entity, &Transform), With<Hero>>, mut aim: ResMut<Aim>) {
    let (hero, pose) = *hero;
    let hit = || cursor.hit_where(|entity| entity != hero);
    aim.0 = YARD.contains(pose.translation.xz()).then(hit).flatten().map(|hit| hit.point);
}

fn walk(
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(&RigIntent, &LiveShot)>,
    riders: Query<(), With<FirstPerson>>,
    hero: Single<(&mut Fighter, &mut Transform), With<Hero>>,
) {
    let ((intent, live), (mut fighter, mut pose)) = (*camera, hero.into_inner());
    let mut way = intent.movement.with_y(0.0).clamp_length_max(1.0);
    if is_first_person(live, &riders) {
        way = pose.rotation * way;
    } else if way != Vec3::ZERO && fighter.action == Action::Ready {
        pose.look_to(way, Vec3::Y);
    }
    fighter.walk = way
        * match fighter.action {
            Action::Ready => SPEED,
            Action::Strike if !fighter.is_on_ground => SPEED,
            Action::Strike => 0.4 * SPEED,
            _ => 0.0,
        };
    if keys.just_pressed(KeyCode::Space) && fighter.is_on_ground && fighter.health > 0 {
        fighter.velocity.y = JUMP_SPEED;
    }
}

fn attack(
    mut commands: Commands,
    (keys, buttons): (Res<ButtonInput<KeyCode>>, Res<ButtonInput<MouseButton>>),
    (aim, cursor): (Res<Aim>, CursorQuery),
    (live, riders): (Single<&LiveShot>, Query<(), With<FirstPerson>>),
    hero: Single<(&mut Hero, &mut Fighter, &mut Transform)>,
    foes: Query<(Entity, &Fighter, &Transform), (With<Foe>, Without<Hero>)>,
    mut blows: MessageWriter<Blow>,
) {
    let (mut hero, mut fighter, mut pose) = hero.into_inner();
    let clicks = buttons.pressed(MouseButton::Left) || buttons.just_pressed(MouseButton::Left);
    let clicks = clicks && !cursor.is_over_ui();
    let punches = keys.pressed(KeyCode::KeyJ) || keys.just_pressed(KeyCode::KeyJ);
    if fighter.action != Action::Ready || !(clicks || punches) {
        return;
    }
    let (at, turns) = (pose.translation, !is_first_person(&live, &riders));
    if let Some(goal) = aim.0.filter(|_| clicks) {
        commands.spawn(Missile::ball(at + Vec3::Y * 1.3, goal));
        fighter.start(Action::Strike, 0.35);
        if turns {
            pose.look_at(goal.with_y(at.y), Vec3::Y);
        }
        return;
    }

    let within_reach = foes.iter().filter(|(_, foe, _)| foe.health > 0);
    let within_reach = within_reach
        .map(|(foe, _, foe_pose)| (foe, foe_pose.translation - at))
        .filter(|(_, way)| way.xz().length() < REACH && way.y.abs() < 1.5);
    if let Some((_, way)) =
        within_reach.clone().min_by(|a, b| a.1.length().total_cmp(&b.1.length()))
        && turns
    {
        pose.look_to(way.with_y(0.0), Vec3::Y);
    }
    // Every third punch in a row knocks a foe back, and so does one from a jump.
    let is_heavy = hero.combo % 3 == 2 || !fighter.is_on_ground;
    let (damage, speed) = if is_heavy { (2, 13.0) } else { (1, 1.5) };
    let struck = within_reach.filter(|(_, way)| pose.forward().dot(*way) > -0.1);
    let count = blows
        .write_batch(struck.map(|(target, _)| Blow {
            target,
            damage,
            push: pose.forward() * speed,
            respite: 0.0,
        }))
        .count();
    hero.combo = if count > 0 { hero.combo + 1 } else { 0 };
    fighter.start(Action::Strike, if is_heavy { 0.4 } else { 0.24 });
}

fn keep_on_screen(
    time: Res<Time>,
    progress: Option<Res<Progress>>,
    camera: Single<(&PhigsCamera, &PhigsView, &LiveShot)>,
    mut pose: Single<&mut Transform, With<Hero>>,
) {
    let ((street, view, live), at) = (*camera, pose.translation);
    let x = if progress.is_some_and(|progress| progress.is_in_yard()) {
        at.x.max(YARD.min.x + 0.3)
    } else if live.shot().is_none() && !live.is_blending() {
        view.nearest_on_screen(at, 0.5).x
    } else {
        // The street's view goes on following him while a shot is shown, and he stays near it.
        let middle = street.view().matrices().map_or(at.x, |matrices| matrices.center().x);
        at.x.clamp(middle - 6.0, middle + 9.0)
    };
    let most = 2.0 * SPEED * time.delta_secs();
    pose.translation = level::walked(at, Vec3::X * (x - at.x).clamp(-most, most));
}

/// The cable in the trench throws the hero back out.
fn climb_out(hero: Single<(Entity, &mut Transform), With<Hero>>, mut blows: MessageWriter<Blow>) {
    let (hero, mut pose) = hero.into_inner();
    if pose.translation.y <= TRENCH_FLOOR {
        pose.translation = vec3(TRENCH[0] - 1.0, 1.0, pose.translation.z);
        blows.write(Blow::to_hero(hero, Vec3::NEG_X));
    }
}
