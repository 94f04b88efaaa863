//! Choosing a unit, showing where it can go, and walking it there.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{CellTints, MapLoaded};

use super::board::{Board, Occupies};

pub const STARTS: [IVec2; 3] = [ivec2(10, 9), ivec2(6, 12), ivec2(12, 16)];
/// In cells a second.
const SPEED: f32 = 4.0;
const RANGE: Color = Color::srgba(0.75, 1.0, 0.85, 0.14);
const PATH: Color = Color::srgba(1.0, 0.9, 0.45, 0.55);
const HOVERED: Color = Color::srgba(1.0, 1.0, 1.0, 0.35);

/// The cells that a unit has yet to walk through.
#[derive(Component, Default)]
pub struct Unit(VecDeque<IVec2>);

#[derive(Resource)]
pub struct Chosen(pub Entity);

pub fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (take_clicks, walk, tint_cells).chain().run_if(resource_exists::<Chosen>),
    );
}

pub fn spawn(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    board: Board,
    assets: Res<AssetServer>,
) {
    for cell in STARTS.into_iter().rev().filter(|_| !loaded.is_reload) {
        let unit = commands.spawn((
            Unit::default(),
            Occupies(cell),
            BakedSprite::new(assets.load("village/hero.json")),
            WorldSprite::default().with_pixels_per_unit(board.grid().pixels_per_unit()),
            Silhouette::default(),
            Transform::from_translation(board.top_of(cell)).looking_to(Vec3::Z, Vec3::Y),
        ));
        let chosen = Chosen(unit.id());
        commands.insert_resource(chosen);
    }
}

fn take_clicks(
    mut commands: Commands,
    mut clicks: MessageReader<RigClick>,
    (board, view): (Board, Single<&PhigsView>),
    (mut chosen, mut units): (ResMut<Chosen>, Query<(Entity, &mut Unit, &Occupies)>),
) -> Result {
    let click = clicks.read().filter(|click| click.button == MouseButton::Left).last();
    let Some(cell) = click.and_then(|click| board.grid().cell_under(&view, click.position)) else {
        return Ok(());
    };
    if let Some((clicked, ..)) = units.iter().find(|(.., at)| at.0 == cell) {
        chosen.0 = clicked;
    }
    let (entity, mut unit, from) = units.get_mut(chosen.0)?;
    if let Some(path) = board.path(from.0, cell) {
        unit.0.extend(path.into_iter().skip(1));
        commands.entity(entity).insert(Occupies(cell));
    }
    Ok(())
}

fn walk(
    time: Res<Time>,
    board: Board,
    units: Query<(&mut Unit, &mut Transform, &mut BakedSprite)>,
) {
    for (mut unit, mut pose, mut sprite) in units {
        sprite.play(if unit.0.is_empty() { "idle" } else { "walk" });
        let Some(goal) = unit.0.front().map(|&cell| board.top_of(cell)) else { continue };
        let (start, step) = (pose.translation, SPEED * time.delta_secs());
        let place = start.xz().move_towards(goal.xz(), step);
        // He steps up before he comes to the edge of a block, and down after he has passed it.
        let is_before_edge = place.distance(goal.xz()) > 0.4;
        let height = if is_before_edge { goal.y.max(start.y) } else { goal.y };
        pose.translation =
            vec3(place.x, start.y + (height - start.y).clamp(-2.0 * step, 2.0 * step), place.y);
        Dir3::new((goal - start).with_y(0.0))
            .into_iter()
            .for_each(|way| pose.look_to(way, Vec3::Y));
        if pose.translation.abs_diff_eq(goal, 1e-4) {
            unit.0.pop_front();
        }
    }
}

fn tint_cells(
    (board, chosen, units): (Board, Res<Chosen>, Query<(&Unit, &Occupies)>),
    (view, window): (Single<&PhigsView>, Query<&Window>),
    mut tints: Single<&mut CellTints>,
) -> Result {
    let (unit, &Occupies(from)) = units.get(chosen.0)?;
    let cursor = window.iter().find_map(Window::cursor_position);
    let hovered = cursor.and_then(|at| board.grid().cell_under(&view, at));
    let hovered = hovered.filter(|&cell| board.grid().cells().contains(cell));
    let mut new = CellTints(hovered.into_iter().map(|cell| (cell, HOVERED)).collect());
    if unit.0.is_empty() {
        new.extend(board.range(from).map(|cell| (cell, RANGE)));
        new.extend(
            hovered
                .and_then(|to| board.path(from, to))
                .unwrap_or(vec![from])
                .into_iter()
                .map(|cell| (cell, PATH)),
        );
    }
    tints.set_if_neq(new);
    Ok(())
}
