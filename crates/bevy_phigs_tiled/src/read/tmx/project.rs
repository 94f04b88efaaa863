//! The default members of classes, which Tiled keeps in its project's file and not in maps.

use std::path::PathBuf;

use bevy::{asset::AssetPath, platform::collections::HashMap};
use bevy_phigs::phigs_view::text;
use serde_json::Value;
use tiled::{Properties, PropertyValue};

use super::parse::Parsed;
use crate::{
    error::MapError,
    placement::PropertyReader,
    properties::MapProperties,
    read::{Files, left_out, paths},
};

/// Gives the reader the classes of the project that a map names, or else of the nearest one.
pub(super) async fn read_classes(
    map: &Parsed,
    files: &mut Files<'_, '_>,
    reader: &mut PropertyReader,
) {
    let path = match MapProperties::new("", &map.map.properties).text("project") {
        Some(name) if name.ends_with(".tiled-project") => {
            Some(paths::of_asset(&paths::beside(&map.path, name), files.context))
        }
        _ => find(files).await,
    };
    let Some(path) = path else { return };
    match files.read_asset(path.clone()).await.and_then(|bytes| classes(&bytes)) {
        Ok(classes) => reader.classes = classes,
        Err(cause) => reader.warnings.push(left_out("project", &path.to_string(), &cause)),
    }
}

/// The project's file in the folder of the file that is being loaded, or in the nearest above it that has one.
async fn find(files: &mut Files<'_, '_>) -> Option<AssetPath<'static>> {
    let own = files.context.path().clone();
    let is_project = |path: &PathBuf| path.extension().is_some_and(|it| it == "tiled-project");
    for folder in own.path().ancestors().skip(1) {
        if let Some(path) = files.list(folder).await.into_iter().find(is_project) {
            return Some(AssetPath::from_path_buf(path).with_source(own.source().clone_owned()));
        }
    }
    None
}

/// The members of each class, with their default values.
fn classes(file: &[u8]) -> Result<HashMap<String, Properties>, MapError> {
    let project: Value = serde_json::from_str(&text::decode(file).ok_or(MapError::NotText)?)?;
    let member = |member: &Value| {
        let class = member["propertyType"].as_str().unwrap_or_default();
        let value = value(member["type"].as_str().unwrap_or_default(), class, &member["value"])?;
        Some((member["name"].as_str()?.to_owned(), value))
    };
    let class = |class: &Value| {
        Some((
            class["name"].as_str()?.to_owned(),
            class["members"].as_array()?.iter().filter_map(member).collect(),
        ))
    };
    Ok(project["propertyTypes"].as_array().into_iter().flatten().filter_map(class).collect())
}

fn value(kind: &str, class: &str, json: &Value) -> Option<PropertyValue> {
    Some(match (kind, json) {
        (_, Value::Bool(flag)) => PropertyValue::BoolValue(*flag),
        ("int", Value::Number(number)) => {
            PropertyValue::IntValue(number.as_i64()?.try_into().ok()?)
        }
        ("object", Value::Number(number)) => {
            PropertyValue::ObjectValue(number.as_u64()?.try_into().ok()?)
        }
        (_, Value::Number(number)) => PropertyValue::FloatValue(number.as_f64()? as f32),
        ("color", Value::String(text)) => PropertyValue::ColorValue(text.parse().ok()?),
        ("file", Value::String(text)) => PropertyValue::FileValue(text.clone()),
        (_, Value::String(text)) => PropertyValue::StringValue(text.clone()),
        (_, Value::Object(members)) => {
            let member =
                |(name, json): (&String, &Value)| Some((name.clone(), value("", "", json)?));
            PropertyValue::ClassValue {
                property_type: class.into(),
                properties: members.iter().filter_map(member).collect(),
            }
        }
        _ => return None,
    })
}
