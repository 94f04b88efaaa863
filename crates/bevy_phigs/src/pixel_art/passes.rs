//! The passes that pixel art adds to a camera. Each draws one rectangle, from two textures and some numbers.

use bevy::{
    asset::uuid_handle,
    core_pipeline::FullscreenShader,
    ecs::system::SystemParam,
    platform::collections::HashMap,
    prelude::*,
    render::{
        RenderApp, RenderStartup,
        render_resource::{binding_types::*, *},
        renderer::{RenderContext, RenderDevice},
    },
};

use crate::renderer::{shader_library, uniforms::new_buffer};

#[derive(Clone, Copy)]
pub(super) enum Pass {
    Upscale,
    /// Scales a picture up, and blends it over what earlier cameras have drawn.
    UpscaleOver,
    Outlines,
    Palette,
    TransparentOutlines,
}

const UPSCALE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a03");
const OUTLINES: Handle<Shader> = uuid_handle!("0c32908a-f1c1-4537-972d-cfa28a49b0a5");
const PALETTE: Handle<Shader> = uuid_handle!("178052de-5363-4384-8de2-dd4957560d49");
const TRANSPARENT_OUTLINES: Handle<Shader> = uuid_handle!("8b6f3f0e-2c55-4d0b-a3a7-41f6d2c9e7b4");

/// The shader and the blending of each [`Pass`], in the order of the variants.
const PASSES: [(Handle<Shader>, Option<BlendState>); 5] = [
    (UPSCALE, None),
    (UPSCALE, Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING)),
    (OUTLINES, None),
    (PALETTE, None),
    (TRANSPARENT_OUTLINES, Some(BlendState::ALPHA_BLENDING)),
];

/// What the passes of all cameras share.
#[derive(Resource)]
struct Shared {
    /// The pipeline of each [`Pass`], for each format of picture.
    pipelines: HashMap<TextureFormat, [CachedRenderPipelineId; PASSES.len()]>,
    nearest: Sampler,
}

pub(super) fn install(app: &mut App) {
    shader_library::add(app, &UPSCALE, "upscale", include_str!("shaders/upscale.wgsl"));
    shader_library::add(app, &OUTLINES, "outlines", include_str!("shaders/outlines.wgsl"));
    shader_library::add(app, &PALETTE, "palette", include_str!("shaders/palette.wgsl"));
    let source = include_str!("shaders/transparent_outlines.wgsl");
    shader_library::add(app, &TRANSPARENT_OUTLINES, "transparent_outlines", source);
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    // Bevy runs this again after it has replaced a lost device and its pipelines.
    app.add_systems(RenderStartup, |mut commands: Commands, device: Res<RenderDevice>| {
        commands.insert_resource(Shared {
            pipelines: default(),
            nearest: device.create_sampler(&default()),
        });
    });
}

/// Describes a texture that a pass draws on.
pub(super) fn attachment(
    size: UVec2,
    format: TextureFormat,
    usage: TextureUsages,
) -> TextureDescriptor<'static> {
    TextureDescriptor {
        label: Some("pixel art"),
        size: Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

fn layout() -> BindGroupLayoutDescriptor {
    // WebGL2 can read a depth buffer only as this kind of texture.
    let texture = texture_2d(TextureSampleType::Float { filterable: false });
    let entries = (
        texture,
        uniform_buffer_sized(false, None),
        texture,
        sampler(SamplerBindingType::NonFiltering),
    );
    let entries = BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, entries);
    BindGroupLayoutDescriptor::new("pixel art", &entries)
}

#[derive(SystemParam)]
pub(super) struct PipelineSource<'w> {
    shared: ResMut<'w, Shared>,
    cache: Res<'w, PipelineCache>,
    fullscreen: Res<'w, FullscreenShader>,
}

impl PipelineSource<'_> {
    /// All the passes are compiled together, so that a game can turn any of them on without a wait.
    pub fn pipelines(&mut self, format: TextureFormat) -> Pipelines {
        let ids = self.shared.pipelines.entry(format).or_insert_with(|| {
            PASSES.map(|(shader, blend)| {
                let targets = vec![Some(ColorTargetState { blend, ..format.into() })];
                self.cache.queue_render_pipeline(RenderPipelineDescriptor {
                    label: Some("pixel art".into()),
                    layout: vec![layout()],
                    vertex: self.fullscreen.to_vertex_state(),
                    fragment: Some(FragmentState { shader, targets, ..default() }),
                    ..default()
                })
            })
        });
        Pipelines {
            compiled: ids.map(|id| self.cache.get_render_pipeline(id).cloned()),
            layout: self.cache.get_bind_group_layout(&layout()),
            nearest: self.shared.nearest.clone(),
        }
    }
}

/// The passes for one format of picture.
pub(super) struct Pipelines {
    compiled: [Option<RenderPipeline>; PASSES.len()],
    layout: BindGroupLayout,
    nearest: Sampler,
}

/// What a pass reads and writes.
pub(super) struct Draw<'a> {
    pub source: &'a TextureView,
    pub depth: Option<&'a TextureView>,
    /// The shader's uniform.
    pub rows: &'a [Vec4],
    pub target: RenderPassColorAttachment<'a>,
    /// The part of `target` that is drawn. With `None` all of it is drawn.
    pub area: Option<URect>,
}

/// A [`Draw::target`] that starts with what `view` has, or that is cleared first.
pub(super) fn target(view: &TextureView, keeps_contents: bool) -> RenderPassColorAttachment<'_> {
    let load = if keeps_contents { LoadOp::Load } else { LoadOp::Clear(default()) };
    let ops = Operations { load, store: StoreOp::Store };
    RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops }
}

impl Pipelines {
    pub fn is_ready(&self, pass: Pass) -> bool {
        self.compiled[pass as usize].is_some()
    }

    /// Does nothing unless the pass [is ready](Self::is_ready).
    pub fn draw(&self, pass: Pass, context: &mut RenderContext, draw: Draw) {
        let Some(pipeline) = &self.compiled[pass as usize] else { return };
        let device = context.render_device();
        let uniform = new_buffer(device, draw.rows);
        let entries = (
            draw.source,
            uniform.as_entire_binding(),
            draw.depth.unwrap_or(draw.source),
            &self.nearest,
        );
        let bindings = device.create_bind_group(
            "pixel art",
            &self.layout,
            &BindGroupEntries::sequential(entries),
        );
        let mut pass = context.command_encoder().begin_render_pass(&RenderPassDescriptor {
            label: Some("pixel art"),
            color_attachments: &[Some(draw.target)],
            ..default()
        });
        if let Some(area) = draw.area {
            pass.set_scissor_rect(area.min.x, area.min.y, area.width(), area.height());
        }
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
    }
}
