//! Components that move a camera by editing its view.
//!
//! A frame has three stages. [`shots`] chooses the shots that each camera shows. [`steer`] runs the
//! steering rigs of the camera and of those shots, and leaves a [`Take`] on each. [`compose`] mixes
//! the takes into the camera's [`Overlay`], so the view that the game set is still there afterwards.

mod blend;
mod compose;
mod cue;
mod damping;
mod ease;
mod events;
mod fence;
mod first_person;
mod follow;
mod geometry;
mod intent;
mod memory;
mod obstacles;
mod orbit;
mod overlay;
mod pixel_art;
mod pixel_lock;
mod rail;
mod rays;
mod settings;
mod shake;
mod shots;
mod snap;
mod steer;
mod take;
#[cfg(feature = "terrain")]
mod terrain;
mod trace;

use bevy::{pbr::update_mesh_previous_global_transforms, prelude::*};

pub use blend::Blend;
pub use cue::RealTime;
pub use events::{BlendEnded, BlendStarted};
pub use first_person::FirstPerson;
pub use follow::Follow;
pub use intent::RigIntent;
use memory::Memory;
pub use obstacles::AvoidObstacles;
pub use orbit::Orbit;
pub(crate) use overlay::Overlay;
pub(crate) use pixel_art::Grid;
pub use pixel_art::{OnPixelGrid, PixelArt};
pub use rail::Rail;
pub use rays::Sightline;
pub(crate) use settings::settings;
pub use shake::Shake;
pub use shots::{LiveShot, Shot, Zone};
pub use snap::PixelSnap;
use take::Take;
#[cfg(feature = "terrain")]
pub use terrain::Terrain;

use crate::{PhigsSystems, billboard, camera::give_every_camera};

/// What the rigs keep on a camera, and have no use for without one.
pub(crate) type CameraState = (LiveShot, Memory, Overlay);

pub(crate) fn plugin(app: &mut App) {
    give_every_camera::<LiveShot>(app);
    give_every_camera::<Memory>(app);
    give_every_camera::<Overlay>(app);
    give_every_camera::<Take>(app);
    // Starting a system costs far more than asking whether it has anything to do.
    let stages = (
        shots::direct.run_if(shots::needed),
        orbit::probe_terrain.run_if(orbit::any_has_terrain),
        steer::steer,
        obstacles::pull_in.run_if(any_with_component::<AvoidObstacles>),
        compose::compose,
        take::warn_of_faults,
    );
    let rigs = (
        stages.chain().run_if(compose::needed),
        intent::clear.run_if(any_with_component::<RigIntent>),
    );
    let nudge = snap::nudge_targets
        .run_if(any_with_component::<PixelSnap>.or_else(any_with_component::<PixelArt>));
    let on_grid = pixel_art::put_on_grid.run_if(any_with_component::<OnPixelGrid>);
    let record = snap::record_drawn.after(update_mesh_previous_global_transforms);
    // These need `Commands`, which would give every game's `PostUpdate` another sync point.
    let last = (
        blend::finish.run_if(any_with_component::<Blend>),
        shots::give_intents.run_if(any_with_component::<Shot>),
        events::announce.run_if(events::any_pending),
    );
    // A tuple registers its fields.
    app.register_type::<(AvoidObstacles, Blend, FirstPerson, Follow, Orbit, PixelSnap, Rail)>()
        .register_type::<(LiveShot, Memory, RealTime, RigIntent, Shake, Shot, Zone)>()
        .register_type::<(OnPixelGrid, PixelArt)>()
        .add_observer(pixel_art::harden)
        .add_observer(pixel_art::soften)
        .add_message::<BlendStarted>()
        .add_message::<BlendEnded>()
        .init_resource::<compose::Busy>()
        .init_resource::<events::Pending>()
        .init_resource::<snap::Nudged>()
        .add_observer(shots::strip_camera)
        .add_systems(First, snap::restore_targets.run_if(snap::any_nudged))
        .add_systems(PreUpdate, record.run_if(snap::any_nudged))
        .add_systems(PostUpdate, rigs.chain().in_set(PhigsSystems::Rigs))
        .add_systems(
            PostUpdate,
            (on_grid, nudge).chain().after(billboard::face).in_set(PhigsSystems::Face),
        )
        .add_systems(Last, last.chain_ignore_deferred());
    #[cfg(feature = "terrain")]
    app.register_type::<Terrain>();
}
