//! The render pass that draws the lines. `shaders/outlines.wgsl` has the rules.

use bevy::{
    core_pipeline::{
        Core3d, Core3dSystems,
        core_3d::{main_opaque_pass_3d, main_transparent_pass_3d},
    },
    pbr::main_transmissive_pass_3d,
    prelude::*,
    render::{
        Extract, Render, RenderApp,
        render_resource::{TextureUsages, TextureViewDescriptor},
        renderer::{CurrentView, RenderContext},
        sync_world::RenderEntity,
        view::{ExtractedView, ViewTarget},
    },
};

use super::{PixelOutlines, styles::Styles};
use crate::{
    pixel_art::{
        passes::{self, Draw, Pass},
        small_view::{self, SmallView, SmallViews, corners, upscale_rows},
    },
    renderer::{extraction::Extracted, view_marks::StoreInMatrices},
    version::{ViewDepth, texture_of},
};

/// The outlines of a camera in the render world.
#[derive(Component)]
pub(crate) struct ExtractedOutlines {
    settings: PixelOutlines,
    /// Whether the pass runs in this frame. That is known after [`PrepareOutlines`].
    pub is_drawn: bool,
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PrepareOutlines;

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let draw = draw.after(main_opaque_pass_3d).before(main_transmissive_pass_3d);
    app.add_systems(ExtractSchedule, extract)
        .add_systems(
            Render,
            prepare.run_if(small_view::any).in_set(PrepareOutlines).in_set(StoreInMatrices),
        )
        .add_systems(
            Core3d,
            draw.run_if(small_view::any)
                .before(main_transparent_pass_3d)
                .in_set(Core3dSystems::MainPass),
        );
}

fn extract(
    cameras: Extract<Query<(RenderEntity, Option<&PixelOutlines>), With<Camera>>>,
    mut extracted: Extracted<ExtractedOutlines>,
) {
    for (camera, outlines) in &cameras {
        extracted
            .set(camera, outlines.map(|&settings| ExtractedOutlines { settings, is_drawn: false }));
    }
}

/// Finds the views that can have outlines in this frame, and makes their depth buffers readable.
fn prepare(
    small: Res<SmallViews>,
    mut cameras: Query<(&mut ExtractedOutlines, &Msaa, &mut Camera3d)>,
) {
    for view in &small.views {
        let Ok((mut outlines, msaa, mut settings)) = cameras.get_mut(view.camera) else { continue };
        if msaa.samples() > 1 {
            warn_once!("PixelOutlines draws nothing with MSAA; give its camera `Msaa::Off`");
        } else if view.pipelines.is_ready(Pass::Outlines) {
            outlines.is_drawn = true;
            settings.depth_texture_usages.0 |= TextureUsages::TEXTURE_BINDING.bits();
        }
    }
}

fn draw(
    current: Res<CurrentView>,
    (small, styles): (Res<SmallViews>, Res<Styles>),
    cameras: Query<(&ExtractedOutlines, &ExtractedView, &ViewTarget, &ViewDepth)>,
    mut context: RenderContext,
) {
    let (Some(small), Ok((ExtractedOutlines { settings, is_drawn: true }, view, target, depth))) =
        (small.get(current.0), cameras.get(current.0))
    else {
        return;
    };
    let depth = texture_of(depth).create_view(&TextureViewDescriptor::default());
    let draw = Draw {
        source: target.main_texture_view(),
        depth: Some(&depth),
        rows: &uniform(settings, small, view.clip_from_view, &styles),
        target: passes::target(&small.scratch, false),
        area: None,
    };
    small.pipelines.draw(Pass::Outlines, &mut context, draw);
    let copy_back = Draw {
        source: &small.scratch,
        depth: None,
        rows: &upscale_rows(small.small.min.as_vec2(), 1.0, UVec2::ZERO),
        target: passes::target(target.main_texture_view(), true),
        area: Some(small.small),
    };
    small.pipelines.draw(Pass::Upscale, &mut context, copy_back);
}

/// `Settings` in `outlines.wgsl`.
fn uniform(outlines: &PixelOutlines, view: &SmallView, clip: Mat4, styles: &Styles) -> Vec<Vec4> {
    let pixels = vec2(clip.x_axis.x, -clip.y_axis.y) * view.small.size().as_vec2() / 2.0;
    let depth = if clip.w_axis.w == 1.0 {
        // Leaning front and back planes give every surface the same extra slope.
        let lean = vec2(clip.x_axis.z, clip.y_axis.z) / pixels;
        vec4(view.pixels_per_unit / clip.z_axis.z, -1.0, lean.x, lean.y)
    } else {
        vec4(-pixels.y, clip.z_axis.z, 0.0, 0.0)
    };
    let PixelOutlines { color, shade, highlight } = *outlines;
    let shade = if color.is_some() { 1.0 } else { shade };
    let mut rows = vec![
        corners(view.small),
        depth,
        vec4(shade, highlight, styles.colors.len() as f32, 0.0),
        color.unwrap_or(Color::NONE).to_linear().to_vec4(),
    ];
    rows.extend(styles.color_rows());
    rows
}
