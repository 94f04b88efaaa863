//! The four fights, the coffee after each, and the two ways for the game to end.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use super::{
    fighter::Fighter,
    foes::Foe::{self, Boss, Bruiser, Drone, Runner, Thug},
    hero::{Hero, is_first_person},
    level::YARD,
    states::{Play, Rules, Screen},
};

pub struct Fight {
    /// It starts when the hero passes this x.
    pub start: f32,
    /// The x from and to of the open road that its foes can come in on.
    road: [f32; 2],
    waves: &'static [&'static [Foe]],
}

pub const FIGHTS: [Fight; 4] = [
    Fight { start: 9.0, road: [-9.0, 23.5], waves: &[&[Thug], &[Thug, Thug]] },
    Fight {
        start: 37.0,
        road: [27.0, 50.5],
        waves: &[&[Thug, Runner, Runner], &[Bruiser, Runner]],
    },
    Fight {
        start: 65.0,
        road: [54.7, 78.5],
        waves: &[&[Runner, Thug, Runner, Thug], &[Bruiser, Bruiser]],
    },
    Fight { start: 83.0, road: [82.0, 97.0], waves: &[&[Drone, Thug, Drone], &[Boss, Drone]] },
];

/// The fight that a game starts at, counted from 0. With `None` it starts at the top of the street.
#[derive(Resource, Default)]
pub struct Start(pub Option<usize>);

#[derive(Resource, Default)]
pub struct Progress {
    /// The fight that is on, or that comes next.
    pub fight: usize,
    /// How many of its waves have come.
    waves: usize,
    pub seconds: f32,
}

#[derive(Component)]
#[require(BlobShadow, DespawnOnExit::<Screen>(Screen::Game))]
pub struct Coffee;

impl Start {
    pub fn x(&self) -> f32 {
        self.0.map_or(-1.0, |fight| FIGHTS[fight].start + 0.1)
    }
}

impl Progress {
    pub fn is_fighting(&self) -> bool {
        self.waves > 0
    }

    pub fn is_in_yard(&self) -> bool {
        self.fight + usize::from(self.is_fighting()) >= FIGHTS.len()
    }
}

pub fn plugin(app: &mut App) {
    let reset = |start: Res<Start>, mut progress: ResMut<Progress>| {
        *progress = Progress { fight: start.0.unwrap_or(0), ..default() };
    };
    app.init_resource::<Start>()
        .init_resource::<Progress>()
        .add_systems(OnEnter(Screen::Game), reset)
        .add_systems(Update, (send_waves, drink, judge).chain().in_set(Rules::Judge));
}

fn send_waves(
    mut commands: Commands,
    mut progress: ResMut<Progress>,
    hero: Single<&Transform, With<Hero>>,
    foes: Query<(), With<Foe>>,
    camera: Single<(&PhigsView, &LiveShot)>,
    riders: Query<(), With<FirstPerson>>,
) {
    let ((view, live), hero) = (*camera, hero.translation);
    let Some(fight) = FIGHTS.get(progress.fight).filter(|_| foes.is_empty()) else { return };
    // In a game's first moment, the view may still be that of the title.
    if !progress.is_fighting() && hero.x < fight.start || progress.seconds < 0.2 {
        return;
    }
    let Some(wave) = fight.waves.get(progress.waves) else {
        (progress.fight, progress.waves) = (progress.fight + 1, 0);
        if !progress.is_in_yard() {
            commands.spawn((Coffee, Transform::from_xyz(fight.start + 4.0, 0.5, -1.0)));
        }
        return;
    };
    progress.waves += 1;
    for (index, foe) in wave.iter().enumerate() {
        let (lane, side) = ([-0.5, -2.8, 0.8, -1.7][index], [Dir3::X, Dir3::NEG_X][index % 2]);
        let place = if progress.is_in_yard() {
            // They drop from the roofs, and their shadows show where they will land.
            vec3(YARD.center().x + 6.0 - 3.5 * index as f32, 14.0, 1.3 * lane)
        } else {
            let from = vec3(hero.x, 0.0, lane);
            let outside =
                view.point_off_screen(from, side, 1.0).filter(|_| !is_first_person(live, &riders));
            outside.unwrap_or(from + side * 10.0)
        };
        commands.spawn(foe.at(place.with_x(place.x.clamp(fight.road[0], fight.road[1]))));
    }
}

fn drink(
    mut commands: Commands,
    cups: Query<(Entity, &Transform), With<Coffee>>,
    hero: Single<(&mut Fighter, &Transform), With<Hero>>,
) {
    let (mut fighter, pose) = hero.into_inner();
    for (cup, _) in cups.iter().filter(|(_, cup)| cup.translation.distance(pose.translation) < 1.1)
    {
        fighter.health = (fighter.health + 3).min(fighter.most_health);
        commands.entity(cup).despawn();
    }
}

fn judge(
    time: Res<Time>,
    mut progress: ResMut<Progress>,
    fighters: Query<(&mut Fighter, Has<Hero>)>,
    mut next: ResMut<NextState<Play>>,
) {
    progress.seconds += time.delta_secs();
    let is_lost = fighters.iter().any(|(fighter, is_hero)| is_hero && fighter.health == 0);
    if is_lost || progress.fight == FIGHTS.len() {
        next.set(if is_lost { Play::Defeated } else { Play::Won });
        for (mut fighter, _) in fighters {
            fighter.walk = Vec3::ZERO;
        }
    }
}
