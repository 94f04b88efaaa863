//! Seeing the hero through walls and roofs.
//!
//! [`groups`] finds the meshes that may be cut, and [`materials`] gives each a copy of its material
//! that can leave pixels out. In each frame, [`cuts`] measures the [`body`] of each target, asks
//! [`roofs`] what is over it, and asks [`target`] for its [`opening`]. Then [`swap`] chooses the
//! meshes that need their copies, and [`upload`] sends the cuts to the shader. A [`silhouette`]
//! shows a target without cutting anything.

mod body;
pub(crate) mod cuts;
mod ellipse;
mod groups;
mod limits;
mod materials;
mod misplaced;
mod opening;
#[cfg(feature = "ui")]
mod picking;
mod roofs;
mod scene;
mod screen_space;
mod shaders;
pub(crate) mod silhouette;
mod swap;
mod target;
mod upload;

use std::hash::Hash;

use bevy::{camera::visibility::VisibilitySystems, prelude::*};

use self::{
    cuts::{CutHistory, Cuts},
    groups::LastFollowed,
};
use crate::{
    camera::{PhigsCamera, sets::PhigsSystems},
    geometry::{
        drawn::HideMeshes,
        index::{self, UpdateMeshIndex},
    },
    materials::extension::Surface,
    plugin_order::{has_renderer, install_when},
    renderer::view_marks::ViewSlot,
    rigs::steering::follow::Follow,
    settings::settings,
    sprites::{PlaceSprites, render::instances::WriteInstances},
    version::OnRemove,
};

/// Put this on a camera to open a hole in each [`Occluder`] that hides a target, and to fade
/// each [`Roof`] that a target is under. Each camera has holes of its own, and what is cut away
/// still casts its shadow.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn set_up(commands: &mut Commands, hero: Entity, level: Entity) {
///     commands.entity(level).insert(Occluder);
///     commands.spawn((Follow::new(hero), SeeThrough::default()));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera, Cuts, CutHistory, LastFollowed, ViewSlot)]
#[must_use]
#[type_path = "bevy_phigs::look::see_through"]
pub struct SeeThrough {
    #[entities]
    targets: Vec<Entity>,
    follows: bool,
    size: f32,
    seconds: f32,
}

impl Default for SeeThrough {
    /// Its targets are those of the `Follow` on the camera, or on the live shot. A shot that has no `Follow`
    /// keeps the last targets.
    fn default() -> Self {
        Self { targets: Vec::new(), follows: true, size: 1.0, seconds: 0.25 }
    }
}

impl SeeThrough {
    /// Keeps these entities in sight. Each is what the camera draws of its meshes and sprites and
    /// those of its descendants, in their current pose. One that has none is as large as a person.
    pub fn new(targets: impl IntoIterator<Item = Entity>) -> Self {
        Self { targets: targets.into_iter().collect(), follows: false, ..default() }
    }

    /// Changes the targets. Holes and roofs ease to them.
    pub fn set_targets(&mut self, targets: impl IntoIterator<Item = Entity>) {
        (self.targets, self.follows) = (targets.into_iter().collect(), false);
    }

    /// Its targets, when `follow` is the one that steers the camera.
    pub(crate) fn targets(&self, follow: Option<&Follow>) -> impl Iterator<Item = Entity> {
        let followed = follow.filter(|_| self.follows).into_iter().flat_map(Follow::targets);
        self.targets.iter().copied().chain(followed.map(|(target, _)| target))
    }

    settings! {
        /// Scales the holes. At the default of 1 a hole holds the target with a little room round it.
        with_size, set_size, size => size: f32;
        /// How long a hole takes to open, or a roof to fade, in real time. The default is 0.25.
        with_seconds, set_seconds, seconds => seconds: f32;
    }
}

/// Lets a camera with [`SeeThrough`] open holes in this entity's mesh or sprite, and in those of its
/// descendants as they appear. Only what hides a target opens, and never the ground that it stands on,
/// so this can go on the root of a whole level.
///
/// The game's materials and components stay as they are. It works on `StandardMaterial`, and on
/// others through [`see_through_material`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_wall(commands: &mut Commands, wall: Handle<Mesh>) {
///     commands.spawn((Mesh3d(wall), Occluder));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs::look::see_through"]
pub struct Occluder;

/// Fades this entity's mesh or sprite and those of its descendants as a whole, for each camera with
/// [`SeeThrough`] that has a target under it or in its zone. It suits roofs and upper storeys.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_roof(commands: &mut Commands, tiles: Handle<Mesh>) {
///     commands.spawn((Mesh3d(tiles), Roof::default(), Transform::from_xyz(0.0, 3.0, 0.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[must_use]
#[type_path = "bevy_phigs::look::see_through"]
pub struct Roof {
    zone: Option<[Vec3; 2]>,
}

impl Roof {
    /// Makes the zone the box between two corners, in the world. By default a target counts
    /// if the roof's own triangles are straight above it.
    pub fn with_zone(self, a: Vec3, b: Vec3) -> Self {
        Self { zone: Some([a.min(b), a.max(b)]) }
    }

    /// Changes or removes the corners of the zone. See [`with_zone`](Self::with_zone).
    pub fn set_zone(&mut self, corners: Option<[Vec3; 2]>) {
        self.zone = corners.map(|[a, b]| [a.min(b), a.max(b)]);
    }

    /// The zone's least and greatest corners, if the roof has a zone.
    #[must_use]
    pub const fn zone(&self) -> Option<[Vec3; 2]> {
        self.zone
    }
}

/// A plugin that lets meshes of a game's own material be [`Occluder`]s and [`Roof`]s. The
/// material's fragment shader then needs this, after it has sampled its textures:
///
/// ```wgsl
/// #ifdef PHIGS_SEE_THROUGH
///     cut_away(in.position, in.world_position);
/// #endif
/// ```
///
/// It imports that from `bevy_phigs::see_through`, which takes the material's binding 199. If a
/// camera has a depth prepass, the material also needs `AlphaMode::Mask`, and those lines in its
/// prepass fragment shader. The shaders of `StandardMaterial` need no change, even in an extension.
pub fn see_through_material<M: Material>(app: &mut App)
where
    M::Data: PartialEq + Eq + Hash + Copy,
{
    install_when(app, has_renderer, |app| materials::plugin::<M>(app, |_| Surface::Unknown));
}

/// Where each camera's cuts are decided, in `PostUpdate`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateCuts;

pub(crate) fn plugin(app: &mut App) {
    let update = (cuts::update, swap::hide_faded).chain().run_if(any_with_component::<SeeThrough>);
    let set = UpdateCuts
        .after(PhigsSystems::Face)
        .after(UpdateMeshIndex)
        .after(PlaceSprites)
        .after(HideMeshes)
        .before(WriteInstances)
        .after(VisibilitySystems::CheckVisibility);
    app.register_type::<(Occluder, Roof, SeeThrough)>()
        .add_plugins((groups::plugin, misplaced::plugin, silhouette::plugin))
        .add_plugins((index::keep_for::<SeeThrough>, index::keep_for::<Occluder>))
        .add_plugins(index::keep_for::<Roof>)
        .configure_sets(PostUpdate, set)
        .add_systems(PostUpdate, update.in_set(UpdateCuts))
        .add_observer(close);
    #[cfg(feature = "ui")]
    picking::plugin(app);
    install_when(app, has_renderer, install);
}

fn install(app: &mut App) {
    let choose =
        swap::choose.run_if(any_with_component::<swap::CutawaySwap>).in_set(swap::ChooseMaterials);
    let warn = swap::warn_of_uncut.run_if(any_with_component::<SeeThrough>);
    let open = cuts::open_sprites.run_if(any_with_component::<SeeThrough>).before(WriteInstances);
    shaders::install(app);
    upload::install(app);
    app.add_systems(PostUpdate, (choose, warn, open).after(UpdateCuts));
    materials::plugin::<StandardMaterial>(app, |copy| {
        if copy.alpha_mode != AlphaMode::Opaque {
            return Surface::Thin;
        }
        // Bevy runs no fragment shader for an opaque material in a depth prepass.
        copy.alpha_mode = AlphaMode::Mask(0.0);
        Surface::Opaque
    });
}

/// Closes a camera's openings at once when it loses its [`SeeThrough`].
fn close(
    remove: OnRemove<SeeThrough>,
    mut cameras: Query<(&mut Cuts, &mut CutHistory, &mut ViewSlot)>,
) {
    if let Ok((mut cuts, mut history, mut slot)) = cameras.get_mut(remove.entity) {
        (*cuts, *history, *slot) = default();
    }
}
