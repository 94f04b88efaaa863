//! The rigs' settings, found by reflection.

use bevy::{
    ecs::component::Mutable,
    prelude::*,
    reflect::{PartialReflect, ReflectMut},
};
use bevy_egui::egui::{CollapsingHeader, Ui};
use bevy_phigs::prelude::*;

use crate::parameters::number;

pub(crate) fn settings(ui: &mut Ui, camera: &mut EntityWorldMut) {
    rig::<Follow>(ui, camera);
    rig::<Orbit>(ui, camera);
    rig::<FirstPerson>(ui, camera);
    rig::<Rail>(ui, camera);
    rig::<AvoidObstacles>(ui, camera);
    rig::<Shake>(ui, camera);
}

fn rig<R: Component<Mutability = Mutable> + Reflect + TypePath>(
    ui: &mut Ui,
    camera: &mut EntityWorldMut,
) {
    let Some(mut rig) = camera.get_mut::<R>() else { return };
    CollapsingHeader::new(R::short_type_path()).show(ui, |ui| {
        if fields(ui, rig.bypass_change_detection()) {
            rig.set_changed();
        }
    });
}

/// Returns whether any changed.
fn fields(ui: &mut Ui, value: &mut dyn PartialReflect) -> bool {
    let mut changed = false;
    match value.reflect_mut() {
        ReflectMut::Struct(value) => {
            for index in 0..value.field_len() {
                let name = value.name_at(index).unwrap_or_default().replace('_', " ");
                changed |= value.field_at_mut(index).is_some_and(|value| field(ui, &name, value));
            }
        }
        ReflectMut::Enum(value) => {
            for index in 0..value.field_len() {
                let name = value.name_at(index).unwrap_or("point").replace('_', " ");
                changed |= value.field_at_mut(index).is_some_and(|value| field(ui, &name, value));
            }
        }
        _ => {}
    }
    changed
}

fn field(ui: &mut Ui, name: &str, value: &mut dyn PartialReflect) -> bool {
    let mut row = |values: &mut [f32]| {
        let row = ui.horizontal(|ui| {
            let edited = values.iter_mut().map(|value| {
                let new = number(ui, *value, 0.01);
                std::mem::replace(value, new).to_bits() != new.to_bits()
            });
            let changed = edited.filter(|&changed| changed).count() > 0;
            ui.label(name);
            changed
        });
        row.inner
    };
    if let Some(value) = value.try_downcast_mut::<f32>() {
        row(std::slice::from_mut(value))
    } else if let Some(value) = value.try_downcast_mut::<Vec2>() {
        row(value.as_mut())
    } else if let Some(value) = value.try_downcast_mut::<Vec3>() {
        row(value.as_mut())
    } else if let Some(value) = value.try_downcast_mut::<bool>() {
        ui.checkbox(value, name).changed()
    } else {
        fields(ui, value)
    }
}
