//! The list of shots, with the live one marked.

use bevy::prelude::*;
use bevy_egui::egui::{CollapsingHeader, ScrollArea, TextStyle, Ui};
use bevy_phigs::prelude::*;

/// Lists the shots, if there are any. Returns the entity to edit: the shot that the user has
/// picked, or else the one that `camera` shows, or else the camera.
pub(crate) fn choose(ui: &mut Ui, world: &mut World, camera: Entity) -> Entity {
    let mut shots: Vec<_> = world
        .query::<(Entity, &Shot)>()
        .iter(world)
        .filter(|(_, shot)| shot.camera().is_none_or(|owner| owner == camera))
        .map(|(entity, shot)| (std::cmp::Reverse(shot.priority()), entity.index(), entity))
        .collect();
    let (Some(live), false) = (world.get::<LiveShot>(camera), shots.is_empty()) else {
        return camera;
    };
    shots.sort_unstable();
    let entities: Vec<_> = shots.iter().map(|shot| shot.2).chain([camera]).collect();
    let name = |entity: Entity| match world.get::<Name>(entity) {
        _ if entity == camera => "the camera's own view".to_owned(),
        Some(name) => name.to_string(),
        None => format!("Shot {entity}"),
    };
    let shown = live.shot().unwrap_or(camera);
    let verb = if live.is_blending() { "Blending to" } else { "Live:" };
    ui.label(format!("{verb} {}", name(shown)));

    let id = ui.id().with("bevy_phigs shot");
    let mut picked = ui.data(|data| data.get_temp(id)).flatten().filter(|e| entities.contains(e));
    CollapsingHeader::new("Shots").show(ui, |ui| {
        let row = ui.text_style_height(&TextStyle::Body).max(ui.spacing().interact_size.y);
        ScrollArea::vertical().max_height(8.0 * row).show_rows(
            ui,
            row,
            entities.len(),
            |ui, rows| {
                for &entity in &entities[rows] {
                    let text = format!("{}{}", name(entity), status(world, entity, shown));
                    if ui.selectable_label(picked == Some(entity), text).clicked() {
                        picked = Some(entity).filter(|&entity| picked != Some(entity));
                    }
                }
            },
        );
    });
    ui.data_mut(|data| data.insert_temp(id, picked));
    let edited = picked.unwrap_or(shown);
    if edited != shown {
        ui.label(format!("Editing {}", name(edited)));
    }
    edited
}

fn status(world: &World, entity: Entity, shown: Entity) -> String {
    let Some(shot) = world.get::<Shot>(entity) else { return String::new() };
    let state = match world.get::<Zone>(entity) {
        _ if entity == shown => "live",
        _ if !shot.is_raised() => "lowered",
        Some(zone) if !zone.is_occupied() => "zone empty",
        _ => "waiting",
    };
    format!(" (priority {}, {state})", shot.priority())
}
