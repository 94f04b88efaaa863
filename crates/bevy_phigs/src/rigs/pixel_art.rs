//! Choosing a pixel-art camera's grid. `look/upscale.rs` draws on it.

use bevy::{core_pipeline::tonemapping::DebandDither, math::DVec2, prelude::*};
use phigs_view::ViewKind;

use super::{
    Overlay, Take,
    pixel_lock::PixelLock,
    settings,
    snap::{self, Nudged},
};
use crate::{
    PhigsCamera, PhigsView,
    screen::Screen,
    version::{OnAdd, OnRemove},
};

/// Draws the camera at a low resolution, and scales that up by a whole number. The UI keeps the
/// full resolution, and cursor rays, picking and rigs need no change.
///
/// A parallel view is zoomed to the nearest whole scale, so it shows about what it would without
/// this. It scrolls by pixels of the screen, while the art's pixels stay where they are in the
/// world. While it follows one target it scrolls by pixels of the art, so that the target stands still on
/// screen. `Msaa` and `DebandDither` are off for as long as the component is there.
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
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
#[component(on_add = crate::needs::look)]
#[must_use]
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

    /// The pixels to a unit, if that is a usable number.
    pub(crate) fn density(art: Option<&Self>) -> Option<f32> {
        Some(art?.pixels_per_unit).filter(|density| (1e-6..1e6).contains(density))
    }

    /// Moves `take` by up to a pixel of the art, so that `target` stands still on screen. Returns the
    /// shift that puts the target on the art's pixels.
    pub(super) fn lock_on(
        &self,
        take: &mut Take,
        target: Vec3,
        last: Option<PixelLock>,
    ) -> Option<(PixelLock, Vec3)> {
        let density = f64::from(Self::density(Some(self))?);
        let shown = take
            .camera
            .fitted(take.screen)
            .ok()
            .filter(|it| it.spec.kind() == ViewKind::Parallel)?;
        let lock = PixelLock::next(
            last,
            drawn(&shown, shown.matrices.center()) * density,
            drawn(&shown, target) * density,
        );
        // The extra keeps a target in the middle of a picture of odd size from rounding either way.
        let shift = ((lock.offset + 0.01) / density).as_vec2().extend(0.0);
        let shift = shown.matrices.world_from_vrc().transform_vector3(shift);
        take.lay_over(take.camera.view().translated(shift), "PixelArt");
        Some((lock, to_art_grid(&shown, target, density)?))
    }

    /// Moves `take` by less than a pixel of the screen, and returns the grid that it then has.
    pub(super) fn lay_grid(&self, take: &mut Take, scale_factor: f32) -> Option<Grid> {
        let pixels_per_unit = Self::density(Some(self))?;
        let shown = take.camera.fitted(take.screen).ok()?;
        let Screen { picture, viewport, .. } = shown.screen?;
        let height = picture.height() * scale_factor;
        if shown.spec.kind() == ViewKind::Perspective {
            let scale = (height / self.rows.max(1) as f32).round().max(1.0) as u32;
            return Some(Grid {
                pixels_per_unit,
                scale,
                phase: UVec2::ZERO,
                picture: picture.size(),
            });
        }
        let scale =
            (height / shown.spec.window().size().y / pixels_per_unit).round().clamp(1.0, 4096.0);
        let (origin, _) = snap::origin(&shown, scale_factor)?;
        let corner = ((picture.min - viewport.min) * scale_factor).as_dvec2();
        let origin = corner + origin.round().with_y(f64::from(height.round()) - origin.y.round());
        let phase = origin.round().rem_euclid(Vec2::splat(scale).as_dvec2()).as_uvec2();
        snap::snap(take, scale_factor);
        Some(Grid { pixels_per_unit, scale: scale as u32, phase, picture: picture.size() })
    }
}

/// Where a parallel view draws a point of its parent's space, in units from where it draws the origin.
fn drawn(view: &PhigsView, point: Vec3) -> DVec2 {
    let ([x, y, z], at) =
        (view.matrices.drawn_axes().map(|axis| axis.as_dvec2()), point.as_dvec3());
    x * at.x + y * at.y + z * at.z
}

/// The least shift, in the world, that puts a point of the view's parent's space on the art's pixels.
fn to_art_grid(view: &PhigsView, point: Vec3, density: f64) -> Option<Vec3> {
    let ([u, v, _], toward) = (view.axes(), view.toward_viewer(Vec3::ZERO));
    let drawn = drawn(view, point) * density;
    let off = ((drawn.round() - drawn) / density).as_vec2();
    let shift = u * off.x + v * off.y;
    // Along the ground, if that shows, so that nothing sinks into it.
    let shift = if toward.y.abs() > 0.2 { shift - toward * shift.y / toward.y } else { shift };
    shift.is_finite().then_some(shift)
}

/// The art's pixels on the screen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Grid {
    pub pixels_per_unit: f32,
    /// The side of one, in physical pixels.
    pub scale: u32,
    /// Where one starts, from the viewport's top left.
    pub phase: UVec2,
    /// The size of the picture that it was laid on, in logical pixels.
    pub picture: Vec2,
}

/// Draws an entity and its descendants on whole pixels of a [`PixelArt`] camera, so that a mesh keeps
/// its shape as it moves. Sprites do so by themselves.
///
/// Only the picture has the shift: a `GlobalTransform` has it from
/// [`PhigsSystems::Face`](crate::PhigsSystems) to the end of the frame. With several such cameras,
/// the one with the lowest order counts.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_cart(commands: &mut Commands, cart: Handle<Mesh>) {
///     commands.spawn((Mesh3d(cart), OnPixelGrid::default()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OnPixelGrid {}

pub(super) fn put_on_grid(
    cameras: Query<(&Camera, &PhigsView, &Overlay)>,
    movers: Query<Entity, With<OnPixelGrid>>,
    children: Query<&Children>,
    mut poses: Query<&mut GlobalTransform, Without<Camera>>,
    mut nudged: ResMut<Nudged>,
) {
    let gridded = cameras.iter().filter_map(|(camera, view, overlay)| {
        (camera.is_active && view.spec.kind() == ViewKind::Parallel).then_some((
            camera.order,
            view,
            overlay.grid?,
        ))
    });
    let Some((_, view, grid)) = gridded.min_by_key(|(order, ..)| *order) else { return };
    let parent_from_world = view.world_from_parent.inverse();
    for mover in &movers {
        let Ok(pose) = poses.get(mover) else { continue };
        let at = parent_from_world.transform_point3(pose.translation());
        if let Some(shift) = to_art_grid(view, at, grid.pixels_per_unit.into()) {
            nudged.shift(mover, shift, &children, &mut poses);
        }
    }
}

/// The camera's settings from before it had `PixelArt`.
#[derive(Component)]
pub(super) struct Smooth(Option<Msaa>, Option<DebandDither>);

pub(super) fn harden(add: OnAdd<PixelArt>, mut commands: Commands) {
    commands.entity(add.entity).queue_silenced(|mut camera: EntityWorldMut| {
        let before = Smooth(camera.get().copied(), camera.get().copied());
        camera.insert_if_new(before).insert((Msaa::Off, DebandDither::Disabled));
    });
}

pub(super) fn soften(remove: OnRemove<PixelArt>, mut commands: Commands) {
    commands.entity(remove.entity).queue_silenced(|mut camera: EntityWorldMut| {
        if !camera.contains::<PixelArt>()
            && let Some(Smooth(msaa, dither)) = camera.take()
        {
            camera.insert((msaa.unwrap_or_default(), dither.unwrap_or(DebandDither::Enabled)));
        }
    });
}
