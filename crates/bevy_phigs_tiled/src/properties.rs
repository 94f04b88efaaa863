//! The class and the custom properties of something in a map.

use bevy::prelude::*;
use tiled::PropertyValue;

/// The class and the custom properties that a map, a layer, a tile or an object has in Tiled.
///
/// Each getter also reads a value that was entered as text, as older versions of Tiled store them all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MapProperties {
    class: String,
    values: tiled::Properties,
}

impl MapProperties {
    pub(crate) fn new(class: &str, values: &tiled::Properties) -> Self {
        Self { class: class.into(), values: values.clone() }
    }

    pub(crate) fn without_class(self) -> Self {
        Self { class: String::new(), ..self }
    }

    /// These, without those that `others` has too.
    pub(crate) fn except(mut self, others: &Self) -> Self {
        self.values.retain(|name, _| !others.values.contains_key(name));
        self
    }

    /// These, and those of `defaults` that these do not set.
    pub(crate) fn or(mut self, defaults: &Self) -> Self {
        for (name, value) in &defaults.values {
            self.values.entry(name.clone()).or_insert_with(|| value.clone());
        }
        if self.class.is_empty() {
            self.class.clone_from(&defaults.class);
        }
        self
    }

    /// Its class, which older versions of Tiled call its type. It is empty if it has none.
    #[must_use]
    pub fn class(&self) -> &str {
        &self.class
    }

    /// A property of any type.
    #[must_use]
    pub fn get(&self, name: &str) -> Option<&PropertyValue> {
        self.values.get(name)
    }

    /// Every property with its name, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &PropertyValue)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// A `string` or a `file`.
    #[must_use]
    pub fn text(&self, name: &str) -> Option<&str> {
        match self.get(name)? {
            PropertyValue::StringValue(text) | PropertyValue::FileValue(text) => Some(text),
            _ => None,
        }
    }

    /// A `float` or an `int`.
    #[must_use]
    pub fn number(&self, name: &str) -> Option<f32> {
        match self.get(name)? {
            PropertyValue::FloatValue(number) => Some(*number),
            PropertyValue::IntValue(number) => Some(*number as f32),
            _ => self.text(name)?.trim().parse().ok(),
        }
    }

    /// A `bool`.
    #[must_use]
    pub fn flag(&self, name: &str) -> Option<bool> {
        match self.get(name)? {
            PropertyValue::BoolValue(flag) => Some(*flag),
            _ => self.text(name)?.trim().to_lowercase().parse().ok(),
        }
    }

    /// A `color`.
    #[must_use]
    pub fn color(&self, name: &str) -> Option<Color> {
        match self.get(name)? {
            PropertyValue::ColorValue(color) => Some(srgba(*color).into()),
            _ => Some(srgba(self.text(name)?.trim().parse().ok()?).into()),
        }
    }
}

pub(crate) fn srgba(tiled::Color { red, green, blue, alpha }: tiled::Color) -> Srgba {
    Srgba::rgba_u8(red, green, blue, alpha)
}
