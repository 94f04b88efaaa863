//! The error that each kind of invalid view gives.

use phigs_view::{NpcViewport, ViewError::*, ViewField, ViewSpec, glam::*};

#[test]
fn each_fault_has_its_error_and_a_message_with_the_field_and_a_cure() {
    let (par, per) = (ViewSpec::parallel(), ViewSpec::perspective());
    for (view, error) in [
        (par.with_vpn(Vec3::ZERO), ZeroVpn),
        (par.with_vup(Vec3::ZERO), ZeroVup),
        (par.with_vup(Vec3::NEG_Z), VupAlongVpn),
        (par.with_vup(vec3(0.0, 1e-6, 1.0)), VupAlongVpn),
        (par.with_window(1.0, 1.0, 0.0, 1.0), EmptyWindow),
        (par.with_window(0.0, 1.0, 1.0, 0.0), EmptyWindow),
        (par.with_height(0.0), EmptyWindow),
        (par.with_height(-2.0), EmptyWindow),
        (par.with_front(1.0).with_back(1.0), FrontNotBeforeBack),
        (par.with_front(-1.0).with_back(1.0), FrontNotBeforeBack),
        (par.with_view_plane(1.0), PrpOnViewPlane),
        (per.with_prp(vec3(9.0, 0.0, 1e-4)), PrpOnViewPlane),
        (per.with_prp(Vec3::NEG_Z), EyeBehindViewPlane),
        (per.with_front(2.0).with_back(-1.0), PlaneBehindEye(ViewField::Front)),
        (per.with_front(1.0), PlaneBehindEye(ViewField::Front)),
        (per.with_back(3.0), PlaneBehindEye(ViewField::Back)),
        (par.with_vrp(Vec3::NAN), NotFinite(ViewField::Vrp)),
        (par.with_vpn(Vec3::INFINITY), NotFinite(ViewField::Vpn)),
        (par.with_vup(Vec3::NAN), NotFinite(ViewField::Vup)),
        (par.with_prp(Vec3::NAN), NotFinite(ViewField::Prp)),
        (par.with_height(f32::NAN), NotFinite(ViewField::Window)),
        (par.with_view_plane(f32::NAN), NotFinite(ViewField::ViewPlane)),
        (par.with_front(f32::INFINITY), NotFinite(ViewField::Front)),
        (par.with_back(-1e30), TooLarge(ViewField::Back)),
    ] {
        assert_eq!(view.npc_from_world(), Err(error));
        let message = error.to_string();
        assert!(
            message.starts_with(&error.field().to_string()) && message.contains("; "),
            "{message}"
        );
    }
}

#[test]
fn a_viewport_must_be_a_box_in_the_unit_cube() {
    assert_eq!(NpcViewport::new(Vec3::ONE, Vec3::ZERO), Err(EmptyViewport));
    assert_eq!(NpcViewport::new(Vec3::ZERO, Vec3::splat(2.0)), Err(ViewportOutsideUnitCube));
    assert_eq!(NpcViewport::new(Vec3::NAN, Vec3::ONE), Err(NotFinite(ViewField::Viewport)));
}

#[test]
fn a_point_behind_the_eye_has_no_picture() {
    assert_eq!(ViewSpec::perspective().project(Vec3::Z), Err(PointBehindEye));
    assert_eq!(ViewSpec::perspective().unproject(Vec3::NEG_Z), Err(PointBehindEye));
}
