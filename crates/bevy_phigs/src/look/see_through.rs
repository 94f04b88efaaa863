//! Seeing the hero through walls and roofs.
//!
//! [`groups`] finds the meshes that may be cut. [`twins`] gives each a copy of its material that can
//! leave pixels out. [`cuts`] decides in each frame what each camera leaves out, [`swap`] which meshes
//! need the copy for that, and [`upload`] tells the shader.

mod bodies;
mod cuts;
mod groups;
mod opening;
#[cfg(feature = "ui")]
mod picking;
mod swap;
mod twins;
mod upload;

use std::hash::Hash;

use bevy::{camera::visibility::VisibilitySystems, prelude::*};

pub use self::cuts::Cutaways;
use self::cuts::Cuts;
use crate::{PhigsCamera, PhigsSystems, renderer::ViewSlot, rigs::settings, version::OnRemove};

/// Put this on a camera to open a soft hole in each [`Occluder`] that hides a target, and to fade
/// each [`Roof`] that a target is under. Each camera has holes of its own, and what is cut away
/// still casts its shadow.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn set_up(commands: &mut Commands, hero: Entity, level: Entity) {
///     commands.entity(level).insert(Occluder::default());
///     commands.spawn((Follow::new(hero), SeeThrough::default()));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera, Cuts, ViewSlot)]
#[component(on_add = crate::needs::look)]
#[must_use]
pub struct SeeThrough {
    #[entities]
    targets: Vec<Entity>,
    follows: bool,
    size: f32,
    seconds: f32,
}

impl Default for SeeThrough {
    /// Its targets are those of the `Follow` on the camera, or on the live shot.
    fn default() -> Self {
        Self { targets: Vec::new(), follows: true, size: 1.0, seconds: 0.25 }
    }
}

impl SeeThrough {
    /// Keeps these entities in sight. Each is as large as its meshes and sprites, with those of its
    /// descendants, or as a person if it has none.
    pub fn new(targets: impl IntoIterator<Item = Entity>) -> Self {
        Self { targets: targets.into_iter().collect(), follows: false, ..default() }
    }

    /// Changes the targets. Holes and roofs ease to them.
    pub fn set_targets(&mut self, targets: impl IntoIterator<Item = Entity>) {
        (self.targets, self.follows) = (targets.into_iter().collect(), false);
    }

    settings! {
        /// Scales the holes. At the default of 1 the clear part just holds the target.
        with_size, set_size, size => size: f32;
        /// How long a hole takes to open, or a roof to fade, in real time. The default is 0.25.
        with_seconds, set_seconds, seconds => seconds: f32;
    }
}

/// Lets a camera with [`SeeThrough`] open holes in this entity's mesh, and in those of its
/// descendants as they appear. Floors, and walls behind the target, stay whole, so it can go on the
/// root of a whole level.
///
/// The game's materials and components stay as they are. It works on `StandardMaterial`, and on
/// others through [`see_through_material`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_wall(commands: &mut Commands, wall: Handle<Mesh>) {
///     commands.spawn((Mesh3d(wall), Occluder::default()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Occluder {}

/// Fades this entity's mesh and those of its descendants as a whole, for each camera with
/// [`SeeThrough`] that has a target in its zone. It suits roofs and upper storeys.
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
pub struct Roof {
    zone: Option<[Vec3; 2]>,
}

impl Roof {
    /// Makes the zone the box between two corners, in the world. The default zone is everything
    /// under the roof's meshes.
    pub fn with_zone(self, a: Vec3, b: Vec3) -> Self {
        Self { zone: Some([a.min(b), a.max(b)]) }
    }
}

/// A plugin that lets meshes of a game's own material be [`Occluder`]s and [`Roof`]s. Add it after
/// Bevy's plugins. The material's fragment shader then has to start with this:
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
    twins::plugin::<M>(app, |_| false);
}

pub(super) fn plugin(app: &mut App) {
    let update = cuts::update.run_if(any_with_component::<SeeThrough>);
    app.register_type::<(Occluder, Roof, SeeThrough)>()
        .add_plugins(groups::plugin)
        .add_systems(
            PostUpdate,
            update.after(PhigsSystems::Face).after(VisibilitySystems::VisibilityPropagate),
        )
        .add_observer(close);
    #[cfg(feature = "ui")]
    picking::plugin(app);
}

pub(super) fn install(app: &mut App) {
    upload::install(app);
    let choose = swap::choose.run_if(any_with_component::<swap::Swap>).in_set(swap::Swapping);
    app.add_systems(
        PostUpdate,
        choose.after(cuts::update).after(VisibilitySystems::CheckVisibility),
    );
    // Bevy runs no fragment shader for an opaque material in a depth prepass.
    twins::plugin::<StandardMaterial>(app, |twin| {
        let is_solid = twin.alpha_mode == AlphaMode::Opaque;
        if is_solid {
            twin.alpha_mode = AlphaMode::Mask(0.0);
        }
        is_solid
    });
}

fn close(remove: OnRemove<SeeThrough>, mut cameras: Query<(&mut Cuts, &mut ViewSlot)>) {
    if let Ok((mut cuts, mut slot)) = cameras.get_mut(remove.entity) {
        (*cuts, *slot) = default();
    }
}
