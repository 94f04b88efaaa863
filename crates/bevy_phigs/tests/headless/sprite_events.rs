//! What a sprite's animation tells the game.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

#[derive(Resource, Default)]
struct Heard(Vec<String>);

#[test]
fn observers_and_readers_hear_of_frames_and_ends_in_game_time() {
    let mut stage = Stage::new(ViewSpec::cabinet());
    let read = |mut looped: MessageReader<SpriteAnimationLooped>, mut heard: ResMut<Heard>| {
        heard.0.extend(looped.read().map(|_| "loop".into()));
    };
    stage.app.add_plugins(PhigsLookPlugin).init_resource::<Heard>().add_systems(Last, read);
    let hero = stage.spawn((WorldSprite::default(), SpriteAnimation::new(3..5, 10.0).once()));
    stage
        .world()
        .entity_mut(hero)
        .observe(
            |at: On<SpriteFrameReached>, sprites: Query<&WorldSprite>, mut heard: ResMut<Heard>| {
                assert_eq!(sprites.get(at.entity).unwrap().frame(), at.frame);
                heard.0.push(at.frame.to_string());
            },
        )
        .observe(|_: On<SpriteAnimationFinished>, mut heard: ResMut<Heard>| {
            heard.0.push("end".into())
        });
    let run = |stage: &mut Stage, frames| {
        stage.run(frames);
        std::mem::take(&mut stage.world().resource_mut::<Heard>().0).join(" ")
    };
    assert_eq!(run(&mut stage, 30), "3 4 end");
    stage.on::<SpriteAnimation>(hero).restart();
    stage.pause(true);
    assert_eq!(run(&mut stage, 30), "3");
    stage.pause(false);
    stage.on::<SpriteAnimation>(hero).set_once(false);
    assert_eq!(run(&mut stage, 16), "4 3 loop");
}
