//! The default members of classes, which Tiled keeps in its project's file and not in maps.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy::{
    asset::AssetPath, platform::collections::HashMap, prelude::*, tasks::futures_lite::StreamExt,
};
use bevy_phigs::phigs_view::text;
use serde_json::Value;
use tiled::{Properties, PropertyValue};

use crate::error::MapError;

/// The project's file in a map's folder, or in the nearest above it that has one. A browser cannot list folders.
pub(super) async fn find(
    map: &AssetPath<'static>,
    server: &AssetServer,
) -> Option<AssetPath<'static>> {
    let reader =
        server.get_source(map.source()).ok().filter(|_| !cfg!(target_arch = "wasm32"))?.reader();
    for folder in map.path().ancestors().skip(1) {
        let mut names = Vec::<PathBuf>::new();
        // Bevy's reader panics when it lists a folder that is outside its own.
        if folder.is_absolute() {
            names.extend(
                fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()),
            );
        } else if let Ok(all) = reader.read_directory(folder).await {
            names = all.collect().await;
        }
        let is_project =
            |path: &PathBuf| Path::extension(path).is_some_and(|it| it == "tiled-project");
        if let Some(path) = names.into_iter().filter(is_project).min() {
            return Some(AssetPath::from_path_buf(path).with_source(map.source().clone_owned()));
        }
    }
    None
}

/// The members of each class, with their default values.
pub(super) fn classes(file: &[u8]) -> Result<HashMap<String, Properties>, MapError> {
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
