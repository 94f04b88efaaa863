//! Soft shadows straight under actors.
//!
//! [`size`] measures each actor, [`receivers`] finds the triangles under it, and [`ground`] keeps the topmost.
//! Then [`batch`] draws all the shadows of one set of render layers as one mesh.

mod batch;
mod ground;
mod receivers;
mod size;

use bevy::{camera::visibility::VisibilitySystems, prelude::*};

use self::{batch::ShadowBatch, size::ActorSize};
use crate::{
    geometry::index::{self, UpdateMeshIndex},
    materials::{
        self, AssignMaterials, cut_group::UpdateCuts, extension::Extended, plugin::add_material,
    },
    plugin_order::{has_renderer, install_when},
    settings::settings,
};

/// Puts a soft, round shadow on the ground straight under this entity. In an oblique view it is all that tells a
/// jump from a step back.
///
/// The shadow lies on the meshes under the entity: floors, slopes, each step of a stair, and the tops of things.
/// It needs no light and no shadow map, and grows fainter as the entity rises. It takes its size from the meshes and
/// sprites of the entity and its descendants, once those have loaded.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn ground(commands: &mut Commands, hero: Entity) {
///     commands.entity(hero).insert(BlobShadow::default());
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(Transform, Visibility, ActorSize)]
#[must_use]
#[type_path = "bevy_phigs"]
pub struct BlobShadow {
    radius: Option<f32>,
    opacity: f32,
    reach: f32,
}

impl Default for BlobShadow {
    fn default() -> Self {
        Self { radius: None, opacity: 0.7, reach: 40.0 }
    }
}

impl BlobShadow {
    /// A shadow of this radius in the world, whatever the entity's size.
    pub fn new(radius: f32) -> Self {
        Self { radius: Some(radius), ..default() }
    }

    /// Changes the radius, or with `None` takes it from the entity's size.
    pub const fn set_radius(&mut self, radius: Option<f32>) {
        self.radius = radius;
    }

    /// The radius, if the game has set one.
    #[must_use]
    pub const fn radius(&self) -> Option<f32> {
        self.radius
    }

    settings! {
        /// How much light the middle of the shadow takes away while the entity is on the ground, from 0 to 1. The
        /// default is 0.7.
        with_opacity, set_opacity, opacity => opacity: f32;
        /// How far below the entity the shadow has faded away, in multiples of its radius. The default is 40.
        with_reach, set_reach, reach => reach: f32;
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<BlobShadow>().add_plugins(index::keep_for::<BlobShadow>);
    install_when(app, has_renderer, install);
}

fn install(app: &mut App) {
    materials::install(app);
    if !app.is_plugin_added::<MaterialPlugin<Extended>>() {
        app.add_plugins(add_material::<Extended>);
    }
    let needed = |any: Query<(), Or<(With<BlobShadow>, With<ShadowBatch>)>>| !any.is_empty();
    let draw = (size::measure, batch::fill, batch::cull)
        .chain()
        .after(UpdateCuts)
        .after(UpdateMeshIndex)
        .after(VisibilitySystems::CheckVisibility);
    app.add_systems(AssignMaterials, batch::spawn.run_if(needed))
        .add_systems(PostUpdate, draw.run_if(any_with_component::<BlobShadow>));
}
