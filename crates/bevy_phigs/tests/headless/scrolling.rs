//! A `Follow` in a street: bounds, limits along the picture's axes, lanes and locks.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{game::*, support::*};

const FRAMING: Vec2 = vec2(-0.15, -0.2);
/// Where [`FRAMING`] puts the hero in a picture of 1280×720.
const FRAMED: Vec2 = vec2(448.0, 504.0);
const ENDS: [Vec3; 2] = [vec3(-40.0, 0.0, 0.0), vec3(60.0, 0.0, 0.0)];

fn cabinet() -> ViewSpec {
    ViewSpec::cabinet().with_height(9.0)
}

/// How a rig is set up in a game.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Setting {
    Plain,
    Damped,
    OnAShot,
    PixelArt,
}

struct Street {
    test: CameraTest,
    hero: Entity,
    rig: Entity,
    /// How many pixels the picture may be from where it belongs.
    slack: f32,
    name: String,
}

/// A street under each family of views, in each setting.
fn streets(change: fn(Follow) -> Follow) -> impl Iterator<Item = Street> {
    let settings = [Setting::Plain, Setting::Damped, Setting::OnAShot, Setting::PixelArt];
    let views = families().into_iter().chain([cabinet(), ViewSpec::elevation(Side::Front)]);
    views.enumerate().flat_map(move |(index, view)| {
        settings.map(|setting| {
            let mut test = CameraTest::wide(PhigsCamera::new(view));
            let hero = test.spawn_at(Vec3::ZERO);
            let follow = Follow::new(hero).with_framing(FRAMING);
            let damped =
                follow.clone().with_damping(0.1).with_height_damping(0.3).with_look_ahead(0.2);
            let follow = change(if setting == Setting::Plain { follow } else { damped });
            let rig = match setting {
                Setting::OnAShot => test.spawn((Shot::new(view).with_blend_seconds(0.0), follow)),
                _ => test.entity().insert(follow).id(),
            };
            if setting == Setting::PixelArt {
                test.entity().insert(PixelArt::new(16.0));
            }
            test.run(3);
            let slack = if setting == Setting::PixelArt { 6.0 } else { 0.3 };
            Street { test, hero, rig, slack, name: format!("view {index}, {setting:?}") }
        })
    })
}

impl Street {
    /// Walks the hero to `goal` at 12 units a second and waits there. Returns where the origin was drawn in each frame.
    fn walk(&mut self, goal: Vec3) -> Vec<Vec2> {
        let mut at = self.test.on::<Transform>(self.hero).translation;
        let frames = (at.distance(goal) / 0.2) as u32 + 130;
        let frame = |_| {
            at = at.move_towards(goal, 0.2);
            self.test.place(self.hero, at);
            self.drawn(Vec3::ZERO)
        };
        (0..frames).map(frame).collect()
    }

    /// Where Bevy's camera puts a point, on screen or off.
    fn drawn(&self, point: Vec3) -> Vec2 {
        (self.test.ndc(point).xy() * vec2(0.5, -0.5) + 0.5) * WIDE
    }

    #[track_caller]
    fn assert_near(&self, found: f32, expected: f32) {
        assert!((found - expected).abs() < self.slack, "{}: {found} is not {expected}", self.name);
    }
}

#[test]
fn soft_bounds_frame_the_hero_all_along_a_cabinet_street() {
    for depth in [f32::INFINITY, f32::MAX, 3.0] {
        let street = Rect::new(-8.0, -depth, 60.0, depth);
        let follow = |hero| Follow::new(hero).with_framing(FRAMING).with_soft_bounds(street, 0.0);
        let (mut test, hero) = CameraTest::chasing(cabinet(), follow);
        test.place(hero, Vec3::X * 25.0);
        test.assert_pixel(Vec3::X * 25.0, FRAMED);
        for x in -8..=60 {
            let at = Vec3::X * x as f32;
            test.place(hero, at);
            let pixel = test.pixel(at);
            assert!((pixel.y - FRAMED.y).abs() < 0.1 && test.shows(at), "{pixel} at {x}, {depth}");
        }
        // The view has stopped, with the street's end at the edge of the picture.
        let [a, b] = [-7.0, -3.0].map(|x| {
            test.place(hero, Vec3::X * x);
            test.pixel(Vec3::ZERO)
        });
        assert!(a.abs_diff_eq(b, 0.01), "{a} {b}");
        assert!((test.ndc(Vec3::X * -8.0).x + 1.0).abs() < 1e-3);
    }
}

#[test]
fn bounds_with_an_infinite_side_hold_their_finite_ones() {
    let areas = [
        Rect::new(-20.0, f32::NEG_INFINITY, 60.0, f32::INFINITY),
        Rect::new(-20.0, -30.0, f32::INFINITY, f32::INFINITY),
    ];
    for (view, area) in families().into_iter().flat_map(|view| areas.map(|area| (view, area))) {
        let (mut test, hero) =
            CameraTest::chasing(view, |hero| Follow::new(hero).with_bounds(area, 0.0));
        test.place(hero, vec3(-500.0, 0.0, 300.0));
        assert!(test.overhang(area).abs() < 1e-2, "{}", test.overhang(area));
        assert!((test.center().z - 300.0).abs() < 1e-2);

        test.entity().insert(Blend::to(ViewSpec::military(), 0.3));
        for _ in 0..19 {
            test.run(1);
            assert!(test.overhang(area) < 1e-2);
        }
        assert_eq!(test.get::<PhigsView>().spec().class(), ViewSpec::military().class());

        let orbit = Orbit::default().with_bounds(area);
        let mut test =
            CameraTest::wide((PhigsCamera::new(view.translated(Vec3::X * -90.0)), orbit));
        test.run(1);
        assert!(test.overhang(area).abs() < 1e-2);
    }
}

#[test]
fn the_picture_stops_with_its_edge_on_each_end() {
    let limited = |follow: Follow| follow.with_scroll_x(ScrollLimit::between(ENDS[1], ENDS[0]));
    for mut street in streets(limited) {
        street.assert_near(street.drawn(Vec3::ZERO).x, FRAMED.x);
        for (end, edge) in [(ENDS[1], WIDE.x), (ENDS[0], 0.0)] {
            street.test.place(street.hero, end * 0.8);
            street.walk(end);
            let drawn = street.drawn(end);
            street.assert_near(drawn.x, edge);
            street.assert_near(drawn.y, FRAMED.y);
        }
    }
}

#[test]
fn an_end_at_infinity_is_open() {
    let open = ScrollLimit::between(Vec3::X * -4.0, Vec3::X * f32::INFINITY);
    let (mut test, hero) =
        CameraTest::chasing(cabinet(), |hero| Follow::new(hero).with_scroll_x(open));
    assert!((test.ndc(Vec3::X * -4.0).x + 1.0).abs() < 1e-4);
    test.place(hero, Vec3::X * 900.0);
    test.assert_pixel(Vec3::X * 900.0, WIDE / 2.0);
}

#[test]
fn a_fixed_axis_does_not_scroll_while_the_other_follows() {
    for mut street in streets(|follow| follow.with_scroll_y(ScrollLimit::fixed(Vec3::ZERO))) {
        let goal = vec3(2.0, 1.5, -1.0);
        for origin in street.walk(goal) {
            street.assert_near(origin.y, FRAMED.y);
        }
        street.assert_near(street.drawn(goal).x, FRAMED.x);
    }
}

#[test]
fn a_change_of_lane_moves_nothing() {
    let in_lane =
        |follow: Follow| follow.with_lane(Vec3::ZERO, Dir3::X).with_dead_zone(Vec2::splat(0.02));
    for mut street in streets(in_lane) {
        let before = street.drawn(Vec3::ZERO);
        for origin in street.walk(Vec3::Z * -3.0) {
            street.assert_near(origin.distance(before), 0.0);
        }
        street.walk(vec3(5.0, 0.0, 2.0));
        assert!(street.drawn(Vec3::X * 5.0).distance(FRAMED) < 25.0, "{}", street.name);
    }
}

#[test]
fn a_forward_only_view_never_scrolls_back_until_it_has_a_new_target() {
    let forward = |follow: Follow| follow.with_scroll_x(ScrollLimit::default().forward_only());
    for mut street in streets(forward) {
        // This is along the picture's x axis, and level, in every one of the views.
        let right = *street.test.get::<PhigsView>().ground_direction(Vec2::X).unwrap();
        let mut path = street.walk(right * 4.0);
        let furthest = street.drawn(Vec3::ZERO).x;
        path.extend(street.walk(right));
        assert!(furthest < FRAMED.x - 200.0, "{}", street.name);
        assert!(path.windows(2).all(|pair| pair[1].x < pair[0].x + 1e-2), "{}", street.name);

        let other = street.test.spawn_at(Vec3::ZERO);
        street.test.on::<Follow>(street.rig).set_target(other);
        street.test.run(150);
        street.assert_near(street.drawn(Vec3::ZERO).x, FRAMED.x);
    }
}

#[test]
fn a_lock_holds_the_picture_and_lets_it_go_with_no_jump() {
    let bounded =
        |follow: Follow| follow.with_soft_bounds(Rect::new(-90.0, -90.0, 90.0, 90.0), 0.0);
    for mut street in streets(bounded) {
        street.test.on::<Follow>(street.rig).set_locked(true);
        let goal = vec3(7.0, 0.0, 1.0);
        for origin in street.walk(goal) {
            street.assert_near(origin.distance(FRAMED), 0.0);
        }
        street.test.on::<Follow>(street.rig).set_locked(false);
        let path = street.walk(goal);
        let whole = path[path.len() - 1].distance(FRAMED);
        let steps = path.windows(2).map(|pair| pair[0].distance(pair[1]));
        assert!(path[0].distance(FRAMED) < 0.01 * whole + street.slack, "{}", street.name);
        assert!(steps.fold(0.0, f32::max) < 0.06 * whole, "{}", street.name);
        street.assert_near(street.drawn(goal).distance(FRAMED), 0.0);
    }
}

#[test]
fn a_shot_keeps_its_lock_while_another_is_shown() {
    let mut test = CameraTest::wide(PhigsCamera::default());
    let hero = test.spawn_at(Vec3::ZERO);
    let street = test.spawn((Shot::new(cabinet()), Follow::new(hero).with_damping(0.1)));
    test.run(60);
    test.on::<Follow>(street).set_locked(true);
    let eyes = test.spawn((Shot::new(ViewSpec::two_point()), FirstPerson::riding(hero, Vec3::Y)));
    test.run(60);
    test.place(hero, Vec3::X * 5.0);
    test.on::<Shot>(eyes).lower();
    test.run(60);
    test.assert_pixel(Vec3::ZERO, WIDE / 2.0);
    test.entity().insert(Blend::cut());
    test.run(2);
    test.assert_pixel(Vec3::ZERO, WIDE / 2.0);
}
