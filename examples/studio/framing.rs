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
    let volume = stages::cube().into_iter().filter_map(|corner| matrices.unproject(corner).ok());
    let points = volume
        .filter(|point| point.distance(matrices.center()) < reach)
        .chain(stages::cube().map(|corner| min + (max - min) * corner))
        .chain([matrices.prp()]);
    let center =
        Vec3::from(Aabb3d::from_point_cloud(Isometry3d::IDENTITY, points.clone()).center());
    let radius = points.map(|point| point.distance(center)).fold(0.0, f32::max);
    let from_the_side = ViewSpec::axonometric(toward.x.atan2(toward.z) - 1.15, 0.42);
    let lens = from_the_side.with_kind(ViewKind::Perspective).with_prp(Vec3::Z * 22.0);
    lens.with_height(radius * 2.1).centered_on(center)
}
