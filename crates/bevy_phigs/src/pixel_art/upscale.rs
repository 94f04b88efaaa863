//! Drawing a [`PixelArt`](crate::PixelArt) camera small, and scaling it up.
//!
//! The game's camera stays as it is, so cursor rays and the UI know nothing of this. The renderer's
//! copy gets a small viewport in the corner of the real one, until post-processing begins.

use bevy::{
    asset::uuid_handle,
    camera::Viewport,
    core_pipeline::{Core3d, Core3dSystems, FullscreenShader},
    platform::collections::HashMap,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderStartup,
        camera::ExtractedCamera,
        render_resource::{binding_types::*, *},
        renderer::{CurrentView, RenderContext, RenderDevice},
        sync_world::RenderEntity,
        view::{ExtractedView, ViewTarget},
    },
};

use crate::{
    camera::{overlay::Overlay, screen::PixelGrid},
    renderer::{shader_library, uniforms::new_buffer, view_marks::AfterExtraction},
};

const UPSCALE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a03");

/// The picture is offset by this fraction of a pixel. Edges that run exactly through the centres of
/// pixels would otherwise flicker as the view pans.
const OFF_CENTRE: Vec2 = vec2(1.0 / 16.0, 1.0 / 37.0);

/// The pixel-art cameras of this frame, in the render world.
#[derive(Resource, Default)]
struct Upscaler {
    wanted: Vec<(Entity, PixelGrid)>,
    shrunk: Vec<ShrunkView>,
    pipelines: HashMap<TextureFormat, CachedRenderPipelineId>,
}

/// A view that is being drawn small, with its real viewport and what is needed to scale it up.
struct ShrunkView {
    camera: Entity,
    viewport: Option<Viewport>,
    pipeline: RenderPipeline,
    grid: Buffer,
}

pub(crate) fn install(app: &mut App) {
    shader_library::add(app, &UPSCALE, "upscale", include_str!("shaders/upscale.wgsl"));
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let any = |upscaler: Res<Upscaler>| !upscaler.wanted.is_empty();
    let upscale = upscale.after(Core3dSystems::EarlyPostProcess).after(Core3dSystems::MainPass);
    app.init_resource::<Upscaler>()
        // Bevy runs this again after it has replaced a lost device and its pipelines.
        .add_systems(RenderStartup, |mut upscaler: ResMut<Upscaler>| upscaler.pipelines.clear())
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, shrink.run_if(any).in_set(AfterExtraction))
        .add_systems(Core3d, upscale.run_if(any).before(Core3dSystems::PostProcess));
}

fn extract(cameras: Extract<Query<(RenderEntity, &Overlay)>>, mut upscaler: ResMut<Upscaler>) {
    upscaler.shrunk.clear();
    upscaler.wanted.clear();
    let grids = cameras.iter().filter_map(|(camera, overlay)| Some((camera, overlay.grid?)));
    upscaler.wanted.extend(grids.filter(|(_, grid)| grid.scale > 1));
}

fn layout() -> BindGroupLayoutDescriptor {
    let picture = texture_2d(TextureSampleType::Float { filterable: false });
    let entries = (picture, uniform_buffer_sized(false, None));
    let entries = BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, entries);
    BindGroupLayoutDescriptor::new("pixel art", &entries)
}

/// Gives each pixel-art view a viewport with one pixel for each pixel of the art.
fn shrink(
    upscaler: ResMut<Upscaler>,
    mut views: Query<(&mut ExtractedCamera, &mut ExtractedView)>,
    (cache, device, fullscreen): (Res<PipelineCache>, Res<RenderDevice>, Res<FullscreenShader>),
) {
    let Upscaler { wanted, shrunk, pipelines } = upscaler.into_inner();
    for &(entity, PixelGrid { scale, phase, .. }) in &*wanted {
        let Ok((mut camera, mut view)) = views.get_mut(entity) else { continue };
        let format = view.target_format;
        let pipeline = *pipelines.entry(format).or_insert_with(|| {
            let targets = vec![Some(format.into())];
            cache.queue_render_pipeline(RenderPipelineDescriptor {
                label: Some("pixel art".into()),
                layout: vec![layout()],
                vertex: fullscreen.to_vertex_state(),
                fragment: Some(FragmentState { shader: UPSCALE, targets, ..default() }),
                ..default()
            })
        });
        let (corner, size) = (view.viewport.xy(), view.viewport.zw());
        // The extra pixel gives the small picture the same size wherever the grid starts.
        let small = (size + scale - 1) / scale + 1;
        let pipeline = cache.get_render_pipeline(pipeline).filter(|_| small.cmple(size).all());
        let Some(pipeline) = pipeline.cloned() else { continue };

        let scale = scale as f32;
        let first = phase.as_vec2() - scale;
        let covered = small.as_vec2() * scale;
        let zoom = size.as_vec2() / covered;
        let shift = (zoom - 1.0 + 2.0 * (OFF_CENTRE * scale - first) / covered) * vec2(1.0, -1.0);
        let crop = Mat4::from_translation(shift.extend(0.0)) * Mat4::from_scale(zoom.extend(1.0));
        view.clip_from_view = crop * view.clip_from_view;
        (view.viewport.z, view.viewport.w) = small.into();

        let real = camera.viewport.clone();
        let depth = real.clone().unwrap_or_default().depth;
        camera.viewport = Some(Viewport { physical_position: corner, physical_size: small, depth });
        let (min, max) = (corner.as_vec2(), (corner + size).as_vec2());
        let rows = [vec4(min.x, min.y, max.x, max.y), (min + first).extend(scale).extend(0.0)];
        shrunk.push(ShrunkView {
            camera: entity,
            viewport: real,
            pipeline,
            grid: new_buffer(&device, &rows),
        });
    }
}

/// Scales the small picture up, and gives the view its real viewport back.
fn upscale(
    current: Res<CurrentView>,
    upscaler: Res<Upscaler>,
    cache: Res<PipelineCache>,
    mut views: Query<(&mut ExtractedCamera, &ViewTarget)>,
    mut context: RenderContext,
) {
    let shrunk = upscaler.shrunk.iter().find(|shrunk| shrunk.camera == current.0);
    let (Some(shrunk), Ok((mut camera, target))) = (shrunk, views.get_mut(current.0)) else {
        return;
    };
    camera.viewport.clone_from(&shrunk.viewport);
    let textures = target.post_process_write();
    let bindings = context.render_device().create_bind_group(
        "pixel art",
        &cache.get_bind_group_layout(&layout()),
        &BindGroupEntries::sequential((textures.source, shrunk.grid.as_entire_binding())),
    );
    let mut pass = context.command_encoder().begin_render_pass(&RenderPassDescriptor {
        label: Some("pixel art"),
        color_attachments: &[Some(RenderPassColorAttachment {
            view: textures.destination,
            depth_slice: None,
            resolve_target: None,
            ops: Operations::default(),
        })],
        ..default()
    });
    pass.set_pipeline(&shrunk.pipeline);
    pass.set_bind_group(0, &bindings, &[]);
    pass.draw(0..3, 0..1);
}
