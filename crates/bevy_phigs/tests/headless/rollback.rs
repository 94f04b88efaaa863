//! Components that are copied and written back, as a rollback library does, and cameras that are cloned.

use bevy::{ecs::component::Mutable, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    game::*,
    saving::{assert_same, played, sequel},
    support::*,
};

type Restore = Box<dyn Fn(&mut World)>;

/// What a rollback library does: it writes over each copy in place, and removes what was not there.
fn copy<C: Component<Mutability = Mutable> + Clone>(world: &mut World) -> Restore {
    let all = world
        .query::<(Entity, Option<&C>)>()
        .iter(world)
        .map(|(e, c)| (e, c.cloned()))
        .collect::<Vec<_>>();
    Box::new(move |world| {
        for (entity, saved) in all.clone() {
            let mut entity = world.entity_mut(entity);
            match (saved, entity.get_mut::<C>()) {
                (Some(saved), Some(mut now)) => *now = saved,
                (Some(saved), None) => _ = entity.insert(saved),
                (None, Some(_)) => _ = entity.remove::<C>(),
                (None, None) => {}
            }
        }
    })
}

#[test]
fn a_rollback_of_the_public_components_plays_the_same_pictures_again() {
    let copiers = [
        copy::<PhigsCamera>,
        copy::<Transform>,
        copy::<PhigsView>,
        copy::<Follow>,
        copy::<Orbit>,
        copy::<FirstPerson>,
        copy::<Rail>,
        copy::<Blend>,
        copy::<Shake>,
        copy::<Shot>,
        copy::<Zone>,
        copy::<LiveShot>,
    ];
    for seed in 100..160 {
        let mut game = played(seed);
        let copies = copiers.map(|copy| copy(game.test.world()));
        let expected = sequel(&mut game.test);
        game.test.entity().insert(Blend::to(ViewSpec::cabinet().centered_on(Vec3::X * 10.0), 0.4));
        (0..seed % 40).for_each(|_| game.frame(60));
        copies.iter().for_each(|restore| restore(game.test.world()));
        assert_same(&expected, &mut game.test, (seed, &game.log));
    }
}

#[test]
fn the_view_and_the_transform_written_back_together_put_the_camera_back() {
    for (view, bounded) in families().into_iter().flat_map(|view| [(view, false), (view, true)]) {
        let mut test = CameraTest::wide(PhigsCamera::new(view));
        if bounded {
            test.entity().insert(Orbit::default().with_bounds(LEVEL.inflate(-45.0)));
        }
        test.run(1);
        let copies = [copy::<PhigsCamera>, copy::<Transform>].map(|copy| copy(test.world()));
        let expected = sequel(&mut test);
        test.show(view.translated(Vec3::X * 10.0));
        copies.iter().for_each(|restore| restore(test.world()));
        assert_same(&expected, &mut test, view);
    }
}

#[test]
fn a_clone_shows_what_its_original_would_have() {
    for seed in 200..230 {
        let (mut twin, mut game) = (played(seed), played(seed));
        let original = game.test.camera;
        game.test.camera = game.test.entity().clone_and_spawn();
        game.test.world().despawn(original);
        assert_same(&sequel(&mut twin.test), &mut game.test, (seed, &game.log));
    }
}
