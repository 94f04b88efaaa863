//! Walking, lighting lanterns, winning and restarting.

use std::borrow::Cow;

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_phigs::prelude::*;

use super::{
    level::{Level, STOREY, ground},
    route,
};

const SPEED: f32 = 4.5;
/// A lantern is lit from the next tile.
const REACH: f32 = 1.15;

#[derive(Component, Default)]
pub struct Player {
    /// The corners still to pass after a click, last first.
    pub route: Vec<Vec2>,
    pub velocity: Vec3,
    /// The height of the floor that the player is on, or has last left by the stairs.
    pub floor: f32,
}

impl Player {
    /// The tiles of the player's storey.
    fn tiles<'a>(&self, level: &'a Level) -> Cow<'a, Level> {
        if self.floor > 0.0 { Cow::Owned(level.upstairs()) } else { Cow::Borrowed(level) }
    }
}

#[derive(Component)]
pub struct Lantern {
    pub lit: bool,
    starts_lit: bool,
}

#[derive(Resource, Default)]
pub struct Score {
    pub lit: usize,
    pub total: usize,
    pub seconds: f32,
}

impl Score {
    pub fn is_won(&self) -> bool {
        self.lit == self.total
    }
}

/// The rules. What draws the game or follows the player runs after them.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rules;

pub fn plugin(app: &mut App) {
    let restart = restart.run_if(input_just_pressed(KeyCode::KeyR));
    app.init_resource::<Score>().add_systems(PreStartup, spawn).add_systems(
        Update,
        (restart, click, walk, face.run_if(is_overhead), light).chain().in_set(Rules),
    );
}

fn spawn(mut commands: Commands, level: Res<Level>) {
    let at = |tile| (Transform::from_translation(ground(tile)), Visibility::default());
    commands.spawn((Player::default(), at(level.start())));
    for tile in level.find("L*PI") {
        let lit = level.at(tile) == '*';
        commands.spawn((Lantern { lit, starts_lit: lit }, at(tile)));
    }
}

fn restart(
    level: Res<Level>,
    mut score: ResMut<Score>,
    player: Single<(&mut Player, &mut Transform)>,
    mut lanterns: Query<&mut Lantern>,
) {
    let (mut player, mut transform) = player.into_inner();
    (*player, transform.translation, score.seconds) = (default(), ground(level.start()), 0.0);
    for mut lantern in &mut lanterns {
        lantern.lit = lantern.starts_lit;
    }
}

fn click(
    level: Res<Level>,
    mut clicks: MessageReader<RigClick>,
    view: Single<&PhigsView>,
    player: Single<(&mut Player, &Transform)>,
) {
    let click = clicks.read().filter(|click| click.button == MouseButton::Left).last();
    let (mut player, transform) = player.into_inner();
    if let Some(goal) = click.and_then(|click| view.ground_point(click.position, player.floor)) {
        player.route = route::plan(&player.tiles(&level), transform.translation.xz(), goal.xz());
    }
}

fn walk(
    time: Res<Time>,
    level: Res<Level>,
    camera: Single<(&PhigsView, &RigIntent)>,
    player: Single<(&mut Player, &mut Transform)>,
) {
    let ((view, intent), (mut player, mut transform)) = (*camera, player.into_inner());
    let (from, stride) = (transform.translation.xz(), SPEED * time.delta_secs());
    let keys = vec2(intent.movement.x, -intent.movement.z).clamp_length_max(1.0);
    // Whatever the projection, and in the middle of a blend too, "up" walks up the screen.
    let step = if let Some(way) = view.ground_direction(keys) {
        player.route.clear();
        way.xz() * keys.length() * stride
    } else {
        player.route.pop_if(|corner| corner.distance(from) < 0.05);
        player.route.last().map_or(Vec2::ZERO, |corner| (corner - from).clamp_length_max(stride))
    };
    // A player who steps on stairs is taken to their other end.
    let to = if level.stair_height(from).is_some() {
        let (way, other) = if player.floor > 0.0 { (-1.0, 0.0) } else { (1.0, STOREY) };
        let to = from + vec2(way, from.y.round() - from.y).normalize() * stride.min(0.4);
        player.route.clear();
        player.floor = level.stair_height(to).map_or(other, |_| player.floor);
        to
    } else {
        route::walk(&player.tiles(&level), from, step)
    };
    player.velocity = vec3(to.x - from.x, 0.0, to.y - from.y) / time.delta_secs().max(1e-6);
    transform.translation = vec3(to.x, level.stair_height(to).unwrap_or(player.floor), to.y);
}

/// Whether the player is seen from outside, and not looked out of.
pub fn is_overhead(live: Single<&LiveShot>, riders: Query<&FirstPerson>) -> bool {
    live.shot().is_none_or(|shot| !riders.contains(shot))
}

/// First person starts on this heading. From then on the mouse turns the player.
fn face(player: Single<(&Player, &mut Transform)>) {
    let (player, mut transform) = player.into_inner();
    if player.velocity.length() > 0.1 {
        transform.look_to(player.velocity, Vec3::Y);
    }
}

fn light(
    time: Res<Time>,
    mut score: ResMut<Score>,
    player: Single<&Transform, With<Player>>,
    mut lanterns: Query<(&mut Lantern, &Transform)>,
    mut shake: Single<&mut Shake>,
) {
    for (mut lantern, transform) in &mut lanterns {
        if !lantern.lit && transform.translation.distance(player.translation) < REACH {
            lantern.lit = true;
            shake.kick(0.5);
        }
    }
    score.total = lanterns.iter().len();
    score.lit = lanterns.iter().filter(|(lantern, _)| lantern.lit).count();
    if !score.is_won() {
        score.seconds += time.delta_secs();
    }
}
