//! The recipe for a hero who moves in `FixedUpdate`.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::game::{Game, worst};

include!("recipes/interpolation.rs");

#[test]
fn a_hero_that_moves_in_fixed_steps_is_steady_only_if_interpolated() {
    let shakiness = |view, rate, damping, is_eased: bool| {
        let mut game = Game::new(view, rate, plugin);
        let mut hero = game.world().spawn((Hero, Transform::default()));
        let hero = if is_eased { hero.id() } else { hero.insert(NoTransformEasing).id() };
        game.shakiness(hero, damping, rate)
    };
    assert!(
        worst("interpolated", |view, rate, damping| shakiness(view, rate, damping, true)) < 0.5
    );
    let plain = shakiness(ViewSpec::cavalier(), 60, 0.15, false);
    assert!(plain > 2.0, "{plain}");
}
