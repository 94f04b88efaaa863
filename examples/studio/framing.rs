//! Pointing both cameras at a new scene.

// Bevy 0.20 has this in its prelude.
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::{Aabb3d, BoundingVolume};
use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{Flags, Shown, views};

use super::{Inside, Outside, stages, viewports::Crop};

/// How the first scene and the `--view` flag meet.
#[derive(Resource, Clone, Copy)]
pub enum Start {
    /// The view is moved to the scene.
    Preset(ViewSpec),
    /// Both stay as they are.
    Exact(ViewSpec),
    /// The scene is moved into the view's volume.
    Stages(ViewSpec),
    /// It has happened.
    Done,
}

impl Default for Start {
    fn default() -> Self {
        Self::Preset(ViewSpec::cabinet())
    }
}

impl Start {
    pub fn from_flags(flags: &Flags) -> Self {
        let mut all = views::presets(|view| view);
        let presets = all.len();
        all.extend(views::book().into_iter().chain(views::stages()));
        let Some(index) = flags.pick(&mut all) else { return Self::default() };
        match all[index] {
            (_, view) if index < presets => Self::Preset(view),
            (_, view) if views::stages().contains(&all[index]) => Self::Stages(view),
            (_, view) => Self::Exact(view),
        }
    }
}

pub fn frame(
    mut start: ResMut<Start>,
    mut shown: ResMut<Shown>,
    crop: Res<Crop>,
    inside: Single<(&mut PhigsCamera, &PhigsView, &Camera), (With<Inside>, Without<Outside>)>,
    mut outside: Single<&mut PhigsCamera, With<Outside>>,
    mut transforms: Query<&mut Transform>,
) -> Result {
    let (mut camera, on_screen, target) = inside.into_inner();
    let [min, max] = shown.bounds;
    let start = std::mem::replace(&mut *start, Start::Done);
    let view = match shown.camera.map_or(start, Start::Exact) {
        Start::Preset(view) => views::framed(view, shown.bounds),
        Start::Done => views::framed(
            on_screen.spec().with_size(Vec2::splat(on_screen.spec().window().size().y)),
            shown.bounds,
        ),
        Start::Exact(view) => view,
        Start::Stages(view) => {
            let middle =
                view.unproject(vec3(0.5, 0.5, 0.0))?.midpoint(view.unproject(vec3(0.5, 0.5, 1.0))?);
            let scale = 0.65 * view.window().size().min_element() / (max - min).max_element();
            let pose = Transform::from_translation(middle - min.midpoint(max) * scale)
                .with_scale(Vec3::splat(scale));
            *transforms.get_mut(shown.root)? = pose;
            shown.bypass_change_detection().bounds = shown.bounds.map(|corner| pose * corner);
            view
        }
    };
    camera.set_view(view);
    let size = view.window().size();
    let room = target.logical_viewport_size().filter(|_| !crop.0).unwrap_or(size);
    let widened = view.with_size(room * (size / room).max_element());
    outside.set_view(outside_view(widened, shown.bounds));
    Ok(())
}

/// A look from the side at the scene, the PRP and the volume.
pub fn outside_view(view: ViewSpec, [min, max]: [Vec3; 2]) -> ViewSpec {
    let Ok(matrices) = stages::closed(view, [min, max]).matrices() else {
        return ViewSpec::three_point();
    };
    let toward = matrices.prp() - matrices.center();
    // A distant back plane would make everything else tiny.
    let reach = 2.0 * (toward.length() + min.distance(max) + view.window().size().length());
    let volume = [stages::closed(view, [min, max]), as_drawn(view)].into_iter().flat_map(|view| {
        stages::cube().into_iter().filter_map(move |corner| view.unproject(corner).ok())
    });
    // The PRP's label is about this wide.
    let label = view.window().size().length() / 6.0;
    let points = volume
        .filter(|point| point.distance(matrices.center()) < reach)
        .chain(stages::cube().map(|corner| min + (max - min) * corner))
        .chain([matrices.prp(), matrices.prp() + toward.normalize_or_zero() * label]);
    let center =
        Vec3::from(Aabb3d::from_point_cloud(Isometry3d::IDENTITY, points.clone()).center());
    let radius = points.map(|point| point.distance(center)).fold(0.0, f32::max);
    let from_the_side = ViewSpec::axonometric(toward.x.atan2(toward.z) - 1.15, 0.42);
    let lens = from_the_side.with_kind(ViewKind::Perspective).with_prp(Vec3::Z * 22.0);
    lens.with_height(radius * 2.1).centered_on(center)
}

/// The view with the ends that `ViewGizmo` draws for a volume that has no front or back plane.
fn as_drawn(view: ViewSpec) -> ViewSpec {
    let back = view.back().unwrap_or(view.view_plane() - view.window().size().length() / 2.0);
    match (view.kind(), view.front()) {
        (ViewKind::Parallel, None) => view.with_back(back).with_front(view.prp().z),
        _ => view.with_back(back),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_outside_view_holds_the_prp_and_the_window_round_it_in_every_parallel_preset() {
        let bounds = [vec3(0.0, 0.0, 30.0), vec3(16.0, 16.0, 54.0)];
        for (name, preset) in ViewSpec::presets().filter(|(_, it)| it.kind() == ViewKind::Parallel)
        {
            let view = views::framed(preset, bounds);
            let (outside, matrices) = (outside_view(view, bounds), view.matrices().unwrap());
            for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
                let offset = (corner - 0.5) * view.window().size();
                let point =
                    matrices.world_from_vrc().transform_point3(view.prp() + offset.extend(0.0));
                let shown = outside.project(point).unwrap().xy();
                assert!((shown - 0.5).abs().max_element() < 0.5, "{name}: {shown}");
            }
        }
    }
}
