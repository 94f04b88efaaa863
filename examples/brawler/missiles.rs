//! The hero's balls, the drones' sparks and the boss's shockwaves.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use super::{
    fighter::{Blow, Fighter},
    foes::Foe,
    hero::Hero,
    level,
    states::{Rules, Screen},
};

#[derive(Component)]
#[require(BlobShadow, DespawnOnExit::<Screen>(Screen::Game))]
pub struct Missile {
    pub is_heros: bool,
    velocity: Vec3,
}

/// A ring that runs out along the ground. Its scale is its radius.
#[derive(Component)]
#[require(Visibility, DespawnOnExit::<Screen>(Screen::Game))]
pub struct Shockwave;

impl Missile {
    pub fn ball(from: Vec3, to: Vec3) -> impl Bundle {
        let velocity = (to - from).normalize_or(Vec3::X) * 26.0;
        (Self { is_heros: true, velocity }, Transform::from_translation(from))
    }

    pub fn spark(from: Vec3, to: Vec3) -> impl Bundle {
        let velocity = (to - from).normalize_or(Vec3::X) * 5.5;
        (Self { is_heros: false, velocity }, Transform::from_translation(from))
    }
}

impl Shockwave {
    pub fn at(place: Vec3) -> impl Bundle {
        (Self, Transform::from_translation(place))
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (fly, spread).in_set(Rules::Move));
}

fn fly(
    mut commands: Commands,
    time: Res<Time>,
    missiles: Query<(Entity, &Missile, &mut Transform), Without<Fighter>>,
    fighters: Query<(Entity, &Fighter, &Transform, Option<&Foe>)>,
    mut blows: MessageWriter<Blow>,
) {
    for (entity, missile, mut pose) in missiles {
        let path = Segment3d::new(
            pose.translation,
            pose.translation + missile.velocity * time.delta_secs(),
        );
        pose.translation = path.point2();
        let struck = fighters.iter().find(|&(_, fighter, pose, foe)| {
            let middle = pose.translation + foe.map_or(Vec3::Y * 0.9, |foe| foe.middle());
            // A body is about twice as high as it is wide.
            let gap = (path.closest_point(middle) - middle) * vec3(1.0, 0.6, 1.0);
            let is_enemy = foe.is_some() == missile.is_heros && fighter.health > 0;
            is_enemy && gap.length() < foe.map_or(0.45, |foe| 0.7 * foe.scale())
        });
        match struck {
            Some((target, _, _, None)) => _ = blows.write(Blow::to_hero(target, missile.velocity)),
            Some((target, ..)) => {
                let push = missile.velocity.with_y(0.0) * 0.15;
                blows.write(Blow { target, damage: 1, push, respite: 0.0 });
            }
            None => {}
        }
        let at = pose.translation;
        if struck.is_some()
            || at.y < level::ground(at)
            || at.y > 12.0
            || !level::YARD.inflate(9.0).contains(at.xz())
        {
            commands.entity(entity).despawn();
        }
    }
}

fn spread(
    mut commands: Commands,
    time: Res<Time>,
    waves: Query<(Entity, &mut Transform), (With<Shockwave>, Without<Hero>)>,
    hero: Single<(Entity, &Transform), With<Hero>>,
    mut blows: MessageWriter<Blow>,
) {
    let (hero, hero_pose) = *hero;
    for (wave, mut pose) in waves {
        let (inner, outer) = (pose.scale.x, pose.scale.x + 6.5 * time.delta_secs());
        pose.scale = vec3(outer, 1.0, outer);
        let way = hero_pose.translation - pose.translation;
        if (inner - 0.2..outer).contains(&way.xz().length()) && way.y < 0.3 {
            blows.write(Blow::to_hero(hero, way));
        }
        if outer > 8.5 {
            commands.entity(wave).despawn();
        }
    }
}
