//! The systems that keep Bevy's camera in step with a [`PhigsCamera`].
//!
//! [`carry`] moves the view when the game has moved the `Transform`. [`resolve`] turns the view
//! into a `Transform` and a `Projection`. [`pose`] adds the skew to the `GlobalTransform`.

use bevy::{
    ecs::{query::QueryData, schedule::ScheduleLabel},
    math::{Affine3A, Isometry3d},
    prelude::*,
};
use phigs_view::{ViewError, ViewSpec};

use super::{
    LastValidCamera, PhigsCamera,
    aspect::AspectPolicy,
    lens::{CameraLens, Lens},
    overlay::Overlay,
    require_on_every_camera,
    screen::Screen,
    sets::PhigsSystems,
    view::PhigsView,
};
use crate::version::{OnInsert, OnRemove};

pub(crate) fn plugin(app: &mut App) {
    require_on_every_camera::<SyncState>(app);
    require_on_every_camera::<Overlay>(app);
    require_on_every_camera::<CameraLens>(app);
    app.add_observer(take_over).add_observer(release);
    for schedule in [PostStartup.intern(), PostUpdate.intern()] {
        app.add_systems(
            schedule,
            (
                carry.in_set(PhigsSystems::Carry),
                resolve.in_set(PhigsSystems::Resolve),
                pose.in_set(PhigsSystems::Pose),
            ),
        );
    }
}

/// What the systems remember about a camera between frames.
#[derive(Component, Default)]
pub(crate) struct SyncState {
    /// The camera and the screen that [`resolve`] last worked from. While they stay the same it has
    /// nothing to do.
    asked: Option<(PhigsCamera, Option<Screen>)>,
    /// The pose that the `Transform` had when these systems last ran. If it now has another, the
    /// game has moved it.
    seen: Option<Isometry3d>,
    /// The view that [`carry`] made from a `Transform` that the game had moved.
    carried: Option<ViewSpec>,
    /// The `GlobalTransform` as [`pose`] left it.
    posed: Option<GlobalTransform>,
    /// The `PhigsView` as these systems left it. If the component differs, a rollback or a scene
    /// has overwritten it.
    view: PhigsView,
}

/// Lets a newly inserted `PhigsCamera` decide where the camera is, whatever its `Transform` says.
fn take_over(insert: OnInsert<PhigsCamera>, mut states: Query<&mut SyncState>) {
    if let Ok(mut state) = states.get_mut(insert.entity) {
        (state.asked, state.seen) = (None, None);
    }
}

/// Moves the view of each camera whose `Transform` the game has moved.
fn carry(
    mut cameras: Query<
        (&Transform, &mut PhigsCamera, &mut SyncState, &mut LastValidCamera, &CameraLens),
        Changed<Transform>,
    >,
) {
    for (transform, mut camera, mut state, mut on_screen, lens) in &mut cameras {
        let now = transform.to_isometry();
        let (Some(seen), Some(lens)) = (state.seen, lens.0) else { continue };
        if now == seen {
            continue;
        }
        state.asked = None;
        if camera.stamp.pose == Some((transform.translation, transform.rotation)) {
            // The view and the `Transform` were saved together, so they already agree.
            state.seen = Some(now);
            continue;
        }
        if !(now.translation.is_finite() && now.rotation.normalize().is_finite()) {
            warn_once!("a PhigsCamera's Transform is not finite; putting the camera back");
            continue;
        }
        // The move is measured from the view's own pose and not from `seen`, so that rounding
        // errors cannot build up.
        let from = lens.pose;
        let moved = |view: ViewSpec| {
            let turned = if now.rotation == seen.rotation {
                view
            } else {
                view.rotated_around(from.translation.into(), now.rotation * from.rotation.inverse())
            };
            turned.translated((now.translation - from.translation).into())
        };
        camera.edit(moved);
        if let Some(last_good) = &mut on_screen.0 {
            last_good.edit(moved);
            state.carried = Some(last_good.view());
        }
        state.seen = Some(now);
    }
}

/// Turns each changed view into a `Transform`, a `Projection` and a [`PhigsView`].
fn resolve(
    mut cameras: Query<
        (
            Entity,
            &mut PhigsCamera,
            &Overlay,
            &mut SyncState,
            Outputs,
            &mut Camera,
            &mut Transform,
            &mut Projection,
        ),
        Or<(
            Changed<PhigsCamera>,
            Changed<Overlay>,
            Changed<SyncState>,
            Changed<Camera>,
            Changed<Projection>,
            Changed<PhigsView>,
        )>,
    >,
) {
    for (entity, mut own, overlay, mut state, mut out, mut camera, mut transform, mut projection) in
        &mut cameras
    {
        if out.view.is_changed() && out.lens.0.is_some() && *out.view != state.view {
            out.view.clone_from(&state.view);
        }
        let wanted = overlay.over(&own);
        // A minimised window keeps the picture that it had.
        let screen =
            Screen::of(&camera, overlay.grid.map(|grid| grid.pixels_per_unit), overlay.grid)
                .or(out.view.screen);
        if state.asked.as_ref().is_none_or(|asked| asked.0 != wanted || asked.1 != screen) {
            state.asked = Some((wanted, screen));
            let before = out.lens.0;
            let error = out.show(wanted, screen).err();
            if let Some(error) = error {
                // If this fails too, the previous lens stays.
                let _ = out.show(out.on_screen.0.unwrap_or_default(), screen);
                if out.view.error != Some(error) {
                    warn!("PhigsCamera {entity} keeps its last good view: {error}");
                }
            }
            out.view.reborrow().map_unchanged(|view| &mut view.error).set_if_neq(error);
            if let (Some(lens), Some(shown)) = (&out.lens.0, out.on_screen.0) {
                state.place(lens, before, shown.view(), transform.reborrow());
            }
            state.view.clone_from(&out.view);
        }
        own.bypass_change_detection().stamp.pose =
            Some((transform.translation, transform.rotation));
        if let Some(lens) = &out.lens.0 {
            lens.install(&mut projection, &mut camera);
        }
    }
}

/// What [`resolve`] leaves for the game, the rigs and the renderer.
#[derive(QueryData)]
#[query_data(mutable)]
struct Outputs {
    view: &'static mut PhigsView,
    on_screen: &'static mut LastValidCamera,
    lens: &'static mut CameraLens,
}

impl OutputsItem<'_, '_> {
    fn show(&mut self, camera: PhigsCamera, screen: Option<Screen>) -> Result<(), ViewError> {
        let spec = camera.aspect().apply(camera.view(), screen)?;
        let matrices = spec.matrices()?;
        let stretched = camera.aspect() == AspectPolicy::Stretch;
        let cropped = screen.is_some_and(|screen| screen.cropped);
        let lens = self.lens.0.insert(Lens::new(&spec, &matrices, stretched, cropped));
        self.on_screen.0 = Some(camera);
        if self.view.spec != spec
            || self.view.eye_distance != lens.focus
            || self.view.matrices != matrices
            || self.view.screen != screen
        {
            let view = &mut *self.view;
            (view.spec, view.eye_distance, view.screen) = (spec, lens.focus, screen);
            view.matrices = matrices;
        }
        Ok(())
    }
}

impl SyncState {
    /// Writes the lens's pose to the `Transform`, unless the game has just set a `Transform` that
    /// already gives this view.
    fn place(
        &mut self,
        lens: &Lens,
        before: Option<Lens>,
        shown: ViewSpec,
        mut transform: Mut<Transform>,
    ) {
        let carried = self.carried.take() == Some(shown);
        if !(carried && before.is_some_and(|before| lens.resembles(&before))) {
            let Isometry3d { translation, rotation } = lens.pose;
            transform.set_if_neq(Transform {
                translation: translation.into(),
                rotation,
                ..*transform
            });
            self.seen = Some(lens.pose);
        }
        if before.is_none_or(|before| before.skew != lens.skew) {
            // Propagation then hands `pose` a `GlobalTransform` without the old skew.
            transform.set_changed();
            self.posed = None;
        }
    }
}

/// Adds the skew, which a `Transform` cannot hold. The camera's children have been propagated by
/// now, so they do not inherit it.
pub(crate) fn pose(
    mut cameras: Query<
        (
            &mut SyncState,
            &CameraLens,
            &mut GlobalTransform,
            &mut PhigsView,
            &Transform,
            Has<ChildOf>,
        ),
        Or<(Changed<GlobalTransform>, Changed<SyncState>)>,
    >,
) {
    for (mut state, lens, mut global, view, transform, has_parent) in &mut cameras {
        let Some(lens) = &lens.0 else { continue };
        if state.posed == Some(*global) {
            continue;
        }
        let world_from_parent = if has_parent || transform.scale != Vec3::ONE {
            global.affine() * Affine3A::from(transform.to_isometry().inverse())
        } else {
            Affine3A::IDENTITY
        };
        if world_from_parent.inverse().is_finite() {
            view.map_unchanged(|view| &mut view.world_from_parent).set_if_neq(world_from_parent);
            state.bypass_change_detection().view.world_from_parent = world_from_parent;
        }
        if lens.skew != Mat2::IDENTITY {
            *global = (global.affine() * Affine3A::from_mat3(Mat3::from_mat2(lens.skew))).into();
        }
        state.bypass_change_detection().posed = Some(*global);
    }
}

/// Leaves a stock camera in the same place when the `PhigsCamera` is removed.
fn release(
    remove: OnRemove<PhigsCamera>,
    mut cameras: Query<(&CameraLens, &mut Transform, &mut Projection)>,
    mut commands: Commands,
) {
    if let Ok((CameraLens(Some(lens)), mut transform, mut projection)) =
        cameras.get_mut(remove.entity)
    {
        lens.uninstall(&mut projection);
        transform.set_changed();
    }
    // The game may insert a `PhigsCamera` again before this command runs, and the new one needs
    // these components.
    commands.entity(remove.entity).queue_silenced(|mut entity: EntityWorldMut| {
        if !entity.contains::<PhigsCamera>() {
            entity.remove::<(SyncState, CameraLens, LastValidCamera, PhigsView, Overlay)>();
        }
    });
}
