//! The two pictures, in the room that the panels leave.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_egui::bevy_egui::egui::{self, Align2, Color32, FontId, Ui};

/// Whether the camera's picture has the window's shape, so that its volume is not widened to fit.
#[derive(Resource)]
pub struct Crop(pub bool);

pub fn share(ui: &Ui, world: &mut World, inside: Entity, outside: Entity) {
    let room = ui.available_rect_before_wrap();
    let (first, second) = if room.width() > 1.3 * room.height() {
        room.split_left_right_at_fraction(0.5)
    } else {
        room.split_top_bottom_at_fraction(0.5)
    };
    let window = world.get::<PhigsCamera>(inside).map(|camera| camera.view().window().size());
    let shape = window.filter(|size| world.resource::<Crop>().0 && size.min_element() > 0.0);
    let picture = shape.map_or(first, |shape| letterbox(ui, first, shape));
    place(ui, world, inside, picture);
    place(ui, world, outside, second);
    caption(ui, first, "Camera", "drag or WASD: pan   right drag, Q, E: turn   wheel: zoom");
    caption(ui, second, "From outside", "drag: pan   right drag: orbit   wheel: zoom");
}

/// Paints over all of `area` but the largest part with this `shape`, which it returns.
fn letterbox(ui: &Ui, area: egui::Rect, shape: Vec2) -> egui::Rect {
    let size = shape * (vec2(area.width(), area.height()) / shape).min_element();
    let picture = egui::Rect::from_center_size(area.center(), egui::vec2(size.x, size.y));
    let (painter, paint) = (ui.painter(), Color32::from_gray(150));
    for (from, to) in [
        (area.min, egui::pos2(picture.min.x, area.max.y)),
        (area.min, egui::pos2(area.max.x, picture.min.y)),
        (egui::pos2(picture.max.x, area.min.y), area.max),
        (egui::pos2(area.min.x, picture.max.y), area.max),
    ] {
        painter.rect_filled(egui::Rect::from_min_max(from, to), 0.0, paint);
    }
    picture
}

fn caption(ui: &Ui, area: egui::Rect, title: &str, keys: &str) {
    let (ink, painter) = (Color32::from_gray(30), ui.painter().with_clip_rect(area));
    painter.rect_stroke(area, 0.0, (1.0, ink), egui::StrokeKind::Inside);
    painter.text(
        area.left_top() + egui::vec2(8.0, 6.0),
        Align2::LEFT_TOP,
        title,
        FontId::proportional(15.0),
        ink,
    );
    painter.text(
        area.left_bottom() + egui::vec2(8.0, -6.0),
        Align2::LEFT_BOTTOM,
        keys,
        FontId::proportional(12.0),
        ink,
    );
}

fn place(ui: &Ui, world: &mut World, camera: Entity, area: egui::Rect) {
    // egui learns of a smaller window a frame late, and Bevy quits on a viewport that sticks out.
    let limit = world.query::<&Window>().single(world).map_or(UVec2::ZERO, Window::physical_size);
    let Some(mut camera) = world.get_mut::<Camera>(camera) else { return };
    let [min, max] = [area.min, area.max]
        .map(|at| (vec2(at.x, at.y) * ui.pixels_per_point()).as_uvec2().min(limit));
    let physical_size = max.saturating_sub(min);
    camera.is_active = physical_size.min_element() > 0;
    camera.viewport =
        camera.is_active.then_some(Viewport { physical_position: min, physical_size, ..default() });
}
