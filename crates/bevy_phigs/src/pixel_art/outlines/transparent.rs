//! The [`OutlineOverride`](super::OutlineOverride)s of transparent meshes and of glass.
//!
//! Such a mesh is drawn after the other lines, and cannot leave its style in the picture's alpha. So it is drawn
//! once more into a mask, by a copy of its pipeline that writes the style as a colour.
//! `shaders/transparent_outlines.wgsl` then draws a line round each shape in the mask.

use bevy::{
    core_pipeline::{Core3d, Core3dSystems, core_3d::Transparent3d},
    pbr::Transmissive3d,
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems,
        camera::ExtractedCamera,
        render_phase::*,
        render_resource::*,
        renderer::{CurrentView, RenderContext, RenderDevice},
        sync_world::MainEntityHashSet,
        texture::TextureCache,
        view::{ExtractedView, ViewTarget},
    },
    shader::ShaderDefVal,
};

use super::{pass::ExtractedOutlines, styles::Styles};
use crate::{
    pixel_art::{
        passes::{self, Draw, Pass, attachment},
        small_view::{SmallViews, corners},
    },
    renderer::pipeline_copies::PipelineCopies,
    version::{ViewDepth, texture_of},
};

const MASK_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

/// The mask of each camera that sees a transparent mesh with an outline of its own in this frame.
#[derive(Resource, Default)]
struct Masks(Vec<Mask>);

struct Mask {
    camera: Entity,
    texture: TextureView,
    transmissive: Vec<Transmissive3d>,
    transparent: Vec<Transparent3d>,
}

/// An item of one of the render phases that come after the opaque meshes.
trait LateItem: SortedPhaseItem + CachedRenderPipelinePhaseItem {
    fn with_pipeline(&self, pipeline: CachedRenderPipelineId) -> Self;
}

macro_rules! impl_late_item {
    ($($item:ty),*) => {$(
        impl LateItem for $item {
            fn with_pipeline(&self, pipeline: CachedRenderPipelineId) -> Self {
                let (batch_range, extra_index) = (self.batch_range.clone(), self.extra_index());
                Self { pipeline, batch_range, extra_index, ..*self }
            }
        }
    )*};
}

impl_late_item!(Transmissive3d, Transparent3d);

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let draw = draw.after(Core3dSystems::MainPass).before(Core3dSystems::EarlyPostProcess);
    app.init_resource::<Masks>()
        .add_systems(ExtractSchedule, |mut masks: ResMut<Masks>| masks.0.clear())
        .add_systems(
            Render,
            prepare
                .run_if(|styles: Res<Styles>| !styles.colors.is_empty())
                .in_set(RenderSystems::PrepareBindGroups),
        )
        .add_systems(Core3d, draw.run_if(|masks: Res<Masks>| !masks.0.is_empty()));
}

fn prepare(
    (styles, mut masks): (Res<Styles>, ResMut<Masks>),
    views: Query<(Entity, &ExtractedOutlines, &ExtractedView, &ViewDepth)>,
    transmissive: Option<Res<ViewSortedRenderPhases<Transmissive3d>>>,
    transparent: Res<ViewSortedRenderPhases<Transparent3d>>,
    (mut pipelines, cache): (ResMut<PipelineCopies>, Res<PipelineCache>),
    (mut textures, device): (ResMut<TextureCache>, Res<RenderDevice>),
) {
    let meshes = styles.meshes_with_colors().collect();
    for (camera, _, view, depth) in views.iter().filter(|(_, outlines, ..)| outlines.is_drawn) {
        let view = &view.retained_view_entity;
        let transmissive = transmissive.as_ref().and_then(|phases| phases.get(view));
        let transmissive = batches(transmissive, &meshes, &mut pipelines, &cache);
        let transparent = batches(transparent.get(view), &meshes, &mut pipelines, &cache);
        if transmissive.is_empty() && transparent.is_empty() {
            continue;
        }
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let size = texture_of(depth).size();
        let mask = attachment(uvec2(size.width, size.height), MASK_FORMAT, usage);
        let texture = textures.get(&device, mask).default_view;
        masks.0.push(Mask { camera, texture, transmissive, transparent });
    }
}

/// Copies each batch of `phase` that has one of `meshes`, and gives it the mask's pipeline.
fn batches<I: LateItem>(
    phase: Option<&SortedRenderPhase<I>>,
    meshes: &MainEntityHashSet,
    pipelines: &mut PipelineCopies,
    cache: &PipelineCache,
) -> Vec<I> {
    let mut batches = Vec::new();
    let mut items = phase.into_iter().flat_map(|phase| phase.items.values());
    // The first item of a batch draws all of it.
    while let Some(first) = items.find(|item| !item.batch_range().is_empty()) {
        let rest = items.by_ref().take(first.batch_range().len() - 1);
        let wanted = rest.chain([first]).filter(|item| meshes.contains(&item.main_entity()));
        if wanted.count() > 0 {
            let copy = pipelines.get(first.cached_pipeline(), ("outline mask", for_mask), cache);
            batches.extend(copy.map(|copy| first.with_pipeline(copy)));
        }
    }
    batches
}

/// Makes a mesh's pipeline write its style. Returns `None` for the passes of a silhouette, each of which writes
/// only some channels, and for the translucent texels of a sprite whose solid ones have the outline.
fn for_mask(mut pipeline: RenderPipelineDescriptor) -> Option<RenderPipelineDescriptor> {
    let fragment = pipeline.fragment.as_mut()?;
    if !matches!(&fragment.targets[..], [Some(only)] if only.write_mask == ColorWrites::ALL)
        || fragment.shader_defs.contains(&"PHIGS_SECOND_PASS".into())
    {
        return None;
    }
    fragment.targets = vec![Some(MASK_FORMAT.into())];
    // With order-independent transparency, the shader would add its colour to the picture a second time.
    let oit = ["OIT_ENABLED", "MATERIAL_OIT_ENABLED"].map(ShaderDefVal::from);
    fragment.shader_defs.retain(|def| !oit.contains(def));
    fragment.shader_defs.push("PHIGS_STYLE_MASK".into());
    pipeline.depth_stencil.as_mut()?.depth_write_enabled = Some(false);
    Some(pipeline)
}

fn draw(
    world: &World,
    current: Res<CurrentView>,
    (small, masks, styles): (Res<SmallViews>, Res<Masks>, Res<Styles>),
    cameras: Query<(&ExtractedCamera, &ViewTarget, &ViewDepth)>,
    mut context: RenderContext,
) {
    let mask = masks.0.iter().find(|mask| mask.camera == current.0);
    let (Some(mask), Some(small), Ok((camera, target, depth))) =
        (mask, small.get(current.0), cameras.get(current.0))
    else {
        return;
    };
    let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some("outline mask"),
        color_attachments: &[Some(passes::target(&mask.texture, false))],
        depth_stencil_attachment: Some(depth.get_attachment(StoreOp::Store)),
        ..default()
    });
    if let Some(viewport) = &camera.viewport {
        pass.set_camera_viewport(viewport);
    }
    draw_batches(&mask.transmissive, &mut pass, world, mask.camera);
    draw_batches(&mask.transparent, &mut pass, world, mask.camera);
    drop(pass);

    let draw = Draw {
        source: &mask.texture,
        depth: None,
        rows: &Vec::from_iter([corners(small.small)].into_iter().chain(styles.color_rows())),
        target: passes::target(target.main_texture_view(), true),
        area: Some(small.small),
    };
    small.pipelines.draw(Pass::TransparentOutlines, &mut context, draw);
}

fn draw_batches<'w, I: PhaseItem>(
    batches: &[I],
    pass: &mut TrackedRenderPass<'w>,
    world: &'w World,
    camera: Entity,
) {
    let Some(functions) = world.get_resource::<DrawFunctions<I>>() else { return };
    let mut functions = functions.write();
    functions.prepare(world);
    for batch in batches {
        let function = functions.get_mut(batch.draw_function());
        if let Some(Err(error)) = function.map(|it| it.draw(world, pass, camera, batch)) {
            error_once!("bevy_phigs cannot outline a transparent mesh: {error}");
        }
    }
}
