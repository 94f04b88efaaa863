//! What the foes do.

use bevy::prelude::*;

use super::{
    fighter::{Action, Blow, Fighter},
    hero::Hero,
    level::{self, TRENCH_FLOOR},
    missiles::{Missile, Shockwave},
    states::Rules,
};

/// Foes keep this far from each other.
const ELBOW_ROOM: f32 = 1.2;

#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub enum Foe {
    Thug,
    Runner,
    /// A blow does not stop his own, so step away when he winds up.
    Bruiser,
    /// It hovers out of reach, and shoots.
    Drone,
    /// He pounds the ground, and the wave has to be jumped.
    Boss,
}

/// A foe's health, his speed, the distance from which he attacks, and the seconds that he winds up for.
struct Traits {
    health: u32,
    speed: f32,
    range: f32,
    wind_up: f32,
}

impl Foe {
    fn traits(self) -> Traits {
        let (health, speed, range, wind_up) = match self {
            Self::Thug => (4, 2.5, 1.2, 0.5),
            Self::Runner => (2, 4.2, 1.1, 0.35),
            Self::Bruiser => (8, 1.7, 1.35, 0.8),
            Self::Drone => (2, 2.2, 6.0, 1.3),
            Self::Boss => (30, 1.5, 6.0, 1.1),
        };
        Traits { health, speed, range, wind_up }
    }

    /// How many times as large as the hero he is.
    pub fn scale(self) -> f32 {
        match self {
            Self::Runner => 0.9,
            Self::Thug | Self::Drone => 1.0,
            Self::Bruiser => 1.25,
            Self::Boss => 1.7,
        }
    }

    /// The middle of his body, from his feet.
    pub fn middle(self) -> Vec3 {
        Vec3::Y * if self == Self::Drone { 0.2 } else { 0.9 * self.scale() }
    }

    pub fn at(self, place: Vec3) -> impl Bundle {
        let fighter = Fighter {
            hover: (self == Self::Drone).then_some(2.7),
            is_sturdy: matches!(self, Self::Bruiser | Self::Boss),
            ..Fighter::new(self.traits().health)
        };
        (self, fighter, Transform::from_translation(place))
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (approach, attack).chain().in_set(Rules::Decide))
        .add_systems(Update, clear_the_fallen.in_set(Rules::Move));
}

fn approach(
    hero: Single<&Transform, With<Hero>>,
    mut foes: Query<(&Foe, &mut Fighter, &mut Transform), Without<Hero>>,
) {
    let crowd: Vec<Vec3> = foes.iter().map(|(.., pose)| pose.translation).collect();
    for (foe, mut fighter, mut pose) in &mut foes {
        let (at, traits) = (pose.translation, foe.traits());
        let to_hero = (hero.translation - at).with_y(0.0);
        fighter.walk = Vec3::ZERO;
        if fighter.action != Action::Ready || !(fighter.is_on_ground || fighter.hover.is_some()) {
            continue;
        }
        pose.look_to(to_hero, Vec3::Y);
        if to_hero.length() < traits.range {
            fighter.start(Action::WindUp, traits.wind_up);
            continue;
        }
        let near = crowd.iter().map(|&other| at - other).filter(|away| away.length() < ELBOW_ROOM);
        let apart: Vec3 = near.map(Vec3::normalize_or_zero).sum();
        let way = (to_hero.normalize() + apart.with_y(0.0)).normalize_or_zero();
        // What stands in the way is at the side of the road, so the middle is the way round it.
        let is_blocked = level::walked(at, way * 0.3).distance(at) < 0.15;
        fighter.walk = if is_blocked { Vec3::Z * -at.z.signum() } else { way } * traits.speed;
    }
}

fn attack(
    mut commands: Commands,
    hero: Single<(Entity, &Transform), With<Hero>>,
    foes: Query<(&Foe, &mut Fighter, &Transform)>,
    mut blows: MessageWriter<Blow>,
) {
    let (hero, hero_pose) = *hero;
    for (foe, mut fighter, pose) in foes {
        if fighter.action != Action::WindUp || fighter.busy > 0.0 {
            continue;
        }
        let way = hero_pose.translation - pose.translation;
        let is_hit = way.xz().length() < foe.traits().range + 0.35 && way.y < 0.7;
        match foe {
            Foe::Drone => {
                _ = commands
                    .spawn(Missile::spark(pose.translation, hero_pose.translation + Vec3::Y))
            }
            Foe::Boss => _ = commands.spawn(Shockwave::at(pose.translation)),
            _ if is_hit && pose.forward().dot(way) > 0.0 => {
                _ = blows.write(Blow::to_hero(hero, way))
            }
            _ => {}
        }
        fighter.start(Action::Strike, foe.traits().wind_up + 0.2);
    }
}

fn clear_the_fallen(
    mut commands: Commands,
    foes: Query<(Entity, &Fighter, &Transform), With<Foe>>,
) {
    for (foe, fighter, pose) in &foes {
        if fighter.action == Action::Down && fighter.busy <= 0.0
            || pose.translation.y <= TRENCH_FLOOR
        {
            commands.entity(foe).despawn();
        }
    }
}
