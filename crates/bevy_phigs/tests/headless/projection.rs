use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{openphigs, support::*};

#[test]
fn bevys_camera_puts_every_openphigs_point_in_its_place() {
    let mut stage = Stage::with(PhigsCamera::default().with_aspect(AspectPolicy::Stretch));
    let rows = openphigs::rows();
    assert_eq!(rows.len(), 198);
    for row in rows {
        stage.show(row.view);
        let npc = stage.ndc(row.world) * vec3(0.5, 0.5, 1.0) + vec3(0.5, 0.5, 0.0);
        assert!(npc.abs_diff_eq(row.npc, 1e-4), "{}: {npc} is not {}", row.name, row.npc);
        let npc = stage.get::<PhigsView>().npc_from_world().project_point3(row.world);
        assert!(npc.abs_diff_eq(row.npc, 1e-4), "{}: {npc} is not {}", row.name, row.npc);
    }
}

#[test]
fn parallel_presets_and_centred_perspective_use_stock_projections() {
    let mut stage = Stage::new(ViewSpec::three_point());
    assert!(matches!(stage.get(), Projection::Perspective(_)));
    for (name, view) in ViewSpec::presets().filter(|(_, view)| view.kind() == ViewKind::Parallel) {
        stage.show(view);
        assert!(matches!(stage.get(), Projection::Orthographic(_)), "{name}");
    }
}

#[test]
fn an_oblique_camera_faces_along_its_projectors() {
    let stage = Stage::new(ViewSpec::cavalier());
    let toward_viewer = vec3(0.5, 0.5, 0.5f32.sqrt());
    assert!(stage.get::<GlobalTransform>().back().abs_diff_eq(toward_viewer, 1e-5));
}

#[test]
fn a_parallel_view_without_planes_sees_as_far_forward_as_its_prp() {
    let stage = Stage::new(ViewSpec::parallel().with_prp(vec3(0.5, 0.5, 400.0)));
    for z in [399.0, -900.0] {
        stage.assert_centered(vec3(0.5, 0.5, z));
    }
}

#[test]
fn one_plane_alone_cuts_where_it_should() {
    for view in [ViewSpec::cavalier(), ViewSpec::one_point(), ViewSpec::elevation(Side::Front)] {
        let on_plane = vec3(2.0, -1.0, 1.0);
        assert!((Stage::new(view.with_front(1.0)).ndc(on_plane).z - 1.0).abs() < 1e-5);
        assert!(Stage::new(view.with_back(1.0)).ndc(on_plane).z.abs() < 1e-5);
    }
}
