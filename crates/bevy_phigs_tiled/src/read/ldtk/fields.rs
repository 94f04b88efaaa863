//! Turning the fields of an entity or a level into properties.

use std::hash::BuildHasher;

use bevy::platform::{
    collections::{HashMap, HashSet},
    hash::FixedHasher,
};
use ldtk2::FieldInstance;
use serde_json::Value;
use tiled::{Properties, PropertyValue};

use crate::properties::MapProperties;

/// Numbers the entities by their IIDs, so that each keeps its number when others are added.
#[derive(Default)]
pub(super) struct EntityIds {
    known: HashMap<String, u32>,
    taken: HashSet<u32>,
}

impl EntityIds {
    pub fn of(&mut self, iid: &str) -> u32 {
        *self.known.entry(iid.into()).or_insert_with(|| {
            // In Tiled, 0 refers to no object.
            let mut id = FixedHasher.hash_one(iid) as u32;
            while id == 0 || !self.taken.insert(id) {
                id = id.wrapping_add(1);
            }
            id
        })
    }
}

/// A field that has no value is left out.
pub(super) fn properties(
    class: &str,
    fields: &[FieldInstance],
    ids: &mut EntityIds,
) -> MapProperties {
    let property = |field: &FieldInstance| {
        Some((
            field.identifier.clone(),
            value(&field.field_instance_type, field.value.as_ref()?, ids)?,
        ))
    };
    MapProperties::new(class, &fields.iter().filter_map(property).collect())
}

fn value(kind: &str, json: &Value, ids: &mut EntityIds) -> Option<PropertyValue> {
    Some(match (kind, json) {
        (_, Value::Null) => return None,
        (_, Value::Array(items)) => {
            let kind = kind.trim_start_matches("Array<").trim_end_matches('>');
            PropertyValue::ListValue(items.iter().filter_map(|it| value(kind, it, ids)).collect())
        }
        (_, Value::Bool(flag)) => PropertyValue::BoolValue(*flag),
        (_, Value::Number(number)) => match number.as_i64().and_then(|it| it.try_into().ok()) {
            Some(whole) if kind != "Float" => PropertyValue::IntValue(whole),
            _ => PropertyValue::FloatValue(number.as_f64()? as f32),
        },
        ("Color", Value::String(text)) => PropertyValue::ColorValue(text.parse().ok()?),
        ("FilePath", Value::String(text)) => PropertyValue::FileValue(text.clone()),
        (_, Value::String(text)) => PropertyValue::StringValue(text.clone()),
        ("EntityRef", Value::Object(members)) => {
            PropertyValue::ObjectValue(ids.of(members.get("entityIid")?.as_str()?))
        }
        (_, Value::Object(members)) => {
            let member =
                |(name, json): (&String, &Value)| Some((name.clone(), value("", json, ids)?));
            let properties: Properties = members.iter().filter_map(member).collect();
            PropertyValue::ClassValue { property_type: kind.into(), properties }
        }
    })
}
