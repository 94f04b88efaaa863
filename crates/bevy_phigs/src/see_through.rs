//! Seeing the hero through walls, roofs and upper storeys.
//!
//! [`groups`] finds the meshes that may be cut, and [`materials`] gives each a copy of its material that can leave pixels
//! out. In each frame, [`update`] measures the [`body`] of each target. It asks [`storeys`] for the [`clip`]s of the first
//! one's building and room, [`roofs`] for what is over each, and [`target`] for its [`opening`]. Those are the camera's
//! [`cuts`], and the [`occupants`] of a storey go with them.
//!
//! Then [`swap`] chooses the meshes that need their copies, [`culling`] drops those that are wholly gone, and [`upload`]
//! sends the cuts to the shader. A [`silhouette`] shows a target without cutting anything.

mod body;
mod clip;
mod clip_meshes;
mod culling;
pub(crate) mod cuts;
mod draw_order;
mod ellipse;
pub(crate) mod events;
mod fades;
mod groups;
mod hiding;
mod lamps;
mod limits;
mod materials;
mod misplaced;
pub(crate) mod occupants;
mod opening;
mod options;
#[cfg(feature = "ui")]
mod picking;
mod roofs;
mod scene;
mod screen_space;
mod shaders;
pub(crate) mod silhouette;
mod storeys;
mod swap;
mod target;
mod update;
mod upload;

use std::hash::Hash;

use bevy::{camera::visibility::VisibilitySystems, light::SimulationLightSystems, prelude::*};

pub use self::options::{CutStyle, OpeningEdge, Storey};
use self::{clip_meshes::ClipMeshes, cuts::Cuts, groups::LastFollowed, update::CutHistory};
use crate::{
    camera::{PhigsCamera, sets::PhigsSystems},
    geometry::{
        drawn::HideMeshes,
        index::{self, UpdateMeshIndex},
    },
    materials::{
        AssignMaterials,
        cut_group::{AssignCutGroups, CutEntities, UpdateCuts},
        extension::Surface,
    },
    plugin_order::{has_renderer, install_when},
    renderer::view_marks::ViewSlot,
    rigs::steering::follow::Follow,
    settings::settings,
    sprites::{PlaceSprites, render::instances::WriteInstances},
    version::OnRemove,
};

/// Put this on a camera to keep its targets in sight. It takes the upper storeys off the building that the first target
/// is in, opens a hole in each [`Occluder`] that still hides a target, and fades each [`Roof`] that a target is under. Each
/// camera has cuts of its own.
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
#[require(PhigsCamera, Cuts, CutEntities, CutHistory, LastFollowed, ViewSlot)]
#[must_use]
#[type_path = "bevy_phigs::look::see_through"]
pub struct SeeThrough {
    #[entities]
    targets: Vec<Entity>,
    follows: bool,
    size: f32,
    seconds: f32,
    #[reflect(default)]
    reach: f32,
    #[reflect(default)]
    edge: OpeningEdge,
    #[reflect(default = "has_storeys_by_default")]
    storeys: bool,
    #[reflect(default)]
    storey: Storey,
    #[reflect(default)]
    storey_shadows: bool,
}

fn has_storeys_by_default() -> bool {
    SeeThrough::default().storeys
}

impl Default for SeeThrough {
    /// Its targets are those of the `Follow` on the camera, or on the live shot. A shot that has no `Follow`
    /// keeps the last targets.
    fn default() -> Self {
        Self {
            targets: Vec::new(),
            follows: true,
            size: 1.0,
            seconds: 0.25,
            reach: 0.0,
            edge: default(),
            storeys: true,
            storey: default(),
            storey_shadows: false,
        }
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
        /// How long a hole takes to open, or a roof or a storey to fade, in real time. The default is 0.25.
        with_seconds, set_seconds, seconds => seconds: f32;
        /// Keeps in sight whoever is within this distance of a target too, with no wall between them. The default is 0.
        with_reach, set_reach, reach => reach: f32;
        /// How the edge of a hole is drawn.
        with_edge, set_edge, edge => edge: OpeningEdge;
        /// Whether what is above the first target's storey is cut away, in the building that it is in. The building is
        /// found among the triangles of the occluders, and nothing needs a tag. The default is `true`.
        with_storeys, set_storeys, has_storeys => storeys: bool;
        /// Chooses the storey that is shown. By default it is the first target's.
        with_storey, set_storey, storey => storey: Storey;
        /// Whether the storeys that are cut away still shade the room. The default is `false`, which lets the sun in.
        with_storey_shadows, set_storey_shadows, has_storey_shadows => storey_shadows: bool;
    }
}

/// Lets a camera with [`SeeThrough`] open holes in this entity's mesh or sprite, and in those of its
/// descendants as they appear. Only what hides a target opens, and never the ground that it stands on,
/// so this can go on the root of a whole level. A [`CutStyle`] chooses another way to open.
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
/// [`SeeThrough`] that has a target under it or in its zone. Whoever stands on it goes with it.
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
    #[reflect(default)]
    loses_shadow: bool,
}

impl Roof {
    /// Makes the zone the box between two corners, in the world. By default a target counts
    /// if the roof's own triangles are straight above it.
    pub fn with_zone(self, a: Vec3, b: Vec3) -> Self {
        Self { zone: Some([a.min(b), a.max(b)]), ..self }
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

    /// Whether the roof still shades the room while it is gone. The default is `true`.
    pub const fn with_shadow(self, shadow: bool) -> Self {
        Self { loses_shadow: !shadow, ..self }
    }

    /// Changes the value that [`with_shadow`](Self::with_shadow) describes.
    pub const fn set_shadow(&mut self, shadow: bool) {
        self.loses_shadow = !shadow;
    }

    /// Returns `true` if the roof still shades the room while it is gone.
    #[must_use]
    pub const fn has_shadow(&self) -> bool {
        !self.loses_shadow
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

pub(crate) fn plugin(app: &mut App) {
    let update = (update::update, occupants::find, culling::cull_pictures)
        .chain()
        .run_if(any_with_component::<SeeThrough>);
    let set = UpdateCuts
        .after(PhigsSystems::Face)
        .after(UpdateMeshIndex)
        .after(PlaceSprites)
        .after(HideMeshes)
        .before(WriteInstances)
        .after(VisibilitySystems::CheckVisibility);
    app.register_type::<(CutStyle, Occluder, Roof, SeeThrough)>()
        .add_plugins((events::plugin, groups::plugin, misplaced::plugin, silhouette::plugin))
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
    let has_clips = |cameras: Query<&Cuts>, made: Res<ClipMeshes>| {
        !made.0.is_empty() || cameras.iter().any(|cuts| cuts.clips().next().is_some())
    };
    let spawn = clip_meshes::spawn.run_if(has_clips).after(AssignCutGroups);
    let cull_shadows = culling::cull_shadows
        .run_if(any_with_component::<SeeThrough>)
        .after(SimulationLightSystems::CheckLightVisibility);
    draw_order::install(app);
    lamps::install(app);
    shaders::install(app);
    upload::install(app);
    app.init_resource::<ClipMeshes>()
        .add_systems(AssignMaterials, spawn)
        .add_systems(PostUpdate, (choose, warn, open, cull_shadows).after(UpdateCuts));
    materials::plugin::<StandardMaterial>(app, |material| {
        if material.alpha_mode == AlphaMode::Opaque { Surface::Opaque } else { Surface::Thin }
    });
}

/// Ends a camera's cuts at once when it loses its [`SeeThrough`].
fn close(
    remove: OnRemove<SeeThrough>,
    mut cameras: Query<(&mut Cuts, &mut CutEntities, &mut CutHistory, &mut ViewSlot)>,
) {
    if let Ok((mut cuts, mut gone, mut history, mut slot)) = cameras.get_mut(remove.entity) {
        (*cuts, *gone, *history, *slot) = default();
    }
}
