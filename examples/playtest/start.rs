//! Choosing where the hero starts on a map.

use bevy::{platform::collections::HashSet, prelude::*};
use bevy_phigs_tiled::{MapGrid, MapObject, TiledMap};

/// The hero starts at an object that has one of these words in its name or its class.
const START_WORDS: [&str; 4] = ["start", "hero", "player", "spawn"];
/// Free ground is looked for up to this many cells from the middle of the map.
const REACH: i32 = 128;

/// The place of an object that names the start, or else the middle of the largest area that he can walk round. Returns
/// `None` if every cell blocks.
pub fn find(
    map: &TiledMap,
    grid: &MapGrid,
    objects: &[(&MapObject, &GlobalTransform)],
) -> Option<Vec3> {
    let places = |word| {
        let is_named = move |object: &MapObject| {
            format!("{} {}", object.name(), object.properties().class())
                .to_lowercase()
                .contains(word)
        };
        // A large rectangle says where monsters appear.
        let is_small = |object: &MapObject, pose| object.area(pose).size().max_element() < 3.0;
        objects
            .iter()
            .filter(move |(it, pose)| is_named(it) && is_small(it, pose))
            .map(|it| it.1.translation())
    };
    let is_free = |at: &Vec3| at.y > grid.center().y + 0.1 || !map.is_blocked(grid.cell_at(*at));
    START_WORDS.into_iter().flat_map(places).find(is_free).or_else(|| {
        let cells = largest_free_area(map, grid);
        let middle =
            cells.iter().map(|&it| grid.cell_center(it)).sum::<Vec3>() / cells.len() as f32;
        let is_hidden = |cell| grid.inferred(IRect { min: cell, max: cell }).next().is_some();
        let cost = |&cell: &IVec2| {
            (is_hidden(cell), (grid.cell_center(cell).distance(middle) * 100.0) as u32)
        };
        cells.into_iter().min_by_key(cost).map(|cell| grid.cell_center(cell))
    })
}

fn largest_free_area(map: &TiledMap, grid: &MapGrid) -> Vec<IVec2> {
    let middle = grid.cells().center();
    let IRect { min, max } =
        grid.cells().intersect(IRect { min: middle, max: middle }.inflate(REACH));
    let cells = || (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| ivec2(x, y)));
    let mut left = HashSet::<_>::from_iter(cells().filter(|&cell| !map.is_blocked(cell)));
    let area_round = |first| {
        let (mut area, mut next) = (Vec::from_iter(left.take(&first)), 0);
        while let Some(&cell) = area.get(next) {
            // Neighbouring cells are one unit apart in every kind of map.
            let near = (-2..=2).flat_map(|y| (-2..=2).map(move |x| cell + ivec2(x, y)));
            let is_next = |it: &IVec2| grid.cell_center(*it).distance(grid.cell_center(cell)) < 1.1;
            let near = Vec::from_iter(near.filter(|it| left.contains(it) && is_next(it)));
            area.extend(near.iter().filter_map(|it| left.take(it)));
            next += 1;
        }
        area
    };
    cells().map(area_round).max_by_key(Vec::len).unwrap_or_default()
}
