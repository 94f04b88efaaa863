//! The animations of a sheet that `phigs_bake` has written.

use bevy::{platform::collections::HashMap, prelude::*};

use super::{
    error::SheetError,
    json::{Listed, Page, Place, Settings},
    tables::{Animation, Tables},
};
use crate::sprites::shape::art_view::ArtView;

/// The most directions of a baked sheet. They are equal turns, so the shader needs no table of them.
const MAX_DIRECTIONS: usize = 1000;

/// How a sheet was baked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bake {
    pub rate: f32,
    pub pixels_per_unit: f32,
    pub is_lit: bool,
    /// Whether its frames have a shadow on the ground.
    pub has_shadow: bool,
}

impl Settings {
    /// `image` is that of the first page.
    pub fn bake(&self, image: Option<&Image>) -> Bake {
        // Earlier releases did not write the key. Only a shadow is black and 40% opaque in many pixels.
        let texels =
            image.and_then(|image| image.data.as_deref()).unwrap_or_default().as_chunks().0;
        let shows_shadow = || texels.array_windows().any(|three| *three == [[0, 0, 0, 102]; 3]);
        let has_shadow = self.shadow.unwrap_or_else(shows_shadow);
        Bake {
            rate: self.rate,
            pixels_per_unit: self.pixels_per_unit,
            is_lit: self.lit,
            has_shadow,
        }
    }

    /// The view that baked it.
    pub fn view(&self) -> Option<ArtView> {
        ArtView::new(self.axes?.map(|[right, down]| vec2(right, -down) / self.pixels_per_unit))
    }
}

pub(super) fn animations(
    pages: &[Page],
    settings: &Settings,
) -> Result<(Vec<Animation>, Tables), SheetError> {
    let Settings { directions, right: [x, _, z], .. } = *settings;
    if !(1..=MAX_DIRECTIONS).contains(&directions) {
        return Err(SheetError::Directions(directions, MAX_DIRECTIONS));
    }
    let entries = pages.iter().enumerate().flat_map(|(number, page)| {
        page.frames
            .iter()
            .filter_map(move |entry| Some((entry.phigs?, (number, entry.frame(entry.pivot()?)))))
    });
    let entries: HashMap<_, _> = entries.collect();

    let (mut tables, mut animations) = (Tables::default(), Vec::new());
    let offsets: Vec<_> = (0..directions as u16).collect();
    for (animation, Listed { name, steps }) in settings.animations.iter().enumerate() {
        let mut place = |step| {
            let find = |direction| {
                entries.get(&Place { animation, step, direction }).copied().ok_or_else(|| {
                    SheetError::MissingStep { animation: name.clone(), step, direction }
                })
            };
            let (on, frames): (Vec<_>, Vec<_>) =
                (0..directions).map(find).collect::<Result<_, _>>()?;
            if on.iter().any(|&page| page != on[0]) {
                return Err(SheetError::DirectionsApart(name.clone()));
            }
            Ok(tables.push(on[0], &offsets, &frames))
        };
        let steps = (0..*steps).map(&mut place).collect::<Result<_, _>>()?;
        animations.push(Animation { name: name.clone(), steps, ..default() });
    }
    for (_, table) in &mut tables.all {
        table.yaw = Some((-z).atan2(x));
        table.is_still = settings.animations.iter().all(|animation| animation.steps == 1);
    }
    Ok((animations, tables))
}
