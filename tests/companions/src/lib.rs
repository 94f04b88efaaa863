//! The recipes in docs/other-crates.md, with the real crates. `scripts/check companions` runs them.

#![cfg(test)]

mod animation;
mod billboards;
mod game;
mod input;
mod inspectors;
mod interpolation;
mod map_colliders;
mod physics;
mod pictures;
mod sound;

#[test]
fn the_manual_has_the_recipes_that_are_tested() {
    let page = include_str!("../../../docs/other-crates.md").replace('\r', "");
    let printed = page.split("```rust\n").skip(1).map(|part| part.split("```").next().unwrap());
    let tested = [
        include_str!("recipes/physics.rs"),
        include_str!("recipes/map_in_avian.rs"),
        include_str!("recipes/map_in_rapier.rs"),
        include_str!("recipes/aseprite.rs"),
        include_str!("recipes/spritesheet.rs"),
        include_str!("recipes/interpolation.rs"),
        include_str!("recipes/input.rs"),
        include_str!("recipes/controls_0_20.rs"),
        include_str!("recipes/controls_0_19.rs"),
        include_str!("recipes/inspectors.rs"),
        include_str!("recipes/particles.rs"),
        include_str!("recipes/shapes.rs"),
    ];
    assert_eq!(printed.collect::<Vec<_>>(), tested.map(|text| text.replace('\r', "")));
}
