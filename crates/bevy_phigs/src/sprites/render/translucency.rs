//! Blending the translucent texels of a sprite, while its solid ones still sort by the pixel.
//!
//! The solid texels are drawn with the opaque meshes. If the image has translucent ones too, the sprite is drawn
//! once more with the transparent meshes, by a copy of its pipeline that blends only those.

use bevy::{
    core_pipeline::core_3d::{Transparent3d, TransparentSortingInfo3d},
    pbr::{DrawMaterial, RenderMeshInstances, SpecializedMaterialPipelineCache},
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        render_phase::{DrawFunctions, PhaseItemExtraIndex, ViewSortedRenderPhases},
        render_resource::{BlendState, PipelineCache, RenderPipelineDescriptor, TextureFormat},
        sync_world::MainEntityHashMap,
        view::{ExtractedView, RenderVisibleEntities},
    },
};

use super::{
    layers::{Layer, sorting_info},
    material::blend_for,
};
use crate::renderer::pipeline_copies::PipelineCopies;

/// A texel with at least this alpha is solid. `sprite.wgsl` has the same number.
const SOLID: f32 = 0.98;
/// A texel with at most this alpha is clear.
const CLEAR: f32 = 0.01;

/// Marks a sprite that is drawn a second time.
#[derive(Component)]
pub(super) struct HasTranslucentTexels;

/// Whether an image has texels that are neither solid nor clear. One that cannot be read may have.
pub(super) fn is_translucent(image: &Image) -> bool {
    let is_between = |alpha: f32| alpha > CLEAR && alpha < SOLID;
    match (&image.data, image.texture_descriptor.format.remove_srgb_suffix()) {
        (Some(bytes), TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm) => {
            let texels = bytes.chunks_exact(4).take(image.size().element_product() as usize);
            texels.map(|texel| f32::from(texel[3]) / 255.0).any(is_between)
        }
        _ => (0..image.height()).any(|y| {
            let alphas = (0..image.width()).map(|x| image.get_color_at(x, y).map(|it| it.alpha()));
            alphas.map(Result::ok).any(|alpha| alpha.is_none_or(is_between))
        }),
    }
}

/// Each visible sprite with translucent texels, and its place among the transparent meshes.
#[derive(Resource, Default)]
struct TranslucentSprites(MainEntityHashMap<TransparentSortingInfo3d>);

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let any = |sprites: Res<TranslucentSprites>| !sprites.0.is_empty();
    app.init_resource::<TranslucentSprites>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, queue.run_if(any).in_set(RenderSystems::QueueMeshes));
}

fn extract(
    sprites: Extract<Query<(Entity, &Layer, &ViewVisibility), With<HasTranslucentTexels>>>,
    poses: Extract<Query<&GlobalTransform>>,
    mut extracted: ResMut<TranslucentSprites>,
) {
    extracted.0.clear();
    let visible = sprites.iter().filter(|(.., visibility)| visibility.get());
    extracted.0.extend(visible.filter_map(|(entity, layer, _)| {
        Some((entity.into(), sorting_info(entity, layer, &poses)?))
    }));
}

fn queue(
    sprites: Res<TranslucentSprites>,
    views: Query<(&ExtractedView, &RenderVisibleEntities)>,
    (specialized, meshes): (Res<SpecializedMaterialPipelineCache>, Res<RenderMeshInstances>),
    (mut copies, cache): (ResMut<PipelineCopies>, Res<PipelineCache>),
    functions: Res<DrawFunctions<Transparent3d>>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
) {
    let draw_function = functions.read().id::<DrawMaterial>();
    for (view, visible) in &views {
        let view = &view.retained_view_entity;
        let (Some(phase), Some(specialized), Some(visible)) =
            (phases.get_mut(view), specialized.get(view), visible.get::<Mesh3d>())
        else {
            continue;
        };
        for (_, sprite) in visible.iter_visible() {
            let Some(&sorting_info) = sprites.0.get(sprite) else { continue };
            let original = specialized
                .get(sprite)
                .filter(|_| meshes.render_mesh_queue_data(*sprite).is_some());
            let copy =
                original.and_then(|&it| copies.get(it, ("translucent texels", blending), &cache));
            let Some(pipeline) = copy else { continue };
            phase.add_transient(Transparent3d {
                sorting_info,
                // Bevy's own items have a placeholder here, so this key never replaces one of them.
                entity: (sprite.id(), *sprite),
                draw_function,
                pipeline,
                batch_range: 0..1,
                extra_index: PhaseItemExtraIndex::None,
                indexed: true,
                distance: 0.0,
            });
        }
    }
}

/// Turns the pipeline for a sprite's solid texels into the one for its translucent texels. Returns `None` for a
/// pipeline that the sprite still has from before it had such texels.
fn blending(mut pipeline: RenderPipelineDescriptor) -> Option<RenderPipelineDescriptor> {
    let fragment = pipeline.fragment.as_mut()?;
    if !fragment.shader_defs.contains(&"PHIGS_TRANSLUCENT".into()) {
        return None;
    }
    let is_lit = fragment.shader_defs.contains(&"PHIGS_LIT".into());
    fragment.shader_defs.extend(["PHIGS_BLEND".into(), "PHIGS_SECOND_PASS".into()]);
    let target = fragment.targets.first_mut()?.as_mut()?;
    target.blend = Some(blend_for(BlendState::ALPHA_BLENDING.color, is_lit, target.format));
    pipeline.multisample.alpha_to_coverage_enabled = false;
    pipeline.depth_stencil.as_mut()?.depth_write_enabled = Some(false);
    Some(pipeline)
}
