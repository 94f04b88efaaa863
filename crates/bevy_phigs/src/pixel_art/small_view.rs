//! Drawing a [`PixelArt`](crate::PixelArt) camera small.
//!
//! The game's camera stays as it is, so cursor rays and the UI know nothing of this. The renderer's
//! copy gets a small viewport in the corner of the real one, until post-processing begins.

use bevy::{
    camera::Viewport,
    prelude::*,
    render::{
        Extract, Render, RenderApp,
        camera::ExtractedCamera,
        render_resource::*,
        renderer::{RenderContext, RenderDevice},
        sync_world::RenderEntity,
        texture::TextureCache,
        view::ExtractedView,
    },
};

use super::passes::{Draw, Pass, PipelineSource, Pipelines, attachment};
use crate::{
    camera::{overlay::Overlay, screen::PixelGrid},
    renderer::view_marks::AfterExtraction,
};

/// The picture is offset by this fraction of a pixel. Edges that run exactly through the centres of
/// pixels would otherwise flicker as the view pans.
const OFF_CENTRE: Vec2 = vec2(1.0 / 16.0, 1.0 / 37.0);
/// So many more pixels are drawn on each side, because an outline depends on pixels that far from it.
const MARGIN: u32 = 2;

/// The pixel-art cameras of this frame, in the render world.
#[derive(Resource, Default)]
pub(super) struct SmallViews {
    wanted: Vec<(Entity, PixelGrid)>,
    pub views: Vec<SmallView>,
}

impl SmallViews {
    pub fn get(&self, camera: Entity) -> Option<&SmallView> {
        self.views.iter().find(|view| view.camera == camera)
    }
}

/// A view that is drawn with one pixel for each pixel of the art.
pub(super) struct SmallView {
    pub camera: Entity,
    pub pixels_per_unit: f32,
    /// The camera's own viewport, and the part of the target that it covers.
    pub viewport: Option<Viewport>,
    pub real: URect,
    /// Where the small picture is drawn. At a scale of 1 that is `real`.
    pub small: URect,
    /// The corner of the target at which the small picture's first pixel is shown, and the side of a pixel.
    pub first: Vec2,
    pub scale: f32,
    /// The small picture's pixel whose corner is the world's origin, modulo 8.
    pub origin: UVec2,
    pub pipelines: Pipelines,
    /// A texture of the small picture's size, as a pass cannot write the one that it reads.
    pub scratch: TextureView,
}

impl SmallView {
    /// Draws `scratch` over `area` of `target`, with its first pixel at `first`.
    pub fn copy_scratch(
        &self,
        context: &mut RenderContext,
        target: &TextureView,
        area: URect,
        (first, scale): (Vec2, f32),
    ) {
        let rows = &upscale_rows(area, first, scale, UVec2::ZERO);
        let draw = Draw { source: &self.scratch, depth: None, rows, target, area: Some(area) };
        self.pipelines.draw(Pass::Upscale, context, draw);
    }
}

/// The uniform of `upscale.wgsl`.
pub(super) fn upscale_rows(area: URect, first: Vec2, scale: f32, source: UVec2) -> [Vec4; 3] {
    [corners(area), first.extend(scale).extend(0.0), (source.as_vec2(), Vec2::ZERO).into()]
}

pub(super) fn corners(area: URect) -> Vec4 {
    (area.min.as_vec2(), area.max.as_vec2()).into()
}

pub(super) fn any(views: Res<SmallViews>) -> bool {
    !views.wanted.is_empty()
}

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    app.init_resource::<SmallViews>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, shrink.run_if(any).in_set(AfterExtraction));
}

fn extract(cameras: Extract<Query<(RenderEntity, &Overlay)>>, mut small: ResMut<SmallViews>) {
    small.views.clear();
    small.wanted.clear();
    small
        .wanted
        .extend(cameras.iter().filter_map(|(camera, overlay)| Some((camera, overlay.grid?))));
}

/// Gives each pixel-art view a viewport with one pixel for each pixel of the art.
fn shrink(
    small_views: ResMut<SmallViews>,
    mut cameras: Query<(&mut ExtractedCamera, &mut ExtractedView)>,
    mut source: PipelineSource,
    (mut textures, device): (ResMut<TextureCache>, Res<RenderDevice>),
) {
    let SmallViews { wanted, views } = small_views.into_inner();
    for &(entity, grid) in &*wanted {
        let Ok((mut camera, mut view)) = cameras.get_mut(entity) else { continue };
        let pipelines = source.pipelines(view.target_format);
        let (corner, size) = (view.viewport.xy(), view.viewport.zw());
        let viewport = camera.viewport.clone();
        // The extra pixel gives the small picture the same size wherever the grid starts.
        let small = (size + grid.scale - 1) / grid.scale + 1 + 2 * MARGIN;
        if !pipelines.is_ready(Pass::Upscale) || size.min_element() == 0 {
            continue;
        }
        let (small, first, scale, origin) = if small.cmple(size).all() {
            let scale = grid.scale as f32;
            let first = grid.phase.as_vec2() - (1 + MARGIN) as f32 * scale;
            view.clip_from_view = crop(size, small, first, scale) * view.clip_from_view;
            (view.viewport.z, view.viewport.w) = small.into();
            let depth = viewport.clone().unwrap_or_default().depth;
            camera.viewport =
                Some(Viewport { physical_position: corner, physical_size: small, depth });
            (small, first, scale, (grid.origin + 1 + MARGIN) % 8)
        } else {
            (size, Vec2::ZERO, 1.0, grid.origin)
        };
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let scratch = attachment(small, view.target_format, usage);
        views.push(SmallView {
            camera: entity,
            pixels_per_unit: grid.pixels_per_unit,
            viewport,
            real: URect::from_corners(corner, corner + size),
            small: URect::from_corners(corner, corner + small),
            first: corner.as_vec2() + first,
            scale,
            origin,
            pipelines,
            scratch: textures.get(&device, scratch).default_view,
        });
    }
}

/// Takes the clip space of a viewport of `size` to that of `small` pixels of the art, which start at `first`.
fn crop(size: UVec2, small: UVec2, first: Vec2, scale: f32) -> Mat4 {
    let covered = small.as_vec2() * scale;
    let zoom = size.as_vec2() / covered;
    let shift = (zoom - 1.0 + 2.0 * (OFF_CENTRE * scale - first) / covered) * vec2(1.0, -1.0);
    Mat4::from_translation(shift.extend(0.0)) * Mat4::from_scale(zoom.extend(1.0))
}
