//! What a sprite's animation tells the game.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

#[derive(Resource, Default)]
struct EventLog(Vec<String>);

#[test]
fn observers_and_readers_hear_of_frames_and_ends_in_game_time() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let read = |mut looped: MessageReader<SpriteAnimationLooped>, mut heard: ResMut<EventLog>| {
        heard.0.extend(looped.read().map(|_| "loop".into()));
    };
    test.app.init_resource::<EventLog>().add_systems(Last, read);
    let hero = test.spawn((WorldSprite::default(), SpriteAnimation::new(3..5, 10.0).once()));
    test.world()
        .entity_mut(hero)
        .observe(
            |at: On<SpriteFrameReached>,
             sprites: Query<&WorldSprite>,
             mut heard: ResMut<EventLog>| {
                assert_eq!(sprites.get(at.entity).unwrap().frame(), at.frame);
                heard.0.push(at.frame.to_string());
            },
        )
        .observe(|_: On<SpriteAnimationFinished>, mut heard: ResMut<EventLog>| {
            heard.0.push("end".into())
        });
    let run = |test: &mut CameraTest, frames| {
        test.run(frames);
        std::mem::take(&mut test.world().resource_mut::<EventLog>().0).join(" ")
    };
    assert_eq!(run(&mut test, 30), "3 4 end");
    test.on::<SpriteAnimation>(hero).restart();
    test.pause(true);
    assert_eq!(run(&mut test, 30), "3");
    test.pause(false);
    test.on::<SpriteAnimation>(hero).set_once(false);
    assert_eq!(run(&mut test, 16), "4 loop 3");
}

#[test]
fn what_is_played_in_answer_to_a_loop_follows_its_last_frame() {
    fn read(
        mut looped: MessageReader<SpriteAnimationLooped>,
        mut hero: Single<&mut SpriteAnimation>,
    ) {
        looped.read().for_each(|_| hero.play(4..7));
    }
    for is_observed in [true, false] {
        let mut test = CameraTest::new(ViewSpec::cabinet());
        let hero = test.spawn((WorldSprite::default(), SpriteAnimation::new(0..2, 10.0)));
        match is_observed {
            true => test.app.add_observer(
                |_: On<SpriteAnimationLooped>, mut hero: Single<&mut SpriteAnimation>| {
                    hero.play(4..7)
                },
            ),
            false => test.app.add_systems(Update, read),
        };
        let shown = (0..22).map(|_| {
            test.run(1);
            test.world().get::<WorldSprite>(hero).unwrap().frame()
        });
        let mut shown: Vec<_> = shown.collect();
        shown.dedup();
        assert_eq!(shown, [0, 1, 4, 5]);
    }
}
