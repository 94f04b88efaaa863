//! Letting the outline pass read a camera's depth buffer.
//!
//! Bevy gives all the depth buffers of a render target the same usages, and WebGL2 cannot read one that has MSAA.
//! So a camera with outlines gets a buffer of its own while another camera on its target has MSAA.

use bevy::{
    camera::Camera3dDepthLoadOp,
    core_pipeline::core_3d::{CORE_3D_DEPTH_FORMAT, prepare_core_3d_depth_textures},
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems, camera::ExtractedCamera, render_resource::TextureUsages,
        renderer::RenderDevice, texture::TextureCache,
    },
};

use super::pass::{OutlinedViews, PrepareOutlines, any_outlined};
use crate::{
    pixel_art::passes::attachment,
    renderer::view_marks::StoreInMatrices,
    version::{ViewDepth, new_view_depth, texture_of},
};

type Cameras<'w, 's> = Query<'w, 's, (&'static ExtractedCamera, &'static Msaa), With<Camera3d>>;

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let share = make_shared_buffers_readable.after(PrepareOutlines).in_set(StoreInMatrices);
    let replace = replace_buffers.after(prepare_core_3d_depth_textures);
    app.add_systems(
        Render,
        (share, replace.in_set(RenderSystems::PrepareResources)).run_if(any_outlined),
    );
}

fn is_beside_msaa(camera: &ExtractedCamera, cameras: &Cameras) -> bool {
    cameras.iter().any(|(other, msaa)| msaa.samples() > 1 && other.target == camera.target)
}

fn make_shared_buffers_readable(
    outlined: Res<OutlinedViews>,
    views: Query<(Entity, &ExtractedCamera, &mut Camera3d)>,
    cameras: Cameras,
) {
    for (entity, camera, mut settings) in views {
        if outlined.contains(entity) && !is_beside_msaa(camera, &cameras) {
            settings.depth_texture_usages.0 |= TextureUsages::TEXTURE_BINDING.bits();
        }
    }
}

fn replace_buffers(
    outlined: Res<OutlinedViews>,
    views: Query<(Entity, &ExtractedCamera, &Camera3d, &mut ViewDepth)>,
    cameras: Cameras,
    (mut textures, device): (ResMut<TextureCache>, Res<RenderDevice>),
) {
    for (entity, camera, settings, mut depth) in views {
        if outlined.contains(entity)
            && is_beside_msaa(camera, &cameras)
            && let Some(size) = camera.physical_target_size
        {
            let usage = texture_of(&depth).usage() | TextureUsages::TEXTURE_BINDING;
            let texture = textures.get(&device, attachment(size, CORE_3D_DEPTH_FORMAT, usage));
            // The buffer has nothing from an earlier camera to keep, so it is always cleared.
            let far = match settings.depth_load_op {
                Camera3dDepthLoadOp::Clear(far) => far,
                Camera3dDepthLoadOp::Load => 0.0,
            };
            *depth = new_view_depth(texture, far);
        }
    }
}
