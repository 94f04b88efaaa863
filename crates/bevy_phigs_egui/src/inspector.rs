//! The inspector's window.

use bevy::prelude::*;
use bevy_egui::egui::{ComboBox, Ui};
use bevy_phigs::prelude::*;

use crate::{editor, rigs, shots};

/// The whole inspector: a list of the world's [`PhigsCamera`]s, and for the chosen one what
/// [`view_ui`](crate::view_ui) has and its rigs' settings. Call it from an exclusive system.
///
/// If there are shots, it says which is live and edits that one, or one that is picked from their
/// list. Cameras are listed by their order with the active ones first, under their `Name` if they have one.
pub fn inspector_ui(ui: &mut Ui, world: &mut World) {
    let mut query = world.query_filtered::<(Entity, &Camera, Option<&Name>), With<PhigsCamera>>();
    let mut cameras: Vec<_> = query
        .iter(world)
        .map(|(entity, camera, name)| {
            (
                (!camera.is_active, camera.order),
                name.map_or_else(|| format!("Camera {entity}"), Name::to_string),
                entity,
            )
        })
        .collect();
    cameras.sort();

    let id = ui.id().with("bevy_phigs camera");
    let remembered: Option<Entity> = ui.data(|data| data.get_temp(id));
    let Some((_, name, chosen)) =
        cameras.iter().find(|camera| Some(camera.2) == remembered).or(cameras.first())
    else {
        ui.label("No entity has a PhigsCamera.");
        return;
    };
    let mut chosen = *chosen;
    ComboBox::from_id_salt(id).selected_text(name).show_ui(ui, |ui| {
        for (_, name, entity) in &cameras {
            ui.selectable_value(&mut chosen, *entity, name);
        }
    });
    ui.data_mut(|data| data.insert_temp(id, chosen));

    let edited = ui.push_id(chosen, |ui| shots::choose(ui, world, chosen)).inner;
    // The live shot may have been despawned since the rigs ran.
    let Ok(mut entity) = world.get_entity_mut(edited) else { return };
    ui.push_id(edited, |ui| {
        let shown = entity.get::<PhigsView>().map(PhigsView::spec);
        if let Some(mut phigs) = entity.get_mut::<PhigsCamera>() {
            let mut view = phigs.view();
            if editor::edit(ui, &mut view, shown) {
                phigs.set_view(view);
            }
        } else if let Some(mut shot) = entity.get_mut::<Shot>() {
            let mut view = shot.view();
            if editor::edit(ui, &mut view, None) {
                shot.set_view(view);
            }
        }
        rigs::settings(ui, &mut entity);
    });
}
