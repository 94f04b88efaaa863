//! Plays the example with no GPU.

use std::{thread::sleep, time::Duration};

use bevy::{ecs::system::RunSystemOnce, prelude::*, time::TimeUpdateStrategy};
use bevy_phigs_tiled::{CellTints, TiledMap};
use phigs_demo::{Offscreen, app_without_gpu};

use crate::{
    board::Board,
    hills::{self, LAYER},
    tactics,
    units::{Chosen, STARTS},
};

#[test]
fn each_tinted_cell_has_a_short_path_of_low_steps_on_dry_land() {
    let mut app = app_without_gpu(uvec2(640, 360));
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 30))
        .add_plugins(tactics);
    let mut app = Offscreen::start(app).app;
    let has_loaded = (0..6000).any(|_| {
        app.update();
        sleep(Duration::from_millis(2));
        app.world().contains_resource::<Chosen>()
    });
    assert!(has_loaded);
    app.update();

    let check = |board: Board, map: Single<(&TiledMap, &CellTints)>| {
        let (map, tints) = *map;
        assert!(tints.len() > 10, "{tints:?}");
        for &cell in tints.keys() {
            let path = board.path(STARTS[0], cell).unwrap();
            let tiles = Vec::from_iter(path.iter().map(|&it| map.tile(LAYER, it).unwrap()));
            assert!(
                path.len() <= 6 && path.windows(2).all(|it| it[0].manhattan_distance(it[1]) == 1)
            );
            assert!(
                tiles
                    .windows(2)
                    .all(|it| it[0].height().abs_diff(it[1].height()) <= 1
                        && !hills::is_water(it[1]))
            );
        }
    };
    app.world_mut().run_system_once(check).unwrap();
}
