//! The maps that a `.world` file lists, or that its patterns find.

use bevy::math::I64Vec2;
use bevy_phigs::phigs_view::text;
use regex_lite::Regex;
use serde::Deserialize;

use crate::{
    error::MapError,
    read::{Files, paths},
};

#[derive(Deserialize)]
struct World {
    #[serde(default)]
    maps: Vec<Listed>,
    #[serde(default)]
    patterns: Vec<Pattern>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Listed {
    file_name: String,
    #[serde(default)]
    x: i64,
    #[serde(default)]
    y: i64,
}

/// Finds the files in the world's folder whose names have a column and a row in them.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Pattern {
    regexp: String,
    multiplier_x: Option<i64>,
    multiplier_y: Option<i64>,
    #[serde(default)]
    offset_x: i64,
    #[serde(default)]
    offset_y: i64,
}

/// The path of each map from the world's folder, and the pixel that it is at.
pub(super) async fn maps(
    bytes: &[u8],
    files: &mut Files<'_, '_>,
) -> Result<Vec<(String, I64Vec2)>, MapError> {
    let world: World = serde_json::from_str(&text::decode(bytes).ok_or(MapError::NotText)?)?;
    let listed =
        world.maps.iter().map(|it| (paths::beside("", &it.file_name), I64Vec2::new(it.x, it.y)));
    let mut maps = Vec::from_iter(listed);
    let folder = files.context.path().path().with_file_name("");
    for pattern in world.patterns {
        let regex =
            Regex::new(&pattern.regexp).map_err(|cause| MapError::Pattern(cause.to_string()))?;
        let step =
            I64Vec2::from([pattern.multiplier_x, pattern.multiplier_y].map(|it| it.unwrap_or(1)));
        let placed = |name: &str| {
            let found = regex.captures(name)?;
            let [x, y] = [1, 2].map(|group| found.get(group)?.as_str().parse().ok());
            let offset = I64Vec2::new(pattern.offset_x, pattern.offset_y);
            Some((
                name.to_owned(),
                I64Vec2::new(x?, y?).saturating_mul(step).saturating_add(offset),
            ))
        };
        maps.extend(
            files.list(&folder).await.iter().filter_map(|path| placed(path.file_name()?.to_str()?)),
        );
    }
    Ok(maps)
}
