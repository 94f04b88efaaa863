//! Keeping an image that the device cannot take away from it. Bevy would quit the game, and name no file.

use bevy::{asset::RenderAssetUsages, prelude::*, render::renderer::RenderDevice};

use crate::plugin_order::{has_renderer, install_when};

pub(crate) fn plugin(app: &mut App) {
    install_when(app, has_renderer, |app| {
        app.add_systems(Last, hold_back_images.run_if(resource_exists::<RenderDevice>));
    });
}

fn hold_back_images(
    mut events: MessageReader<AssetEvent<Image>>,
    mut images: ResMut<Assets<Image>>,
    (device, server): (Res<RenderDevice>, Res<AssetServer>),
) {
    for event in events.read() {
        let (AssetEvent::Added { id } | AssetEvent::Modified { id }) = *event else { continue };
        let is_sent = |image: &&Image| {
            image.data.is_some() && image.asset_usage.contains(RenderAssetUsages::RENDER_WORLD)
        };
        let Some(fault) = images.get(id).filter(is_sent).and_then(|image| fault(image, &device))
        else {
            continue;
        };
        let name = server.get_path(id).map_or("that the game made".into(), |path| path.to_string());
        error!("The image {name} is not drawn, as {fault}");
        if let Some(image) = images.get_mut_untracked(id) {
            image.asset_usage = RenderAssetUsages::MAIN_WORLD;
        }
    }
}

/// Why a device cannot take an image, and the cure.
fn fault(image: &Image, device: &RenderDevice) -> Option<String> {
    let (UVec2 { x: width, y: height }, format) = (image.size(), image.texture_descriptor.format);
    let limit = device.limits().max_texture_dimension_2d;
    if width.max(height) > limit {
        Some(format!(
            "it is {width} by {height} pixels, and this device's limit is {limit}; make it smaller"
        ))
    } else {
        let lacks_format = !device.features().contains(format.required_features());
        lacks_format
            .then(|| format!("this device lacks its format {format:?}; save it as an 8-bit PNG"))
    }
}
