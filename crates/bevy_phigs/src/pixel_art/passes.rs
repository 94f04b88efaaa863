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
    Outlines,
    Palette,
    TransparentOutlines,
}

/// The shader of each [`Pass`], in the order of the variants.
const SHADERS: [Handle<Shader>; 4] = [
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a03"),
    uuid_handle!("0c32908a-f1c1-4537-972d-cfa28a49b0a5"),
    uuid_handle!("178052de-5363-4384-8de2-dd4957560d49"),
    uuid_handle!("8b6f3f0e-2c55-4d0b-a3a7-41f6d2c9e7b4"),
];

/// What the passes of all cameras share.
#[derive(Resource)]
struct Shared {
    /// The pipeline of each [`Pass`], for each format of picture.
    pipelines: HashMap<TextureFormat, [CachedRenderPipelineId; SHADERS.len()]>,
    nearest: Sampler,
}

pub(super) fn install(app: &mut App) {
    let [upscale, outlines, palette, transparent] = &SHADERS;
    shader_library::add(app, upscale, "upscale", include_str!("shaders/upscale.wgsl"));
    shader_library::add(app, outlines, "outlines", include_str!("shaders/outlines.wgsl"));
    shader_library::add(app, palette, "palette", include_str!("shaders/palette.wgsl"));
    let source = include_str!("shaders/transparent_outlines.wgsl");
    shader_library::add(app, transparent, "transparent_outlines", source);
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
            SHADERS.map(|shader| {
                let blends = shader == SHADERS[Pass::TransparentOutlines as usize];
                let blend = blends.then_some(BlendState::ALPHA_BLENDING);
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
    compiled: [Option<RenderPipeline>; SHADERS.len()],
    layout: BindGroupLayout,
    nearest: Sampler,
}

/// What a pass reads and writes.
pub(super) struct Draw<'a> {
    pub source: &'a TextureView,
    pub depth: Option<&'a TextureView>,
    /// The shader's uniform.
    pub rows: &'a [Vec4],
    pub target: &'a TextureView,
    /// The part of `target` that is drawn, while the rest is kept. With `None` all of it is drawn.
    pub area: Option<URect>,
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
        let load = if draw.area.is_some() { LoadOp::Load } else { LoadOp::Clear(default()) };
        let mut pass = context.command_encoder().begin_render_pass(&RenderPassDescriptor {
            label: Some("pixel art"),
            color_attachments: &[Some(RenderPassColorAttachment {
                view: draw.target,
                depth_slice: None,
                resolve_target: None,
                ops: Operations { load, store: StoreOp::Store },
            })],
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
