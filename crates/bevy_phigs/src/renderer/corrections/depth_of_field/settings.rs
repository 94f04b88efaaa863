//! The render world's depth of field, for the cameras that Bevy gives none.

use bevy::{
    core_pipeline::core_3d::DEPTH_PREPASS_TEXTURE_SUPPORTED,
    post_process::dof::{DepthOfField, DepthOfFieldUniform, calculate_focal_length},
    prelude::*,
    render::{
        Extract, Render, RenderApp, render_resource::encase::StorageBuffer,
        sync_world::RenderEntity,
    },
};

use crate::{
    camera::lens::{CameraLens, Lens, USUAL_DISTANCE_IN_HEIGHTS},
    renderer::{
        corrections::{correction::Correction, switches::Corrections},
        extraction::Extracted,
        view_marks::AfterExtraction,
    },
};

#[derive(Component)]
struct Blur(DepthOfField, DepthOfFieldUniform);

pub fn finish(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, insert.in_set(AfterExtraction));
}

fn extract(
    corrections: Extract<Res<Corrections>>,
    cameras: Extract<Query<(RenderEntity, Option<(&DepthOfField, &CameraLens)>, &Projection)>>,
    mut extracted: Extracted<Blur>,
) {
    let is_on = DEPTH_PREPASS_TEXTURE_SUPPORTED && corrections.is_applied(Correction::DepthOfField);
    for (camera, blurred, projection) in &cameras {
        let blurred =
            blurred.filter(|_| is_on && !matches!(projection, Projection::Perspective(_)));
        let blur = blurred.and_then(|(blur, lens)| Some(Blur(*blur, uniform(blur, &lens.0?)?)));
        extracted.set(camera, blur);
    }
}

/// Inserts the components in each frame, because Bevy's own extraction removes them from a camera
/// with no perspective projection.
fn insert(cameras: Query<(Entity, &Blur)>, mut commands: Commands) {
    for (camera, &Blur(blur, uniform)) in &cameras {
        commands.entity(camera).try_insert((blur, uniform));
    }
}

/// The shader's settings for a lens that Bevy makes none for.
fn uniform(blur: &DepthOfField, lens: &Lens) -> Option<DepthOfFieldUniform> {
    let focus = if blur.focal_distance == DepthOfField::default().focal_distance {
        lens.subject()
    } else {
        lens.setback + blur.focal_distance
    };
    let distance =
        if lens.volume.perspective { lens.focus } else { lens.height * USUAL_DISTANCE_IN_HEIGHTS };
    let fov = 2.0 * (lens.height / 2.0 / distance).atan();
    let focal_length = calculate_focal_length(blur.sensor_height, fov);
    let mut scale = focal_length * focal_length / (blur.sensor_height * blur.aperture_f_stops);
    if !lens.volume.perspective {
        // The edited shader skips Bevy's division by the distance in a parallel view, so it is done
        // here.
        scale /= distance * (distance - focal_length).max(f32::EPSILON);
    }
    let (widest, deepest) = (blur.max_circle_of_confusion_diameter, lens.setback + blur.max_depth);
    // The fields of `DepthOfFieldUniform` are private, so it is built from bytes in the layout of
    // the shader's struct.
    let fields = [focus, focal_length, scale, widest, deepest, 0.0, 0.0, 0.0].map(f32::to_le_bytes);
    StorageBuffer::new(fields.as_flattened()).create().ok()
}
