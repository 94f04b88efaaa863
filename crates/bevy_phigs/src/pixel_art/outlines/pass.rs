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
    camera::pixel_grid::PixelArt,
    pixel_art::{
        passes::{self, Draw, Pass},
        small_view::{SmallView, SmallViews, corners, upscale_rows},
    },
    renderer::view_marks::StoreInMatrices,
    version::{ViewDepth, texture_of},
};

/// The render world's entity for each camera with outlines. After [`PrepareOutlines`] it has only those whose
/// pass will run.
#[derive(Resource, Default)]
pub(crate) struct OutlinedViews(Vec<(Entity, PixelOutlines)>);

impl OutlinedViews {
    pub fn contains(&self, camera: Entity) -> bool {
        self.0.iter().any(|(outlined, _)| *outlined == camera)
    }
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PrepareOutlines;

pub(super) fn any_outlined(outlined: Res<OutlinedViews>) -> bool {
    !outlined.0.is_empty()
}

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let draw = draw.after(main_opaque_pass_3d).before(main_transmissive_pass_3d);
    app.init_resource::<OutlinedViews>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(
            Render,
            prepare.run_if(any_outlined).in_set(PrepareOutlines).in_set(StoreInMatrices),
        )
        .add_systems(
            Core3d,
            draw.run_if(any_outlined)
                .before(main_transparent_pass_3d)
                .in_set(Core3dSystems::MainPass),
        );
}

fn extract(
    cameras: Extract<Query<(RenderEntity, &PixelOutlines), With<PixelArt>>>,
    mut outlined: ResMut<OutlinedViews>,
) {
    outlined.0.clear();
    outlined.0.extend(cameras.iter().map(|(camera, outlines)| (camera, *outlines)));
}

/// Keeps the views that can have outlines in this frame, and makes their depth buffers readable.
fn prepare(
    mut outlined: ResMut<OutlinedViews>,
    small: Res<SmallViews>,
    mut cameras: Query<(&Msaa, &mut Camera3d)>,
) {
    outlined.0.retain(|&(camera, _)| {
        let Ok((msaa, mut settings)) = cameras.get_mut(camera) else { return false };
        if msaa.samples() > 1 {
            warn_once!("PixelOutlines draws nothing with MSAA; give its camera `Msaa::Off`");
            return false;
        }
        let is_ready = small.get(camera).is_some_and(|it| it.pipelines.is_ready(Pass::Outlines));
        if is_ready {
            settings.depth_texture_usages.0 |= TextureUsages::TEXTURE_BINDING.bits();
        }
        is_ready
    });
}

fn draw(
    current: Res<CurrentView>,
    (small, outlined, styles): (Res<SmallViews>, Res<OutlinedViews>, Res<Styles>),
    cameras: Query<(&ExtractedView, &ViewTarget, &ViewDepth)>,
    mut context: RenderContext,
) {
    let outlines = outlined.0.iter().find(|(camera, _)| *camera == current.0);
    let (Some((_, outlines)), Some(small), Ok((view, target, depth))) =
        (outlines, small.get(current.0), cameras.get(current.0))
    else {
        return;
    };
    let depth = texture_of(depth).create_view(&TextureViewDescriptor::default());
    let draw = Draw {
        source: target.main_texture_view(),
        depth: Some(&depth),
        rows: &uniform(outlines, small, view.clip_from_view, &styles),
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
