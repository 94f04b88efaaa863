//! The systems that keep Bevy's camera in step with a [`PhigsCamera`].

use bevy::{
    math::{Affine3A, Isometry3d},
    prelude::*,
};
use phigs_view::{ViewError, ViewSpec};

use crate::{
    AspectPolicy, LiveShot, PhigsCamera, PhigsView,
    renderer::{Lens, restore_stock},
    rigs::{Memory, Overlay},
    screen::Screen,
};

/// What the systems remember about a camera between frames.
#[derive(Component, Default)]
pub(crate) struct Driver {
    /// The inputs of the last [`resolve`]. While they stay the same there is nothing to do.
    asked: Option<(PhigsCamera, Option<Screen>)>,
    last_good: PhigsCamera,
    pub lens: Option<Lens>,
    /// The pose last seen in the `Transform`. Any other is the game's doing.
    seen: Option<Isometry3d>,
    /// The view that the game's own `Transform` stands for.
    carried: Option<ViewSpec>,
    /// The `GlobalTransform` as [`pose`] left it.
    posed: Option<GlobalTransform>,
    /// The `PhigsView` as these systems left it. Any other is a copy that the game has put back.
    view: PhigsView,
}

pub(crate) fn take_over(insert: On<Insert, PhigsCamera>, mut drivers: Query<&mut Driver>) {
    if let Ok(mut driver) = drivers.get_mut(insert.entity) {
        (driver.asked, driver.seen) = (None, None);
    }
}

pub(crate) fn carry(
    mut cameras: Query<(&Transform, &mut PhigsCamera, &mut Driver), Changed<Transform>>,
) {
    for (transform, mut camera, mut driver) in &mut cameras {
        let now = transform.to_isometry();
        let (Some(seen), Some(lens)) = (driver.seen, driver.lens) else { continue };
        if now == seen {
            continue;
        }
        driver.asked = None;
        if camera.stamp.pose == Some((transform.translation, transform.rotation)) {
            // The view and the `Transform` were saved together, so they already agree.
            driver.seen = Some(now);
            continue;
        }
        if !(now.translation.is_finite() && now.rotation.normalize().is_finite()) {
            warn_once!("a PhigsCamera's Transform is not finite; putting the camera back");
            continue;
        }
        // Measured from the view's own pose and not from `seen`, rounding cannot build up.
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
        driver.last_good.edit(moved);
        driver.carried = Some(driver.last_good.view());
        driver.seen = Some(now);
    }
}

pub(crate) fn resolve(
    mut cameras: Query<
        (
            Entity,
            &mut PhigsCamera,
            &Overlay,
            &mut Driver,
            &mut PhigsView,
            &mut Camera,
            &mut Transform,
            &mut Projection,
        ),
        Or<(
            Changed<PhigsCamera>,
            Changed<Overlay>,
            Changed<Driver>,
            Changed<Camera>,
            Changed<Projection>,
            Changed<PhigsView>,
        )>,
    >,
) {
    for (
        entity,
        mut own,
        overlay,
        mut driver,
        mut view,
        mut camera,
        mut transform,
        mut projection,
    ) in &mut cameras
    {
        if view.is_changed() && driver.lens.is_some() && *view != driver.view {
            view.clone_from(&driver.view);
        }
        let wanted = overlay.over(*own);
        // A minimised window keeps the picture that it had.
        let screen = Screen::of(&camera).or(view.screen);
        if driver.asked != Some((wanted, screen)) {
            driver.asked = Some((wanted, screen));
            let before = driver.lens;
            let outcome = driver.show(wanted, screen, view.reborrow());
            let error = outcome.err();
            if let Some(error) = error {
                let last_good = driver.last_good;
                // If this fails too, the previous lens stays.
                let _ = driver.show(last_good, screen, view.reborrow());
                if view.error != Some(error) {
                    warn!("PhigsCamera {entity} keeps its last good view: {error}");
                }
            }
            view.reborrow().map_unchanged(|view| &mut view.error).set_if_neq(error);
            driver.place(before, transform.reborrow());
            driver.view.clone_from(&view);
        }
        own.bypass_change_detection().stamp.pose =
            Some((transform.translation, transform.rotation));
        if let Some(lens) = driver.lens {
            lens.install(&mut projection, &mut camera);
        }
    }
}

impl Driver {
    /// The camera of the last frame, before its view was matched to the viewport.
    pub fn on_screen(&self) -> Option<PhigsCamera> {
        self.lens.map(|_| self.last_good)
    }

    fn show(
        &mut self,
        camera: PhigsCamera,
        screen: Option<Screen>,
        mut view: Mut<PhigsView>,
    ) -> Result<(), ViewError> {
        let fitted = PhigsView::fitted(camera, screen)?;
        let stretched = camera.aspect() == AspectPolicy::Stretch;
        let cropped = screen.is_some_and(|screen| screen.cropped);
        let lens = self.lens.insert(Lens::new(&fitted.spec, &fitted.matrices, stretched, cropped));
        self.last_good = camera;
        let (error, world_from_parent) = (view.error, view.world_from_parent);
        view.set_if_neq(PhigsView { error, world_from_parent, eye_distance: lens.focus, ..fitted });
        Ok(())
    }

    /// Writes the lens's pose, unless the `Transform` is the game's own and already stands for it.
    fn place(&mut self, before: Option<Lens>, mut transform: Mut<Transform>) {
        let carried = self.carried.take() == Some(self.last_good.view());
        let Some(lens) = self.lens else { return };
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
        (&mut Driver, &mut GlobalTransform, &mut PhigsView, &Transform, Has<ChildOf>),
        Or<(Changed<GlobalTransform>, Changed<Driver>)>,
    >,
) {
    for (mut driver, mut global, view, transform, has_parent) in &mut cameras {
        let Some(lens) = driver.lens else { continue };
        if driver.posed == Some(*global) {
            continue;
        }
        let world_from_parent = if has_parent || transform.scale != Vec3::ONE {
            global.affine() * Affine3A::from(transform.to_isometry().inverse())
        } else {
            Affine3A::IDENTITY
        };
        if world_from_parent.inverse().is_finite() {
            view.map_unchanged(|view| &mut view.world_from_parent).set_if_neq(world_from_parent);
            driver.bypass_change_detection().view.world_from_parent = world_from_parent;
        }
        if lens.skew != Mat2::IDENTITY {
            *global = (global.affine() * Affine3A::from_mat3(Mat3::from_mat2(lens.skew))).into();
        }
        driver.bypass_change_detection().posed = Some(*global);
    }
}

pub(crate) fn release(
    remove: On<Remove, PhigsCamera>,
    mut cameras: Query<(&Driver, &mut Transform, &mut Projection)>,
    mut commands: Commands,
) {
    if let Ok((driver, mut transform, mut projection)) = cameras.get_mut(remove.entity)
        && let Some(lens) = &driver.lens
    {
        restore_stock(lens, &mut projection);
        transform.set_changed();
    }
    // The component may be back by the time this runs, and then it needs these.
    commands.entity(remove.entity).queue_silenced(|mut entity: EntityWorldMut| {
        if !entity.contains::<PhigsCamera>() {
            entity.remove::<(Driver, Overlay, Memory, LiveShot, PhigsView)>();
        }
    });
}
