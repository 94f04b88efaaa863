//! The grid of large pixels that [`PixelArt`] lays over a view.
//!
//! The rigs choose the grid in each frame, and leave it in the camera's `Overlay` for `pixel_art` to draw on.
//! [`target_lock`] and [`shifts`] keep what moves from jittering.

pub(crate) mod alignment;
pub(crate) mod shifts;
pub(crate) mod target_lock;

use bevy::{pbr::update_mesh_previous_global_transforms, prelude::*};
use phigs_view::ViewKind;

use self::{
    alignment::{drawn_at, origin_in_pixels, to_art_grid},
    target_lock::{PixelLock, PreviousPixelLock},
};
use crate::{
    camera::{
        PhigsCamera,
        screen::{PixelGrid, Screen},
        sets::PhigsSystems,
        view::PhigsView,
    },
    settings::settings,
};

/// Draws the camera at a low resolution, and scales that up by a whole number. The UI keeps the
/// full resolution, and cursor rays, picking and rigs need no change.
///
/// A parallel view is zoomed to the nearest whole scale, so it shows about what it would without
/// this. It scrolls by pixels of the screen, while the art's pixels stay where they are in the
/// world. While it follows one target it scrolls by pixels of the art, so that the target stands still on
/// screen. `Msaa` and `DebandDither` are off for as long as the component is there.
///
/// [`PixelOutlines`](crate::PixelOutlines), [`LightBands`](crate::LightBands) and
/// [`PixelPalette`](crate::PixelPalette) go beside it, to make the picture look drawn.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands) {
///     let view = ViewSpec::pixel_dimetric().with_height(12.0);
///     commands.spawn((PhigsCamera::new(view), PixelArt::new(16.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq, no_auto_register)]
#[require(PhigsCamera, PreviousPixelLock)]
#[must_use]
#[type_path = "bevy_phigs::rigs::pixel_art"]
pub struct PixelArt {
    pixels_per_unit: f32,
    rows: u32,
}

impl Default for PixelArt {
    /// It has 16 pixels to a unit, as a [`WorldSprite`](crate::WorldSprite) does.
    fn default() -> Self {
        Self::new(16.0)
    }
}

impl PixelArt {
    /// A unit on the view plane is this many pixels of the art.
    pub const fn new(pixels_per_unit: f32) -> Self {
        Self { pixels_per_unit, rows: 240 }
    }

    settings! {
        /// See [`new`](Self::new).
        with_pixels_per_unit, set_pixels_per_unit, pixels_per_unit => pixels_per_unit: f32;
        /// A perspective view has no one scale, so it gets about this many rows of pixels. The
        /// default is 240.
        with_rows, set_rows, rows => rows: u32;
    }

    /// The pixels per unit of `art`. Returns `None` with no pixel art, or if the number is
    /// unusable.
    pub(crate) fn density(art: Option<&Self>) -> Option<f32> {
        Some(art?.pixels_per_unit).filter(|density| (1e-6..1e6).contains(density))
    }

    /// The next lock on a followed `target`, and the shift of the view that keeps the target still on
    /// screen. Returns `None` for a perspective view.
    pub(crate) fn lock_on(
        &self,
        shown: &PhigsView,
        target: Vec3,
        last: Option<PixelLock>,
    ) -> Option<(PixelLock, Vec3)> {
        let density =
            Self::density(Some(self)).filter(|_| shown.spec.kind() == ViewKind::Parallel)?;
        let density = f64::from(density);
        let lock = PixelLock::next(
            last,
            drawn_at(shown, shown.matrices.center()) * density,
            drawn_at(shown, target) * density,
        );
        // The extra keeps a target in the middle of a picture of odd size from rounding either way.
        let shift = ((lock.offset + 0.01) / density).as_vec2().extend(0.0);
        Some((lock, shown.matrices.world_from_vrc().transform_vector3(shift)))
    }

    /// The least shift that puts `point` on the art's pixels.
    pub(crate) fn shift_onto_pixels(&self, shown: &PhigsView, point: Vec3) -> Option<Vec3> {
        to_art_grid(shown, point, Self::density(Some(self))?.into())
    }

    /// The grid of the art's pixels on a view.
    pub(crate) fn grid_on(&self, shown: &PhigsView, scale_factor: f32) -> Option<PixelGrid> {
        let pixels_per_unit = Self::density(Some(self))?;
        let Screen { picture, viewport, .. } = shown.screen?;
        let height = picture.height() * scale_factor;
        if shown.spec.kind() == ViewKind::Perspective {
            let scale = (height / self.rows.max(1) as f32).round().max(1.0) as u32;
            return Some(PixelGrid {
                pixels_per_unit,
                scale,
                phase: UVec2::ZERO,
                origin: UVec2::ZERO,
                picture: picture.size(),
            });
        }
        let scale =
            (height / shown.spec.window().size().y / pixels_per_unit).round().clamp(1.0, 4096.0);
        let (origin, _) = origin_in_pixels(shown, scale_factor)?;
        let corner = ((picture.min - viewport.min) * scale_factor).as_dvec2();
        let origin = corner + origin.round().with_y(f64::from(height.round()) - origin.y.round());
        let in_pattern = origin.round().rem_euclid(Vec2::splat(8.0 * scale).as_dvec2()).as_uvec2();
        let scale = scale as u32;
        let (phase, origin) = (in_pattern % scale, in_pattern / scale);
        Some(PixelGrid { pixels_per_unit, scale, phase, origin, picture: picture.size() })
    }
}

/// Where entities are shifted onto the art's pixels, within [`PhigsSystems::Face`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ShiftOntoPixels;

pub(crate) fn plugin(app: &mut App) {
    let record = shifts::record_drawn.after(update_mesh_previous_global_transforms);
    app.init_resource::<shifts::PixelShifts>()
        .configure_sets(PostUpdate, ShiftOntoPixels.in_set(PhigsSystems::Face))
        .add_systems(First, shifts::restore_transforms.run_if(shifts::any_shifted))
        .add_systems(PreUpdate, record.run_if(shifts::any_shifted));
}
