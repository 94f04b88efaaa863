//! Maps that are made in code, and their columns.

use bevy::prelude::*;
use bevy_phigs_tiled::{CellFace, MapTile, TileError, TileGrid, TiledMap, Walker};

use crate::support::*;

const GRASS: MapTile = MapTile::new(0, 0);
/// Its blocks are half a unit high.
const SQUARES: TileGrid = TileGrid::orthogonal(uvec2(16, 16));

fn made(grid: TileGrid, cells: IRect, tile_of: impl FnMut(IVec2) -> Option<MapTile>) -> MapTest {
    let mut test = MapTest::new();
    let image = test.app.world().resource::<AssetServer>().load("art/blocks.png");
    let map = TiledMap::from_image(image, grid).with_layer("L", cells, tile_of).unwrap();
    test.map = test.app.world_mut().spawn(map).id();
    test.wait().unwrap();
    test
}

fn triangles(test: &mut MapTest) -> usize {
    test.app.update();
    let (mut parts, world) = (test.app.world_mut().query::<&Mesh3d>(), test.app.world());
    parts
        .iter(world)
        .map(|mesh| {
            world.resource::<Assets<Mesh>>().get(mesh).unwrap().indices().unwrap().len() / 3
        })
        .sum()
}

#[test]
fn the_hero_climbs_columns_and_the_cursor_finds_their_tops_and_sides() {
    let test = made(SQUARES, IRect::new(0, 0, 3, 0), |cell| {
        Some(GRASS.with_height([1, 2, 3, 6][cell.x as usize]))
    });
    let (grid, walker) = (test.grid(), Walker { radius: 0.25, step_height: 0.6, ..default() });
    let end = grid.walk(walker, vec3(0.5, 0.5, 0.5), Vec3::X * 5.0);
    assert!(end.abs_diff_eq(vec3(2.75, 1.5, 0.5), 0.01), "{end}");
    let top = grid.cast_ray(Ray3d::new(vec3(1.5, 9.0, 0.5), Dir3::NEG_Y)).unwrap();
    let side = grid.cast_ray(Ray3d::new(vec3(-3.0, 2.0, 0.5), Dir3::X)).unwrap();
    assert_eq!(
        (top.cell, top.face, side.cell, side.face),
        (ivec2(1, 0), CellFace::Top, ivec2(3, 0), CellFace::Side)
    );
    assert!((top.point.y - 1.0).abs() < 1e-4 && (side.point.x - 3.0).abs() < 1e-4);
}

#[test]
fn faces_that_a_neighbour_covers_are_left_out_even_across_the_edge_of_a_mesh() {
    // The cells 31 and 32 are in different meshes.
    let mut test = made(SQUARES, IRect::new(30, 0, 33, 2), |_| Some(GRASS.with_height(5)));
    assert_eq!(triangles(&mut test), 2 * (12 + 14 * 5));
    test.tiled().set_tile("L", ivec2(32, 1), Some(GRASS.with_height(2))).unwrap();
    assert_eq!(triangles(&mut test), 2 * (12 + 14 * 5 + 4 * 3));

    // Three hexagons that all touch have 12 sides left, and each top is four triangles.
    for grid in
        [TileGrid::hexagonal_rows(uvec2(16, 16), 8), TileGrid::hexagonal_columns(uvec2(16, 16), 8)]
    {
        let mut test = made(grid, IRect::new(0, 0, 1, 1), |cell| {
            (cell != IVec2::ONE).then_some(GRASS.with_height(2))
        });
        assert_eq!(triangles(&mut test), 3 * 4 + 2 * 12 * 2);
    }
}

#[test]
fn a_saved_scene_brings_the_map_back_with_its_changes() {
    let tile_of = |cell: IVec2| {
        Some(
            MapTile::new(0, (cell.x & 3) as u32)
                .with_flips(cell.y > 0, false, true)
                .with_height(cell.y as u8 & 3),
        )
    };
    let mut test = made(
        TileGrid::isometric(uvec2(16, 8)).with_tile_size(uvec2(16, 16)),
        IRect::new(-40, -3, 40, 3),
        tile_of,
    );
    test.tiled().set_tile("L", IVec2::ZERO, None).unwrap();
    let before = (triangles(&mut test), test.grid().solids(), test.grid().cells());
    test.save_and_load(|text| text);
    assert_eq!((triangles(&mut test), test.grid().solids(), test.grid().cells()), before);
    assert_eq!(
        [ivec2(-37, 2), IVec2::ZERO].map(|cell| test.tiled().tile("L", cell)),
        [tile_of(ivec2(-37, 2)), None]
    );
}

#[test]
fn a_world_that_streams_round_the_hero_keeps_its_size() {
    let mut test = made(SQUARES, IRect::EMPTY, |_| None);
    let mut sizes = Vec::new();
    for step in 0..41 {
        let tile_of = |cell: IVec2| Some(GRASS.with_height(u8::from(cell.y % 8 == 0)));
        test.tiled().fill("L", IRect::new(step * 64, 0, step * 64 + 63, 31), tile_of).unwrap();
        test.tiled().clear("L", IRect { min: IVec2::MIN, max: ivec2(step * 64 - 65, 31) }).unwrap();
        (0..3).for_each(|_| test.app.update());
        let world = test.app.world_mut();
        let assets =
            [world.resource::<Assets<Mesh>>().len(), world.resource::<Assets<Image>>().len()];
        let parts = world.query::<&Mesh3d>().iter(world).count();
        let copy = test.tiled().clone();
        let bytes = allocation_counter::measure(|| drop(copy.clone())).bytes_total;
        sizes.push((assets, parts, bytes));
    }
    assert!(
        sizes[40].0 == sizes[4].0 && sizes[40].1 == sizes[4].1 && sizes[40].2 <= 2 * sizes[4].2,
        "{sizes:?}"
    );
    assert_eq!(test.grid().cells(), IRect::new(39 * 64, 0, 41 * 64 - 1, 31));
    let hit = test.grid().cast_ray(Ray3d::new(vec3(2600.5, 9.0, 8.5), Dir3::NEG_Y)).unwrap();
    assert_eq!(
        (hit.face, test.tiled().is_blocked(ivec2(2600, 3)), test.tiled().is_blocked(ivec2(9, 3))),
        (CellFace::Top, false, true)
    );
}

#[test]
fn what_cannot_be_set_says_why() {
    let mut test =
        made(SQUARES, IRect::new(0, 0, 2, 1), |cell| Some(MapTile::new(0, 2 * cell.x as u32)));
    // The image has four tiles, so the last column is not drawn.
    assert!(test.bounds(test.map).unwrap()[1].abs_diff_eq(vec3(2.0, 0.0, 2.0), 0.01));
    let mut map = test.tiled();
    for tile in [MapTile::new(0, 4), MapTile::new(1, 0), MapTile::new(0, u32::MAX)] {
        assert_eq!(map.set_tile("L", IVec2::ZERO, Some(tile)), Err(TileError::NoTile(tile)));
    }
    assert_eq!(
        map.fill("L", IRect::new(0, 0, 6000, 6000), |_| unreachable!()),
        Err(TileError::TooManyCells)
    );
    assert_eq!(
        map.fill("L", IRect::new(0, 0, 40_000, 0), |_| None),
        Err(TileError::TooFar(ivec2(40_000, 0)))
    );
    assert_eq!(map.clear("M", IRect::EMPTY), Err(TileError::NoLayer("M".into())));

    let mut test = MapTest::with(&crate::support::map(ORTHOGONAL, &layer("L", "1,1,1,1,1,1")));
    assert_eq!(
        test.tiled().set_tile("L", IVec2::ZERO, Some(GRASS.with_height(1))),
        Err(TileError::NoColumns)
    );
    test.tiled().clear("L", IRect::new(1, -9, 99, 0)).unwrap();
    assert_eq!(test.ids("L"), [0, -1, -1, 0, 0, 0]);
}

#[test]
fn a_map_can_be_written_in_bsn_with_a_path() {
    let mut test = MapTest::new();
    test.write("maps/map.tmx", map(ORTHOGONAL, &layer("L", "1,2,3,4,0,0")));
    test.map =
        test.app.world_mut().spawn_scene(bsn! { TiledMap::new("maps/map.tmx") }).unwrap().id();
    test.wait().unwrap();
    assert_eq!(test.ids("L"), [0, 1, 2, 3, -1, -1]);
}

#[test]
fn a_layer_that_is_added_to_a_loaded_map_can_be_cleared_at_once() {
    let cells = IRect::new(0, 0, 1, 0);
    let mut test = made(SQUARES, cells, |_| Some(GRASS));
    let mut map = test.tiled().clone().with_layer("New", cells, |_| Some(GRASS)).unwrap();
    map.clear("New", IRect::new(1, 0, 1, 0)).unwrap();
    assert_eq!([0, 1].map(|x| map.tile("New", ivec2(x, 0))), [Some(GRASS), None]);
}
