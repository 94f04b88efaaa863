//! The properties that put a tile into the third dimension.

use bevy::platform::collections::HashMap;

use crate::properties::MapProperties;

/// No height, in pixels, is further from zero than this.
const HIGHEST: f32 = 1e5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Floor,
    Upright,
    WallX,
    WallZ,
    Box,
}

/// What the properties of a tile, an object or a layer say of its shape and its place. Heights are in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Placement {
    shape: Option<Shape>,
    pub height: Option<f32>,
    /// It includes the storeys below.
    pub elevation: f32,
    storey: i32,
    is_roof: Option<bool>,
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
        let shapes = ("shape", "floor, upright, wall_x, wall_z or box");
        let shape = self.get(owner, shapes, |all, key| match word(all.text(key)?).as_str() {
            "floor" => Some(Shape::Floor),
            "upright" => Some(Shape::Upright),
            "wallx" => Some(Shape::WallX),
            "wallz" => Some(Shape::WallZ),
            "box" => Some(Shape::Box),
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
        }
    }

    pub fn shape_or(self, otherwise: Shape) -> Shape {
        self.shape.unwrap_or(if self.height.is_some() { Shape::Box } else { otherwise })
    }

    /// The level that it fades with, if it fades.
    pub fn level(self) -> Option<Level> {
        let (storey, is_roof) = (self.storey, self.is_roof == Some(true));
        (storey > 0 || is_roof).then_some(Level { storey, is_roof })
    }

    /// Whether a tile with this placement lies on the ground, and so needs no mesh of its own.
    pub fn is_ground(self) -> bool {
        self.shape_or(Shape::Floor) == Shape::Floor
            && self.elevation == 0.0
            && self.level().is_none()
    }
}
