//! Bevy leaves free all that the plugin reserves, and the manual lists it.

use bevy::{
    camera::{CameraProjection, SubCameraView},
    pbr::MeshFlags,
    prelude::*,
};

use crate::reserved::*;

const CHANNELS: [Channel; 5] =
    [Channel::Subject, Channel::Prp, Channel::SlotAndUnit, Channel::Look, Channel::SkySpread];

#[test]
fn bevy_has_no_mesh_flag_among_the_bits_of_a_mark() {
    let named = MeshFlags::all().iter_names().filter(|(name, _)| *name != "UNINITIALIZED");
    let taken = named.fold(0, |all, (_, flag)| all | flag.bits());
    assert_ne!(taken & MeshFlags::SIGN_DETERMINANT_MODEL_3X3.bits(), 0, "no flag was found");
    assert_eq!(taken & (STYLE_MASK | SPRITE) << MARK_SHIFT, 0);
}

#[test]
fn bevys_projections_leave_each_channel_free_and_a_stored_number_moves_no_point() {
    let part = SubCameraView { full_size: uvec2(9, 7), offset: vec2(1.0, 2.0), size: uvec2(3, 4) };
    let (parallel, perspective) =
        (OrthographicProjection::default_3d(), PerspectiveProjection::default());
    for (projection, is_parallel) in
        [(&parallel as &dyn CameraProjection, true), (&perspective, false)]
    {
        for plain in [projection.get_clip_from_view(), projection.get_clip_from_view_for_sub(&part)]
        {
            let mut marked = plain;
            for channel in CHANNELS {
                let is_used = !is_parallel && matches!(channel, Channel::SlotAndUnit);
                assert_eq!(channel.is_free(&plain), !is_used, "{channel:?}");
                let before = marked;
                channel.store(&mut marked, 500_000.0);
                assert_eq!(marked == before, is_used, "{channel:?}");
            }
            let point = vec3(3000.0, -2000.0, -900.0);
            assert_eq!(marked.project_point3(point), plain.project_point3(point));
        }
    }
}

#[test]
fn the_manual_lists_what_is_reserved() {
    let page = include_str!("../../../../docs/reserved.md").replace('\n', " ");
    let entries = CHANNELS.map(|channel| {
        let (column, row) = channel.place();
        format!("`[{column}][{row}]`")
    });
    let others = [
        format!("Binding {MATERIAL_BINDING} "),
        format!("Bits {MARK_SHIFT} to {} ", MARK_SHIFT + SPRITE.ilog2()),
        format!("Bits {DEFERRED_STYLE_SHIFT} to 7 "),
    ];
    for words in entries.into_iter().chain(others) {
        assert!(page.contains(&words), "docs/reserved.md lacks {words}");
    }
}
