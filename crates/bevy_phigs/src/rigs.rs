//! Components that move a camera by editing its view.
//!
//! A frame has three stages, and [`systems`] runs them in this order:
//!
//! 1. [`shots`] chooses the shots that each camera shows.
//! 2. The [`steering`] rigs of the camera and of those shots each edit their view. That leaves a
//!    `RigOutput` on each.
//! 3. The outputs are mixed, and the [`effects`] are laid over the result. It goes into the camera's
//!    `Overlay`, so the view that the game set is still there afterwards.
//!
//! [`common`] has what several stages use. [`input`] reads the player's devices earlier, in `PreUpdate`.

pub(crate) mod common;
pub(crate) mod effects;
pub(crate) mod input;
pub(crate) mod misplaced;
mod mount_hiding;
pub(crate) mod shots;
pub(crate) mod steering;
mod systems;

use bevy::prelude::*;

use self::{
    common::{
        clocks::RealTime,
        events::{self, BlendEnded, BlendStarted},
        intent::{self, RigIntent},
        output::{self, RigOutput},
    },
    effects::{
        blend::{self, Blend},
        obstacles::{self, AvoidObstacles},
        shake::Shake,
        snap::{self, PixelSnap},
    },
    shots::{
        Shot,
        live::LiveShot,
        restart::{self, ShownSubject},
        select, strip,
        zone::Zone,
    },
    steering::{
        first_person::FirstPerson, follow::Follow, history::RigHistory, orbit::Orbit, rail::Rail,
    },
    systems::{compose, probe_terrain, steer},
};
use crate::{
    camera::{
        PhigsCamera,
        pixel_grid::{self, PixelArt, ShiftOntoPixels},
        require_on_every_camera,
        sets::PhigsSystems,
    },
    plugin_order::{has_renderer, install_when},
    version::{OnRemove, allow_removing_cameras},
};

pub(crate) fn plugin(app: &mut App) {
    require_on_every_camera::<LiveShot>(app);
    require_on_every_camera::<RigHistory>(app);
    require_on_every_camera::<RigOutput>(app);
    require_on_every_camera::<ShownSubject>(app);

    // Starting a system costs far more than asking whether it has anything to do.
    let stages = (
        select::select_shots.run_if(select::needed),
        restart::detect,
        probe_terrain::probe_terrain.run_if(probe_terrain::any_has_terrain),
        steer::steer,
        obstacles::avoid_obstacles.run_if(any_with_component::<AvoidObstacles>),
        compose::compose,
        output::warn_of_faults,
    );
    let rigs = (
        stages.chain().run_if(compose::needed),
        intent::clear.run_if(any_with_component::<RigIntent>),
    );
    let shift_targets = snap::shift_targets
        .run_if(any_with_component::<PixelSnap>.or_else(any_with_component::<PixelArt>))
        .after(ShiftOntoPixels)
        .in_set(PhigsSystems::Face);
    // These need `Commands`, which would give every game's `PostUpdate` another sync point.
    let last = (
        blend::finish.run_if(any_with_component::<Blend>),
        select::give_intents.run_if(any_with_component::<Shot>),
        events::send.run_if(events::any_pending),
    );

    install_when(app, has_renderer, allow_removing_cameras);
    // Registering a tuple registers each of its fields.
    app.register_type::<(AvoidObstacles, Blend, FirstPerson, Follow, Orbit, PixelSnap, Rail)>()
        .register_type::<(LiveShot, RigHistory, RealTime, RigIntent, Shake, Shot, Zone)>()
        .add_message::<BlendStarted>()
        .add_message::<BlendEnded>()
        .init_resource::<compose::HadActiveRigs>()
        .init_resource::<events::PendingBlendEvents>()
        .add_plugins((pixel_grid::plugin, mount_hiding::plugin, input::plugin, misplaced::plugin))
        .add_observer(strip::strip_camera)
        .add_observer(remove_state)
        .add_systems(PostUpdate, (rigs.chain().in_set(PhigsSystems::Rigs), shift_targets))
        .add_systems(Last, last.chain_ignore_deferred());
    #[cfg(feature = "terrain")]
    app.register_type::<common::ray_query::terrain::Terrain>();
}

/// Removes what the rigs keep on a camera, unless the game has inserted a `PhigsCamera` again by then.
fn remove_state(remove: OnRemove<PhigsCamera>, mut commands: Commands) {
    commands.entity(remove.entity).queue_silenced(|mut entity: EntityWorldMut| {
        if !entity.contains::<PhigsCamera>() {
            entity.remove::<(LiveShot, RigHistory)>();
        }
    });
}
