//! Which cameras Bevy tests against every other camera: those with a `ViewVisibility`.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

#[derive(Component)]
#[require(Visibility)]
struct Drawn;

#[derive(Component)]
#[require(PhigsCamera)]
struct Marker;

fn crowd(count: usize) -> App {
    let mut app = Stage::new(ViewSpec::cavalier()).app;
    for _ in 1..count {
        app.world_mut().spawn(PhigsCamera::default());
    }
    app
}

fn tested(world: &mut World) -> usize {
    world.query::<&ViewVisibility>().iter(world).count()
}

#[test]
fn a_few_cameras_keep_all_of_bevys_components() {
    assert_eq!(tested(crowd(32).world_mut()), 32);
}

#[test]
fn more_cameras_add_nothing_to_test() {
    let mut app = crowd(100);
    let world = app.world_mut();
    world.spawn(Marker);
    world.spawn_batch([PhigsCamera::default(); 100]);
    world.commands().spawn(PhigsCamera::default()).insert(PhigsCamera::new(ViewSpec::cabinet()));
    app.update();
    assert_eq!(tested(app.world_mut()), 32);
}

#[test]
fn a_camera_that_is_drawn_or_released_is_tested() {
    let mut app = crowd(100);
    let world = app.world_mut();
    let cameras = [
        world.spawn((PhigsCamera::default(), Drawn)).id(),
        world.spawn((PhigsCamera::default(), SpotLight::default())).id(),
        world.spawn(PhigsCamera::default()).insert(Drawn).id(),
        world.spawn(PhigsCamera::default()).insert(ViewVisibility::default()).id(),
        world.spawn(PhigsCamera::default()).remove::<PhigsCamera>().id(),
    ];
    world.spawn(PhigsCamera::default()).despawn();
    app.update();
    let kept = cameras.map(|camera| app.world().entity(camera).contains::<ViewVisibility>());
    assert_eq!(kept, [true; 5]);
}
