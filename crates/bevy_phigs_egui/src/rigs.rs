//! The rigs' settings, found by reflection.

use bevy::{
    ecs::component::Mutable,
    prelude::*,
    reflect::{PartialReflect, ReflectMut},
};
use bevy_egui::egui::{CollapsingHeader, DragValue, Ui};
use bevy_phigs::prelude::*;

use crate::parameters::number;

/// Fields that hold what a rig remembers, or that the view's own editor shows.
const HIDDEN: [&str; 7] = ["state", "memory", "trace", "rank", "occupied", "view", "aspect"];

pub(crate) fn settings(ui: &mut Ui, camera: &mut EntityWorldMut) {
    rig::<Shot>(ui, camera);
    rig::<Zone>(ui, camera);
    rig::<Follow>(ui, camera);
    rig::<Orbit>(ui, camera);
    rig::<FirstPerson>(ui, camera);
    rig::<Rail>(ui, camera);
    rig::<AvoidObstacles>(ui, camera);
    rig::<Shake>(ui, camera);
    let mut real_time = camera.contains::<RealTime>();
    if ui
        .checkbox(&mut real_time, "Real time")
        .on_hover_text("Go on while the game is paused")
        .changed()
    {
        if real_time {
            camera.insert(RealTime)
        } else {
            camera.remove::<RealTime>()
        };
    }
}

fn rig<R: Component<Mutability = Mutable> + Reflect + TypePath>(
    ui: &mut Ui,
    camera: &mut EntityWorldMut,
) {
    let Some(mut rig) = camera.get_mut::<R>() else { return };
    CollapsingHeader::new(R::short_type_path()).show(ui, |ui| {
        if fields(ui, rig.bypass_change_detection()) | switches(ui, rig.bypass_change_detection()) {
            rig.set_changed();
        }
    });
}

/// Turns on and off those settings of a `Follow` or an `Orbit` that it has no default for. Returns
/// whether any changed.
fn switches(ui: &mut Ui, rig: &mut dyn PartialReflect) -> bool {
    let mut changed = false;
    let mut switch = |name: &str, mut is_on: bool| {
        let clicked = ui.checkbox(&mut is_on, name).changed();
        changed |= clicked;
        clicked.then_some(is_on)
    };
    let area = Rect::from_center_half_size(Vec2::ZERO, Vec2::splat(50.0));
    if let Some(follow) = rig.try_downcast_mut::<Follow>() {
        if let Some(on) = switch("damp height apart", follow.height_damping().is_some()) {
            follow.set_height_damping(on.then_some(follow.damping()));
        }
        if let Some(on) = switch("zoom to fit", follow.zoom_to_fit().is_some()) {
            follow.set_zoom_to_fit(on.then_some((1.0, 10.0)));
        }
        match switch("keep in bounds", follow.bounds().or(follow.soft_bounds()).is_some()) {
            Some(true) => follow.set_soft_bounds(area, 0.0),
            Some(false) => follow.clear_bounds(),
            None => {}
        }
    } else if let Some(orbit) = rig.try_downcast_mut::<Orbit>()
        && let Some(on) = switch("keep in bounds", orbit.bounds().or(orbit.soft_bounds()).is_some())
    {
        if on { orbit.set_soft_bounds(area) } else { orbit.clear_bounds() }
    }
    changed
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
                let name = value.name_at(index).unwrap_or_default().replace('_', " ");
                changed |= value.field_at_mut(index).is_some_and(|value| field(ui, &name, value));
            }
        }
        _ => {}
    }
    changed
}

fn field(ui: &mut Ui, name: &str, value: &mut dyn PartialReflect) -> bool {
    if HIDDEN.contains(&name) {
        return false;
    }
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
    } else if let Some(value) = value.try_downcast_mut::<i32>() {
        ui.horizontal(|ui| (ui.add(DragValue::new(value).speed(0.05)).changed(), ui.label(name)).0)
            .inner
    } else if let ReflectMut::Enum(option) = value.reflect_mut()
        && option.variant_name() == "Some"
    {
        option.field_at_mut(0).is_some_and(|value| field(ui, name, value))
    } else if let ReflectMut::Struct(_) = value.reflect_mut() {
        ui.label(name);
        ui.indent(name, |ui| fields(ui, value)).inner
    } else {
        fields(ui, value)
    }
}
