//! Components that move a camera by editing its view.
//!
//! Steering rigs edit the [`PhigsCamera`]. The others lay something over it for one frame, so the
//! view that the game set is still there when they stop.

mod blend;
mod damping;
mod first_person;
mod follow;
mod geometry;
mod intent;
mod obstacles;
mod orbit;
mod rail;
mod shake;
mod snap;

use bevy::prelude::*;
use phigs_view::ViewSpec;

pub use blend::Blend;
pub use first_person::FirstPerson;
pub use follow::Follow;
pub use intent::RigIntent;
pub use obstacles::{AvoidObstacles, Sightline};
pub use orbit::Orbit;
pub use rail::Rail;
pub use shake::Shake;
pub use snap::PixelSnap;

use crate::{PhigsCamera, PhigsSystems, PhigsView, billboard, screen::Screen};

/// The view to show this frame in place of the camera's own.
#[derive(Component, Default, PartialEq)]
pub(crate) struct Overlay(Option<ViewSpec>);

impl Overlay {
    /// The camera with everything that has been laid over it so far.
    pub fn over(&self, mut camera: PhigsCamera) -> PhigsCamera {
        camera.edit(|view| self.0.unwrap_or(view));
        camera
    }

    fn set(&mut self, view: ViewSpec, rig: &str) {
        if is_usable(view, rig) {
            self.0 = Some(view);
        }
    }
}

pub(crate) fn plugin(app: &mut App) {
    // Starting a system costs far more than asking whether it has anything to do.
    let steering = (
        blend::start.run_if(any_with_component::<Blend>),
        first_person::steer.run_if(any_with_component::<FirstPerson>),
        orbit::steer.run_if(any_with_component::<Orbit>),
        rail::travel.run_if(any_with_component::<Rail>),
        follow::follow.run_if(any_with_component::<Follow>),
        intent::clear.run_if(any_with_component::<RigIntent>),
    );
    let overlays = (
        follow::keep_in_bounds.run_if(any_with_component::<Follow>),
        obstacles::pull_in.run_if(any_with_component::<AvoidObstacles>),
        blend::ease.run_if(any_with_component::<Blend>),
        shake::shake.run_if(any_with_component::<Shake>),
        snap::snap.run_if(any_with_component::<PixelSnap>),
    );
    app.register_type::<AvoidObstacles>()
        .register_type::<Blend>()
        .register_type::<FirstPerson>()
        .register_type::<Follow>()
        .register_type::<Orbit>()
        .register_type::<PixelSnap>()
        .register_type::<Rail>()
        .register_type::<RigIntent>()
        .register_type::<Shake>()
        .init_resource::<snap::Nudged>()
        .add_systems(First, snap::restore_targets.run_if(snap::any_nudged))
        .add_systems(Last, blend::finish.run_if(any_with_component::<Blend>))
        .add_systems(
            PostUpdate,
            (
                (
                    clear_overlays.run_if(any_match_filter::<Changed<Overlay>>),
                    steering.chain(),
                    overlays.chain(),
                )
                    .chain()
                    .in_set(PhigsSystems::Rigs),
                snap::nudge_targets
                    .run_if(any_with_component::<PixelSnap>)
                    .after(billboard::face)
                    .in_set(PhigsSystems::Face),
            ),
        );
}

fn clear_overlays(mut overlays: Query<&mut Overlay, Changed<Overlay>>) {
    for mut overlay in &mut overlays {
        overlay.set_if_neq(Overlay(None));
    }
}

/// Gives the camera a rig's view, unless a bad setting has spoiled it.
fn steer_to(camera: &mut Mut<PhigsCamera>, view: ViewSpec, rig: &str) {
    if view != camera.view() && is_usable(view, rig) {
        camera.set_view(view);
    }
}

fn is_usable(view: ViewSpec, rig: &str) -> bool {
    let outcome = view.matrices();
    if let Err(error) = outcome {
        warn_once!(
            "{rig} leaves its camera alone; check its settings, which give a view whose {error}"
        );
    }
    outcome.is_ok()
}

/// What the camera would show now, in its parent's space. `None` if its view is invalid.
fn preview(phigs: PhigsCamera, camera: &Camera) -> Option<PhigsView> {
    PhigsView::fitted(phigs, Screen::of(camera)).ok()
}
