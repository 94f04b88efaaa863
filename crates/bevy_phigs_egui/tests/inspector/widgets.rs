//! The inspector's controls, as a user clicks and types in them.

use bevy::prelude::*;
use bevy_phigs::{phigs_view::ViewClass, prelude::*, view_file};
use bevy_phigs_egui::{bevy_egui::egui, rust_code};

use crate::user::User;

fn receding(user: &User) -> Vec2 {
    user.view().matrices().unwrap().receding()
}

#[test]
fn looking_changes_nothing() {
    let view = ViewSpec::trimetric()
        .with_receding(0.123_456, 3.333_333)
        .with_height(777.777)
        .with_back(-1e-4);
    let mut user = User::new(view);
    user.click("Matrices");
    user.click("PHIGS parameters");
    assert!(user.sees("N_par = S · T_par · SH · R · T(-VRP)"));
    // Into a field that shows a rounded number, and out again.
    for (label, offset) in [("VPN", 1), ("Depth scale", -1)] {
        user.drag(&[user.find(label, offset).center()]);
        user.drag(&[egui::pos2(390.0, 1990.0)]);
    }
    assert_eq!(user.view(), view);
    user.enter("VPN", 1, "0.453");
    assert_eq!(user.view().vpn().x, 0.453);
}

#[test]
fn a_preset_keeps_the_place_and_zoom_and_shows_its_class() {
    let center = vec3(3.0, 1.0, 2.0);
    let mut user = User::new(ViewSpec::isometric().with_height(40.0).centered_on(center));
    assert!(user.sees("X 0.816  Y 0.816  Z 0.816"));
    user.click("Presets");
    user.click("cabinet");
    assert_eq!(user.view(), ViewSpec::cabinet().with_height(40.0).centered_on(center));
    assert!(user.sees("cabinet") && user.sees("X 1.000  Y 1.000  Z 0.500"));
}

#[test]
fn a_military_view_is_not_called_cavalier() {
    let [military, cavalier] = [ViewSpec::military(), ViewSpec::cavalier()].map(User::new);
    assert!(military.sees("military") && !military.sees("cavalier"));
    assert!(cavalier.sees("cavalier") && !cavalier.sees("military"));
}

#[test]
fn the_simple_controls_set_what_they_say() {
    let mut user = User::new(ViewSpec::elevation(Side::Front));
    user.enter("Receding angle", -1, "150");
    user.enter("Depth scale", -1, "1");
    assert!(receding(&user).abs_diff_eq(vec2(-0.75f32.sqrt(), 0.5), 1e-5));
    assert_eq!(user.view().class(), Ok(ViewClass::Cavalier));
    user.enter("Zoom", -1, "24");
    user.click("Perspective");
    user.enter("Field of view", -1, "90");
    assert!(
        (user.view().window().size().y - 24.0).abs() < 1e-4
            && (user.view().prp().z - 12.0).abs() < 1e-4
    );
    assert!(receding(&user).abs_diff_eq(vec2(-0.75f32.sqrt(), 0.5), 1e-5));
}

#[test]
fn undo_takes_back_a_whole_drag_or_number_and_reset_everything() {
    let mut user = User::new(ViewSpec::cabinet());
    let row = user.find("Depth scale", 0).center().y;
    user.drag(&[30.0, 50.0, 70.0, 90.0].map(|x| egui::pos2(x, row)));
    let dragged = user.view();
    assert!(receding(&user).length() > 1.5);
    user.enter("Zoom", -1, "123");
    let typed = user.view();

    user.click("Reset");
    assert_eq!(user.view(), ViewSpec::cabinet());
    for expected in [typed, dragged, ViewSpec::cabinet(), ViewSpec::cabinet()] {
        user.click("Undo");
        assert_eq!(user.view(), expected);
    }
}

#[test]
fn an_invalid_value_is_flagged_at_its_field_while_the_picture_stays() {
    let mut user = User::new(ViewSpec::cabinet());
    user.click("PHIGS parameters");
    user.enter("VUP", 2, "0");
    let message = user.find("vup is zero", 0);
    assert!(
        user.find("VUP", 0).bottom() < message.top()
            && message.bottom() < user.find("PRP", 0).top()
    );
    assert_eq!(user.get::<PhigsView>().spec(), ViewSpec::cabinet());

    user.enter("VUP", 1, "0,5");
    assert!(!user.sees("vup is zero"));
    assert_eq!(user.get::<PhigsView>().spec().vup(), vec3(0.5, 0.0, 0.0));
}

#[test]
fn a_view_is_copied_saved_and_loaded_and_no_file_is_replaced_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.view.ron");
    let mut user = User::new(ViewSpec::military());
    user.click("Copy as Rust");
    assert_eq!(user.copied, Some(rust_code(ViewSpec::military())));

    user.enter("Load", 1, path.to_str().unwrap());
    user.click("Load");
    assert!(user.sees("a.view.ron: cannot read it"));
    view_file::save(&path, ViewSpec::two_point()).unwrap();
    for expected in [ViewSpec::two_point(), ViewSpec::military()] {
        user.click("Save");
        assert_eq!(view_file::load(&path), Ok(expected));
    }
    user.enter("Zoom", -1, "3");
    user.click("Load");
    assert_eq!(user.view(), ViewSpec::military());
}

#[test]
fn another_camera_can_be_chosen_and_its_rig_tuned() {
    let mut user = User::new(ViewSpec::cabinet());
    let world = user.app.world_mut();
    let target = world.spawn(Transform::default()).id();
    let chase = (PhigsCamera::new(ViewSpec::three_point()), Follow::behind(target, 3.0, 2.0));
    user.camera = world.spawn((Name::new("Other"), chase)).id();
    user.click("Main");
    user.click("Other");
    user.click("Follow");
    user.enter("distance", -1, "7");
    assert!(user.get::<GlobalTransform>().translation().abs_diff_eq(vec3(0.0, 2.0, 7.0), 1e-4));

    user.app.world_mut().despawn(user.camera);
    user.send([]);
    assert!(user.sees("Main") && user.sees("cabinet"));
}

#[test]
fn the_live_shot_is_named_and_it_or_another_can_be_tuned() {
    let mut user = User::new(ViewSpec::cabinet());
    let world = user.app.world_mut();
    let hero = world.spawn(Transform::default()).id();
    let cut = |view| Shot::new(view).with_blend_seconds(0.0);
    let room = world.spawn((Name::new("Room"), cut(ViewSpec::isometric()), Follow::new(hero))).id();
    world.spawn((Name::new("Map"), cut(ViewSpec::military()).lowered(), Orbit::default()));
    user.send([]);
    assert!(user.sees("Live: Room"));
    user.click("Follow");
    user.enter("framing", -2, "0.25");
    user.click("damp height apart");
    user.enter("height damping", -1, "2");
    let follow = user.app.world().get::<Follow>(room).unwrap();
    assert_eq!((follow.framing().x, follow.height_damping()), (0.25, Some(2.0)));
    assert!(!user.sees("lag") && !user.sees("anchor"));

    user.click("Shots");
    user.click("Map (priority 0, lowered)");
    user.click("Orbit");
    assert!(user.sees("Editing Map") && user.sees("edge pan") && user.sees("glide"));
    user.drag(&[user.find("Orbit", -1).center()]);
    user.click("raised");
    assert!(user.sees("Live: Map"));
    assert_eq!(user.get::<PhigsView>().spec().class(), ViewSpec::military().class());
}
