//! The choices that a game has about how things are cut.

use bevy::prelude::*;

use super::Occluder;

/// How an [`Occluder`] gives way. It counts for the entity's descendants too, and the nearest one decides.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn mark(commands: &mut Commands, dungeon: Entity, tree: Entity) {
///     commands.entity(dungeon).insert(CutStyle::KneeHigh);
///     commands.entity(tree).insert(CutStyle::Fade);
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(Occluder)]
#[type_path = "bevy_phigs"]
#[non_exhaustive]
pub enum CutStyle {
    /// A hole opens round each target that it hides. An `Occluder` with no `CutStyle` does this.
    #[default]
    Opening,
    /// This entity and its descendants fade as a whole while they hide a target. It suits trees and props.
    Fade,
    /// Its walls go down to knee height where they are between the viewer and the first target's room. A hole opens
    /// for any target that is still hidden.
    KneeHigh,
}

/// How the edge of an opening is drawn. See [`SeeThrough::with_edge`](crate::SeeThrough::with_edge).
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs"]
#[non_exhaustive]
pub enum OpeningEdge {
    /// An opaque wall shows its thickness as a dark rim. Sprites and leaves get a soft edge.
    #[default]
    Thickness,
    /// The wall thins out in a dither.
    Soft,
    /// A rim of this colour, which no light changes.
    Rim(Color),
}

/// Which storey a camera shows. See [`SeeThrough::with_storey`](crate::SeeThrough::with_storey).
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs"]
#[non_exhaustive]
pub enum Storey {
    /// The storey that the first target is on, in the building that it is in.
    #[default]
    OfTarget,
    /// The storey and the building that a target would be in if its feet were at this point.
    At(Vec3),
    /// All that is below this height, in every building. It needs no target.
    Below(f32),
}
