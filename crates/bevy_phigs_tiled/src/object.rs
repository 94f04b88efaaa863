//! An object of a map.

use std::sync::Arc;

use bevy::prelude::*;
use tiled::{HorizontalAlignment, VerticalAlignment};

use crate::{fit, properties::MapProperties, tile::MapTile};

/// An object of a [`TiledMap`](crate::TiledMap). Its entity is a descendant of the map's, and has its `Name`.
///
/// The entity is at a point, at the middle of a rectangle or an ellipse, at the origin of a polygon or a line,
/// and at the foot of a tile. A tile object also has a `WorldSprite`.
///
/// When the map's file is saved again, an object keeps its entity and whatever the game has added to it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs_tiled::MapObject;
/// fn light_torches(mut commands: Commands, new: Query<(Entity, &MapObject), Added<MapObject>>) {
///     for (torch, _) in new.iter().filter(|(_, object)| object.properties().class() == "torch") {
///         commands.entity(torch).with_child((PointLight::default(), Transform::from_xyz(0.0, 1.0, 0.0)));
///     }
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq)]
#[require(Transform, Visibility)]
pub struct MapObject {
    pub(crate) id: u32,
    pub(crate) name: String,
    pub(crate) layer: String,
    pub(crate) level: Arc<str>,
    pub(crate) properties: MapProperties,
    pub(crate) layer_properties: Arc<MapProperties>,
    pub(crate) size: Vec2,
    pub(crate) rotation: f32,
    pub(crate) tile: Option<MapTile>,
    pub(crate) text: Option<Box<MapText>>,
    pub(crate) outline: Vec<Vec3>,
    pub(crate) is_closed: bool,
    pub(crate) foot: Vec3,
    /// Where the file puts it, and whether it shows there. The game may have changed either since.
    pub(crate) pose: Transform,
    pub(crate) is_visible: bool,
    /// Its layer's number among the map's layers and groups.
    pub(crate) node: usize,
}

impl MapObject {
    /// Its ID in Tiled, which properties of the type `object` refer to. Each map of a Tiled world counts its own.
    ///
    /// An entity of LDtk has a number that is made from its IID, and its references have those numbers too.
    #[must_use]
    pub const fn id(&self) -> u32 {
        self.id
    }

    /// Its name, which may be empty.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of its layer.
    #[must_use]
    pub fn layer(&self) -> &str {
        &self.layer
    }

    /// The name of its [level](crate::MapLevel). It is empty in a map that is no world.
    #[must_use]
    pub fn level(&self) -> &str {
        &self.level
    }

    /// The class and the properties of its layer, with those of the layer's groups.
    #[must_use]
    pub fn layer_properties(&self) -> &MapProperties {
        &self.layer_properties
    }

    /// Its width and its height as Tiled shows them, in pixels. Those of a point, a polygon and a line are zero.
    #[must_use]
    pub const fn size(&self) -> Vec2 {
        self.size
    }

    /// How far it is turned clockwise on screen, in radians. Its outline and its sprite are turned already.
    #[must_use]
    pub const fn rotation(&self) -> f32 {
        self.rotation
    }

    /// The tile of a tile object, with its flips.
    #[must_use]
    pub const fn tile(&self) -> Option<MapTile> {
        self.tile
    }

    /// The text of a text object, which is for the game to draw.
    #[must_use]
    pub fn text(&self) -> Option<&MapText> {
        self.text.as_deref()
    }

    /// Where it stands, in the space of the map's entity. Its entity starts there too, unless Tiled draws it over
    /// something that stands in front of that place. The entity is then moved towards the viewer until it is in front.
    #[must_use]
    pub const fn foot(&self) -> Vec3 {
        self.foot
    }

    /// Whether its outline goes round an area, as that of a rectangle, an ellipse or a polygon does.
    #[must_use]
    pub const fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Its class and its properties, with those of its template and its tile.
    #[must_use]
    pub const fn properties(&self) -> &MapProperties {
        &self.properties
    }

    /// The corners of its rectangle, ellipse, polygon or line, in the entity's own space. A point and a tile
    /// have none.
    #[must_use]
    pub fn outline(&self) -> &[Vec3] {
        &self.outline
    }

    /// The rectangle round its outline in the world's x and z, as a `Zone` or a rig's bounds take it. `pose` is
    /// that of the object's entity.
    #[must_use]
    pub fn area(&self, pose: &GlobalTransform) -> Rect {
        let corners = self.outline.iter().map(|&corner| pose.transform_point(corner).xz());
        let point = |at| Rect { min: at, max: at };
        corners.map(point).reduce(|a, b| a.union(b)).unwrap_or(point(pose.translation().xz()))
    }

    /// Whether a point of the world is straight above or below the inside of its outline. `pose` is that of
    /// the object's entity.
    #[must_use]
    pub fn contains(&self, pose: &GlobalTransform, point: Vec3) -> bool {
        let point = pose.affine().inverse().transform_point3(point);
        let edges = self.outline.iter().zip(self.outline.iter().cycle().skip(1));
        fit::is_inside(point.xz(), edges.map(|(a, b)| (a.xz(), b.xz())))
    }
}

/// The text of a [`MapObject`], and how Tiled draws it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapText {
    /// What it says.
    pub text: String,
    /// The name of its font.
    pub font_family: String,
    /// The size of its font, in the map's pixels.
    pub font_size: f32,
    /// The colour of its letters.
    pub color: Color,
    /// Whether its lines are broken to fit the object's width.
    pub wraps: bool,
    /// Whether it is bold.
    pub is_bold: bool,
    /// Whether it is italic.
    pub is_italic: bool,
    /// Whether it has a line under it.
    pub is_underlined: bool,
    /// Whether it has a line through it.
    pub is_struck_out: bool,
    /// Where it is across the object's rectangle.
    pub horizontal_alignment: HorizontalAlignment,
    /// Where it is between the top and the bottom of that rectangle.
    pub vertical_alignment: VerticalAlignment,
}
