//! What the hero and the foes have in common: walking, falling, striking and being struck.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use super::{
    level,
    states::{Rules, Screen},
};

const GRAVITY: f32 = 24.0;
/// How fast a push dies away, as a share of it in a second.
const FRICTION: f32 = 7.0;

#[derive(Component)]
#[require(BlobShadow, DespawnOnExit::<Screen>(Screen::Game))]
pub struct Fighter {
    pub health: u32,
    pub most_health: u32,
    /// The velocity that he wants in this frame.
    pub walk: Vec3,
    /// His velocity from jumps and blows.
    pub velocity: Vec3,
    pub is_on_ground: bool,
    /// The height that he hovers at, if he flies.
    pub hover: Option<f32>,
    /// Whether he carries on through a blow.
    pub is_sturdy: bool,
    pub action: Action,
    /// The seconds until the action is over.
    pub busy: f32,
    /// The seconds for which no blow can hurt him.
    pub safe: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Ready,
    WindUp,
    Strike,
    Reel,
    Down,
}

#[derive(Message)]
pub struct Blow {
    pub target: Entity,
    pub damage: u32,
    pub push: Vec3,
    /// The seconds for which the target is safe afterwards.
    pub respite: f32,
}

impl Fighter {
    pub fn new(health: u32) -> Self {
        Self {
            health,
            most_health: health,
            walk: Vec3::ZERO,
            velocity: Vec3::ZERO,
            is_on_ground: false,
            hover: None,
            is_sturdy: false,
            action: Action::Ready,
            busy: 0.0,
            safe: 0.0,
        }
    }

    pub fn start(&mut self, action: Action, seconds: f32) {
        (self.action, self.busy) = (action, seconds);
    }
}

impl Blow {
    /// A blow of one point to the hero, who is then safe for a moment.
    pub fn to_hero(target: Entity, direction: Vec3) -> Self {
        Self {
            target,
            damage: 1,
            push: direction.with_y(0.0).normalize_or_zero() * 6.0,
            respite: 1.0,
        }
    }
}

pub fn plugin(app: &mut App) {
    app.add_message::<Blow>()
        .add_systems(Update, (take_blows, advance).chain().in_set(Rules::Move));
}

fn take_blows(
    mut blows: MessageReader<Blow>,
    mut fighters: Query<&mut Fighter>,
    mut shake: Single<&mut Shake>,
) {
    for blow in blows.read() {
        let Ok(mut fighter) = fighters.get_mut(blow.target) else { continue };
        if fighter.safe > 0.0 || fighter.health == 0 {
            continue;
        }
        (fighter.health, fighter.safe) = (fighter.health.saturating_sub(blow.damage), blow.respite);
        shake.kick(0.12 * blow.damage as f32 + 0.25 * blow.respite);
        if fighter.health == 0 {
            (fighter.velocity, fighter.hover) = (blow.push + Vec3::Y * 5.0, None);
            fighter.start(Action::Down, 1.2);
        } else if !fighter.is_sturdy {
            fighter.velocity += blow.push;
            fighter.start(Action::Reel, 0.3);
        }
    }
}

pub fn advance(time: Res<Time>, fighters: Query<(&mut Fighter, &mut Transform)>) {
    let dt = time.delta_secs();
    for (mut fighter, mut transform) in fighters {
        let fighter = &mut *fighter;
        (fighter.busy, fighter.safe) = (fighter.busy - dt, fighter.safe - dt);
        if fighter.busy <= 0.0 && matches!(fighter.action, Action::Strike | Action::Reel) {
            fighter.action = Action::Ready;
        }
        let mut at = level::walked(transform.translation, (fighter.walk + fighter.velocity) * dt);
        let rise = fighter.velocity.y;
        fighter.velocity.smooth_nudge(&Vec3::ZERO, FRICTION, dt);
        if let Some(height) = fighter.hover {
            at.y.smooth_nudge(&height, 2.0, dt);
        } else {
            (at.y, fighter.velocity.y) =
                (at.y + (rise - GRAVITY * dt / 2.0) * dt, rise - GRAVITY * dt);
        }
        fighter.is_on_ground = at.y <= level::ground(at);
        if fighter.is_on_ground {
            (at.y, fighter.velocity.y) = (level::ground(at), 0.0);
        }
        transform.translation = at;
    }
}
