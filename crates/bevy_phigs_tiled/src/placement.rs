//! The properties that put a tile into the third dimension.

use bevy::{math::CompassQuadrant, platform::collections::HashMap};

use crate::{
    properties::MapProperties,
    shape::{TileSettings, TileShape},
};

/// No height, in pixels, is further from zero than this.
const HIGHEST: f32 = 1e5;

/// What the properties of a tile, an object or a layer say of its shape and its place. Heights are in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Placement {
    shape: Option<TileShape>,
    pub height: Option<f32>,
    /// It includes the storeys below.
    pub elevation: f32,
    storey: i32,
    is_roof: Option<bool>,
    /// The side of a ramp that is high.
    pub rises: Option<CompassQuadrant>,
    /// Whether it blocks the hero. That depends on a game's words, so a reader leaves it unset.
    pub is_solid: Option<bool>,
}

/// A part of a building that fades as one. Those that are greater are above, and fade with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Level {
    storey: i32,
    is_roof: bool,
}

/// Reads the properties that this crate knows, and collects a warning for each that has a wrong value. Such
/// a property may be the game's own, so it does not stop the map from loading.
#[derive(Default)]
pub(crate) struct PropertyReader {
    pub storey_height: f32,
    /// The default members of each class.
    pub classes: HashMap<String, tiled::Properties>,
    pub warnings: Vec<String>,
}

impl PropertyReader {
    /// The properties of something, with those of its class that it does not set.
    pub fn properties(&self, class: &str, values: &tiled::Properties) -> MapProperties {
        let own = MapProperties::new(class, values);
        self.classes
            .get(class)
            .into_iter()
            .fold(own, |own, members| own.or(&MapProperties::new(class, members)))
    }

    /// The value that `read` finds for the property `name`. `wanted` says what it accepts.
    pub fn get<T>(
        &mut self,
        (owner, properties): (&str, &MapProperties),
        (name, wanted): (&str, &str),
        read: impl Fn(&MapProperties, &str) -> Option<T>,
    ) -> Option<T> {
        let (key, _) = properties.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?;
        let value = read(properties, key);
        // A class has an empty text for a member that it gives no default.
        if value.is_none() && properties.text(key) != Some("") {
            self.warnings
                .push(format!("the property {key:?} of {owner} is ignored; make it {wanted}"));
        }
        value
    }

    /// A height that is at least `least` pixels.
    pub fn pixels(&mut self, owner: (&str, &MapProperties), name: &str, least: f32) -> Option<f32> {
        self.get(owner, (name, "a number of pixels"), |all, key| {
            all.number(key).filter(|number| (least..HIGHEST).contains(number))
        })
    }

    pub fn placement(&mut self, owner: &str, properties: &MapProperties) -> Placement {
        let owner = (owner, properties);
        let shapes = ("shape", "floor, upright, wall_x, wall_z, box or ramp");
        let shape = self.get(owner, shapes, |all, key| match word(all.text(key)?).as_str() {
            "floor" => Some(TileShape::Floor),
            "upright" => Some(TileShape::Upright),
            "wallx" => Some(TileShape::WallX),
            "wallz" => Some(TileShape::WallZ),
            "box" => Some(TileShape::Box),
            "ramp" => Some(TileShape::Ramp),
            _ => None,
        });
        let sides = ("rises", "north, east, south or west");
        let rises = self.get(owner, sides, |all, key| match word(all.text(key)?).as_str() {
            "north" => Some(CompassQuadrant::North),
            "east" => Some(CompassQuadrant::East),
            "south" => Some(CompassQuadrant::South),
            "west" => Some(CompassQuadrant::West),
            _ => None,
        });
        let storey = self.get(owner, ("storey", "a whole number up to 100"), |all, key| {
            all.number(key).filter(|number| number.fract() == 0.0 && number.abs() <= 100.0)
        });
        let (storey, height) = (storey.unwrap_or_default(), self.pixels(owner, "height", 0.0));
        let elevation = self.pixels(owner, "elevation", -HIGHEST).unwrap_or_default();
        Placement {
            shape,
            height,
            elevation: elevation + storey * self.storey_height,
            storey: storey as i32,
            is_roof: self.get(owner, ("roof", "true or false"), MapProperties::flag),
            rises,
            is_solid: None,
        }
    }
}

/// Some text in small letters, without its spaces and punctuation.
pub(crate) fn word(text: &str) -> String {
    text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
}

impl Placement {
    /// The placement of something that has this one, and is in a layer or a group that has `outer`.
    pub fn within(self, outer: Self) -> Self {
        Self {
            shape: self.shape.or(outer.shape),
            height: self.height.or(outer.height),
            elevation: self.elevation + outer.elevation,
            storey: self.storey + outer.storey,
            is_roof: self.is_roof.or(outer.is_roof),
            rises: self.rises.or(outer.rises),
            is_solid: self.is_solid.or(outer.is_solid),
        }
    }

    /// Takes what a game's rule sets. A height that is out of range or no number is left out.
    pub fn apply(&mut self, settings: &TileSettings) {
        let elevation = settings.elevation.filter(|it| it.abs() < HIGHEST);
        self.shape = settings.shape.or(self.shape);
        self.height = settings.height.filter(|it| (0.0..HIGHEST).contains(it)).or(self.height);
        self.elevation = elevation.unwrap_or(self.elevation);
        self.rises = settings.rises.or(self.rises);
        self.is_solid = settings.is_solid.or(self.is_solid);
        self.is_roof = settings.is_roof.or(self.is_roof);
    }

    /// The same, for a box that is so many pixels high.
    pub fn as_box(self, height: f32) -> Self {
        Self { shape: Some(TileShape::Box), height: Some(height), ..self }
    }

    /// Whether nothing says what shape or height it has, which leaves that to inference.
    pub fn is_unstated(self) -> bool {
        self.shape.is_none() && self.is_ground()
    }

    pub fn shape_or(self, otherwise: TileShape) -> TileShape {
        self.shape.unwrap_or(if self.height.is_some() { TileShape::Box } else { otherwise })
    }

    pub fn is_roof(self) -> bool {
        self.is_roof == Some(true)
    }

    /// The level that it fades with, if it fades.
    pub fn level(self) -> Option<Level> {
        let (storey, is_roof) = (self.storey, self.is_roof());
        (storey > 0 || is_roof).then_some(Level { storey, is_roof })
    }

    /// Whether a tile with this placement lies on the ground, and so needs no mesh of its own.
    pub fn is_ground(self) -> bool {
        self.shape_or(TileShape::Floor) == TileShape::Floor
            && self.elevation == 0.0
            && self.level().is_none()
    }
}
