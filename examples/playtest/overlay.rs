//! The O key, which shows what was inferred of a map and why.

use bevy::{color::palettes::tailwind, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{CellTints, MapGrid, StandReason, TiledMap};
use phigs_demo::label;

use crate::walking::Hero;

/// The overlay covers this many cells on each side of the hero.
const REACH: i32 = 24;
const BLOCKED: Color = Color::srgba(1.0, 0.1, 0.1, 0.2);
const COLORS: [(StandReason, &str, Srgba); 7] = [
    (StandReason::Overhead, "blue", tailwind::SKY_400),
    (StandReason::Sorted, "green", tailwind::GREEN_400),
    (StandReason::Blocked, "orange", tailwind::ORANGE_400),
    (StandReason::BlockedElsewhere, "pink", tailwind::PINK_400),
    (StandReason::Joined, "yellow", tailwind::YELLOW_200),
    (StandReason::Supports, "purple", tailwind::PURPLE_400),
    (StandReason::Hung, "white", Srgba::WHITE),
];

/// The overlay's text, which exists while the overlay is on.
#[derive(Component)]
pub struct Overlay;

/// The overlay's lines are drawn over the map.
#[derive(GizmoConfigGroup, Default, Reflect)]
struct Lines;

pub fn plugin(app: &mut App) {
    let line = GizmoLineConfig { width: 1.0, ..default() };
    app.insert_gizmo_config(Lines, GizmoConfig { depth_bias: -1.0, line, ..default() })
        .add_systems(Update, (switch, show).chain());
}

fn switch(
    mut commands: Commands,
    (keys, pause): (Res<ButtonInput<KeyCode>>, Res<RigInputPause>),
    overlay: Option<Single<Entity, With<Overlay>>>,
    map: Single<Entity, With<MapGrid>>,
) {
    match overlay {
        _ if pause.keyboard || !keys.just_pressed(KeyCode::KeyO) => {}
        Some(overlay) => {
            commands.entity(*overlay).despawn();
            commands.entity(*map).remove::<CellTints>();
        }
        None => {
            _ = commands.spawn((
                Overlay,
                label("", Node { right: px(10), top: px(10), max_width: percent(55), ..default() }),
            ))
        }
    }
}

fn show(
    (mut commands, mut lines): (Commands, Gizmos<Lines>),
    mut text: Single<&mut Text, With<Overlay>>,
    map: Single<(Entity, &TiledMap, &MapGrid, Option<&CellTints>)>,
    hero: Single<&Transform, With<Hero>>,
    (view, window): (Single<&PhigsView>, Single<&Window>),
) {
    let (entity, map, grid, old) = *map;
    let (middle, all) = (grid.cell_at(hero.translation), grid.cells());
    let IRect { min, max } = IRect { min: middle, max: middle }.inflate(REACH);
    let cells = (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| ivec2(x, y)));
    let tints = cells.filter(|&cell| all.contains(cell) && map.is_blocked(cell));
    let tints = CellTints(tints.map(|cell| (cell, BLOCKED)).collect());
    if old != Some(&tints) {
        commands.entity(entity).insert(tints);
    }
    for tile in grid.inferred(IRect { min, max }) {
        let color = COLORS.iter().find(|it| it.0 == tile.reason).map_or(Srgba::WHITE, |it| it.2);
        lines.linestrip(tile.corners.into_iter().cycle().take(5), color);
    }

    let mut rows = vec!["red: the cell blocks".to_owned()];
    rows.extend(COLORS.map(|(reason, color, _)| format!("{color}: {reason}")));
    // A tile is drawn in its cell's place however it stands, so the ground's cell is the one to ask about.
    let point =
        window.cursor_position().and_then(|cursor| view.ground_point(cursor, grid.center().y));
    if let Some(cell) = point.map(|point| grid.cell_at(point)) {
        let state = if map.is_blocked(cell) { "blocks" } else { "is free" };
        rows.push(format!("\nCell {}, {} {state}.", cell.x, cell.y));
        rows.extend(map.layers().filter_map(|(layer, _)| {
            let (tile, role) = (map.tile(layer, cell)?, map.layer_role(layer)?);
            let inferred =
                grid.inferred(IRect { min: cell, max: cell }).find(|it| it.layer == layer);
            let finding = inferred
                .map_or("nothing inferred".into(), |it| format!("stands, as {}", it.reason));
            Some(format!(
                "{layer} ({role:?}), tile {} of tileset {}: {finding}",
                tile.id(),
                tile.tileset()
            ))
        }));
    }
    text.set_if_neq(Text(rows.join("\n")));
}
