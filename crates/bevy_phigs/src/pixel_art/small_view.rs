//! Drawing a [`PixelArt`](crate::PixelArt) camera small.
//!
//! The game's camera stays as it is, so cursor rays and the UI know nothing of this. The renderer's
//! copy gets a small viewport, until post-processing has ended.

use bevy::{
    camera::{Camera3dDepthLoadOp, MsaaWriteback, NormalizedRenderTarget, Viewport},
    core_pipeline::prepass::PreviousViewData,
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{
        Extract, Render, RenderApp,
        camera::ExtractedCamera,
        render_resource::*,
        renderer::RenderDevice,
        sync_world::RenderEntity,
        texture::TextureCache,
        view::{ExtractedView, ViewTarget},
    },
};

use super::{
    bands::LightBands,
    palette::{PaletteAsset, PixelPalette},
    passes::{Pass, PipelineSource, Pipelines, attachment},
};
use crate::{
    camera::{overlay::Overlay, screen::PixelGrid},
    renderer::{extraction::Extracted, view_marks::AfterExtraction},
    version::clip_from_world_fields,
};

/// The picture is offset by this fraction of a pixel. Edges that run exactly through the centres of
/// pixels would otherwise flicker as the view pans.
const OFF_CENTRE: Vec2 = vec2(1.0 / 16.0, 1.0 / 37.0);
/// So many more pixels are drawn on each side, because an outline depends on pixels that far from it.
const MARGIN: u32 = 2;

/// What a pixel-art camera in the render world asks for.
#[derive(Component)]
pub(super) struct ExtractedPixelArt {
    grid: PixelGrid,
    pub bands: Option<LightBands>,
    /// The colours of its palette once that has loaded, as `palette.wgsl` takes them.
    pub palette: Option<Vec<Vec4>>,
}

/// The views that are drawn small in this frame.
#[derive(Resource, Default)]
pub(super) struct SmallViews {
    pub views: Vec<SmallView>,
    /// The [`SmallView::crop`] of each camera in the last frame.
    previous_crops: EntityHashMap<Mat4>,
}

impl SmallViews {
    pub fn get(&self, camera: Entity) -> Option<&SmallView> {
        self.views.iter().find(|view| view.camera == camera)
    }

    pub fn get_mut(&mut self, camera: Entity) -> Option<&mut SmallView> {
        self.views.iter_mut().find(|view| view.camera == camera)
    }
}

/// A view that is drawn with one pixel for each pixel of the art.
pub(super) struct SmallView {
    pub camera: Entity,
    pub pixels_per_unit: f32,
    pub real_camera: RealCamera,
    /// The camera's real textures, for as long as it has small ones in their place.
    pub real_textures: Option<ViewTarget>,
    /// The part of the real target that the camera covers.
    pub real: URect,
    /// The size of the small target, and the part of it that is drawn. Bevy's bloom takes the viewport as a share
    /// of the target, so that share stays the same.
    pub target_size: UVec2,
    pub small: URect,
    /// Takes the real viewport's clip space to that of the small one.
    crop: Mat4,
    /// Whether the camera draws over what earlier ones have drawn, as it has no clear colour.
    pub is_overlay: bool,
    /// The corner of the target at which the small picture's first pixel is shown, and the side of a pixel.
    pub first: Vec2,
    pub scale: f32,
    /// The small picture's pixel whose corner is the world's origin, modulo 8.
    pub origin: UVec2,
    pub pipelines: Pipelines,
    /// A texture of the small picture's size, as a pass cannot write the one that it reads.
    pub scratch: TextureView,
}

/// What a camera's `ExtractedCamera` had before it was made small.
pub(super) struct RealCamera {
    pub target: Option<NormalizedRenderTarget>,
    pub target_size: UVec2,
    pub viewport: Option<Viewport>,
}

/// The uniform of `upscale.wgsl`.
pub(super) fn upscale_rows(first: Vec2, scale: f32, source: UVec2) -> [Vec4; 2] {
    [first.extend(scale).extend(0.0), (source.as_vec2(), Vec2::ZERO).into()]
}

pub(super) fn corners(area: URect) -> Vec4 {
    (area.min.as_vec2(), area.max.as_vec2()).into()
}

pub(super) fn any(cameras: Query<(), With<ExtractedPixelArt>>) -> bool {
    !cameras.is_empty()
}

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    app.init_resource::<SmallViews>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, shrink.run_if(any).in_set(AfterExtraction));
    #[cfg(feature = "depth_of_field")]
    app.add_systems(
        Render,
        shrink_blur.run_if(any).in_set(crate::renderer::view_marks::StoreInMatrices),
    );
}

fn extract(
    cameras: Extract<Query<(RenderEntity, Option<&Overlay>, Look), With<Camera>>>,
    palettes: Extract<Res<Assets<PaletteAsset>>>,
    small: ResMut<SmallViews>,
    mut extracted: Extracted<ExtractedPixelArt>,
) {
    let SmallViews { views, previous_crops } = small.into_inner();
    previous_crops.clear();
    previous_crops.extend(views.drain(..).map(|view| (view.camera, view.crop)));
    for (camera, overlay, (bands, palette)) in &cameras {
        let art = overlay.and_then(|overlay| overlay.grid).map(|grid| ExtractedPixelArt {
            grid,
            bands: bands.copied(),
            palette: palette.and_then(|own| palettes.get(own.handle())).map(PaletteAsset::rows),
        });
        extracted.set(camera, art);
    }
}

type Look<'a> = (Option<&'a LightBands>, Option<&'a PixelPalette>);

/// Gives each pixel-art view a viewport with one pixel for each pixel of the art.
fn shrink(
    small_views: ResMut<SmallViews>,
    cameras: Query<(
        Entity,
        &ExtractedPixelArt,
        &mut ExtractedCamera,
        &mut ExtractedView,
        &mut Camera3d,
        Option<&mut PreviousViewData>,
    )>,
    mut source: PipelineSource,
    (mut textures, device): (ResMut<TextureCache>, Res<RenderDevice>),
) {
    let SmallViews { views, previous_crops } = small_views.into_inner();
    for (entity, &ExtractedPixelArt { grid, .. }, mut camera, mut view, mut settings, previous) in
        cameras
    {
        let pipelines = source.pipelines(view.target_format);
        let is_ready = pipelines.is_ready(Pass::Upscale) && pipelines.is_ready(Pass::UpscaleOver);
        let (corner, size) = (view.viewport.xy(), view.viewport.zw());
        let (Some(target_size), true) =
            (camera.physical_target_size, is_ready && size.min_element() > 0)
        else {
            continue;
        };
        // The extra pixel gives the small picture the same size wherever the grid starts.
        let small = (size + grid.scale - 1) / grid.scale + 1 + 2 * MARGIN;
        let (small, first, scale, origin, crop) = if small.cmple(size).all() {
            let scale = grid.scale as f32;
            let first = grid.phase.as_vec2() - (1 + MARGIN) as f32 * scale;
            (small, first, scale, (grid.origin + 1 + MARGIN) % 8, crop(size, small, first, scale))
        } else {
            (size, Vec2::ZERO, 1.0, grid.origin, Mat4::IDENTITY)
        };
        let small_corner = corner * small / size;
        view.clip_from_view = crop * view.clip_from_view;
        view.viewport = (small_corner, small).into();
        if let Some(mut previous) = previous {
            crop_previous_view(&mut previous, *previous_crops.get(&entity).unwrap_or(&crop));
        }
        let depth = camera.viewport.clone().unwrap_or_default().depth;
        let viewport = Viewport { physical_position: small_corner, physical_size: small, depth };
        let viewport = camera.viewport.replace(viewport);
        // The small textures have nothing from an earlier camera to keep.
        camera.msaa_writeback = MsaaWriteback::Off;
        if matches!(settings.depth_load_op, Camera3dDepthLoadOp::Load) {
            settings.depth_load_op = default();
        }
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let scratch = attachment(small, view.target_format, usage);
        views.push(SmallView {
            camera: entity,
            pixels_per_unit: grid.pixels_per_unit,
            real_camera: RealCamera { target: camera.target.clone(), target_size, viewport },
            real_textures: None,
            real: URect::from_corners(corner, corner + size),
            target_size: (target_size * small / size).max(small_corner + small),
            small: URect::from_corners(small_corner, small_corner + small),
            crop,
            is_overlay: matches!(camera.clear_color, ClearColorConfig::None),
            first: corner.as_vec2() + first,
            scale,
            origin,
            pipelines,
            scratch: textures.get(&device, scratch).default_view,
        });
    }
}

/// Motion vectors compare this frame's matrices with the last one's, so those need their crop too.
fn crop_previous_view(previous: &mut PreviousViewData, crop: Mat4) {
    for clip_from_world in clip_from_world_fields(previous) {
        *clip_from_world = crop * *clip_from_world;
    }
    previous.clip_from_view = crop * previous.clip_from_view;
    previous.world_from_clip *= crop.inverse();
    previous.view_from_clip *= crop.inverse();
}

/// Bevy limits the blur of `DepthOfField` in pixels, so the limit is made as small as the picture.
#[cfg(feature = "depth_of_field")]
fn shrink_blur(
    small: Res<SmallViews>,
    mut cameras: Query<&mut bevy::post_process::dof::DepthOfFieldUniform>,
) -> Result {
    for view in &small.views {
        let Ok(mut uniform) = cameras.get_mut(view.camera) else { continue };
        // The uniform's fields are private. The limit is the fourth of its eight numbers.
        let mut bytes = encase::StorageBuffer::new(Vec::<u8>::new());
        bytes.write(&*uniform)?;
        let mut numbers: [f32; 8] = bytes.create()?;
        numbers[3] /= view.scale;
        bytes.write(&numbers)?;
        *uniform = bytes.create()?;
    }
    Ok(())
}

/// Takes the clip space of a viewport of `size` to that of `small` pixels of the art, which start at `first`.
fn crop(size: UVec2, small: UVec2, first: Vec2, scale: f32) -> Mat4 {
    let covered = small.as_vec2() * scale;
    let zoom = size.as_vec2() / covered;
    let shift = (zoom - 1.0 + 2.0 * (OFF_CENTRE * scale - first) / covered) * vec2(1.0, -1.0);
    Mat4::from_translation(shift.extend(0.0)) * Mat4::from_scale(zoom.extend(1.0))
}
