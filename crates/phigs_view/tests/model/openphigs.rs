//! Agreement with points that were computed with OpenPHIGS.

use phigs_view::{NpcViewport, Step, ViewSpec, glam::*};

use crate::support::*;

#[test]
fn every_route_to_npc_agrees_with_openphigs() {
    let rows = rows();
    assert_eq!(rows.len(), 198);
    for Row { name, view, world, npc } in rows {
        let m = view.matrices().unwrap();
        let unit = NpcViewport::UNIT;
        let by_steps = m.steps().fold(Mat4::IDENTITY, |product, (_, step)| step * product);
        for found in [
            view.project(world).unwrap(),
            view.npc_from_world().unwrap().project_point3(world),
            (m.npc_from_vrc(unit) * m.vrc_from_world()).project_point3(world),
            (unit.npc_from_clip() * m.clip_from_world()).project_point3(world),
            (unit.npc_from_clip() * by_steps).project_point3(world),
        ] {
            assert!(found.abs_diff_eq(npc, 1e-4), "{name}: {world} went to {found}, not {npc}");
        }
    }
}

#[test]
fn the_two_point_house_has_the_books_orientation_matrix() {
    let m = book_view("house_two_point").matrices().unwrap();
    assert_near(m.vrc_from_world().w_axis.truncate(), vec3(26.8701, 0.0, -49.4975), 1e-4);
    assert!((m.vrc_from_world() * m.world_from_vrc()).abs_diff_eq(Mat4::IDENTITY, 1e-5));
}

#[test]
fn moving_the_vrp_within_the_view_plane_gives_the_same_picture() {
    let [a, b] = ["house_one_point", "house_one_point_centred_vrp"]
        .map(|name| book_view(name).npc_from_world().unwrap());
    assert!(a.abs_diff_eq(b, 1e-6));
}

#[test]
fn a_viewport_takes_the_picture_to_its_own_box() {
    let (min, max) = (vec3(0.1, 0.5, 0.25), vec3(0.5, 1.0, 0.75));
    let viewport = NpcViewport::new(min, max).unwrap();
    for row in rows() {
        let m = row.view.matrices().unwrap();
        let found = (m.npc_from_vrc(viewport) * m.vrc_from_world()).project_point3(row.world);
        assert_near(found, min + row.npc * (max - min), 1e-4);
    }
}

#[test]
fn steps_are_found_by_name() {
    let cabinet = ViewSpec::oblique(0.0, 0.5).matrices().unwrap();
    assert_eq!(cabinet.step(Step::Shear).unwrap().z_axis, vec4(-0.5, 0.0, 1.0, 0.0));
    assert_eq!(cabinet.step(Step::Warp), None);
    let house = book_view("house_one_point").matrices().unwrap();
    assert_eq!(house.step(Step::TranslatePrp).unwrap().w_axis, vec4(-8.0, -6.0, -30.0, 1.0));
}

#[test]
fn missing_planes_get_the_documented_stand_ins() {
    let depth = |view: ViewSpec, z| view.unproject(vec3(0.5, 0.5, z)).unwrap().z;
    assert_eq!([1.0, 0.0].map(|z| depth(ViewSpec::parallel(), z)), [100.0, -100.0]);
    assert_eq!([1.0, 0.0].map(|z| depth(ViewSpec::perspective(), z)), [0.99, -999.0]);
    assert_eq!(depth(ViewSpec::parallel().with_back(500.0), 1.0), 600.0);
    assert_eq!(depth(ViewSpec::parallel().with_front(-500.0), 0.0), -600.0);
}
