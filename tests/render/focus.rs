//! Depth of field, measured on the edge between a white card and a black one.

use bevy::{post_process::dof::DepthOfField, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, all_views, unlit, views},
};

struct Cards {
    test: RenderTest,
    cards: Entity,
}

impl Cards {
    fn new() -> Self {
        let mut test = RenderTest::new();
        let cards = test.world().spawn((Transform::default(), Visibility::default())).id();
        for (x, shade) in [(-4.0, 0.0), (4.0, 255.0)] {
            let material = unlit(Vec3::splat(shade));
            test.add(Rectangle::new(8.0, 16.0), material, Vec3::X * x).insert(ChildOf(cards));
        }
        Self { test, cards }
    }

    /// How many pixels wide the edge is, with the cards at `pose`.
    fn blur(&mut self, pose: Transform, camera: impl Bundle, lens: DepthOfField) -> f32 {
        let cards = self.cards;
        self.test.world().entity_mut(cards).insert(pose);
        width(&self.test.shoot(SIZE, (camera, lens)))
    }

    /// With the cards this far behind the window's centre, and facing the viewer.
    fn in_view(&mut self, view: ViewSpec, behind: f32, lens: DepthOfField) -> f32 {
        let matrices = view.matrices().unwrap();
        let sight = matrices.center() - matrices.prp();
        let facing =
            if view.kind() == ViewKind::Parallel { sight } else { -view.vpn() }.normalize();
        let at = matrices.center() + sight * behind / sight.dot(facing);
        let up = view.vup().reject_from(view.vpn());
        self.blur(
            Transform::from_translation(at).looking_to(facing, up),
            PhigsCamera::new(view),
            lens,
        )
    }

    /// The same from Bevy's perspective camera, focused at `distance` where it sees 16 units.
    fn in_stock_camera(&mut self, distance: f32, behind: f32) -> f32 {
        let fov = 2.0 * (8.0 / distance).atan();
        let camera = Projection::Perspective(PerspectiveProjection { fov, ..default() });
        let pose = Transform::from_xyz(0.0, 0.0, -distance - behind);
        self.blur(pose, camera, DepthOfField { focal_distance: distance, ..wide_open() })
    }
}

fn wide_open() -> DepthOfField {
    DepthOfField { aperture_f_stops: 0.005, ..default() }
}

fn width(picture: &Picture) -> f32 {
    let row = (-24..24).map(|x| picture.at(SIZE.as_vec2() / 2.0 + Vec2::X * x as f32).x / 255.0);
    assert!(row.clone().any(|shade| shade > 0.9) && row.clone().any(|shade| shade < 0.1));
    row.map(|shade| 4.0 * shade * (1.0 - shade)).sum()
}

#[test]
fn depth_of_field_is_sharp_on_the_subject_in_every_view() {
    let mut cards = Cards::new();
    // Perspective blurs what is in front more than what is as far behind. A parallel view has the
    // same blur on both sides, which lies between those of Bevy's default camera.
    let usual = 8.0 / (PerspectiveProjection::default().fov / 2.0).tan();
    let [least, most] = [4.0, -4.0].map(|behind| cards.in_stock_camera(usual, behind));
    assert!(least > 2.0, "{least}");
    for (name, view) in views() {
        let (least, most) = if view.kind() == ViewKind::Parallel {
            (least, most)
        } else {
            let [behind, in_front] =
                [4.0, -4.0].map(|behind| cards.in_stock_camera(view.prp().z, behind));
            (behind * 0.98, in_front * 1.02)
        };
        for view in [view, view.with_front(11.0).with_back(-20.0)] {
            let [in_front, subject, behind] =
                [-4.0, 0.0, 4.0].map(|behind| cards.in_view(view, behind, wide_open()));
            println!("depth of field | {name} | {in_front:.2} {subject:.2} {behind:.2}");
            assert!(subject < 0.5, "{name}: the subject is blurred by {subject}");
            for blur in [in_front, behind] {
                assert!((least..=most).contains(&blur), "{name}: {blur}, not {least} to {most}");
            }
        }
    }
}

#[test]
fn a_games_own_focal_distance_is_measured_from_the_prp() {
    let mut cards = Cards::new();
    for (name, view) in all_views().filter(|(name, _)| ["cabinet", "off-axis"].contains(name)) {
        let parallel = view.kind() == ViewKind::Parallel;
        let to_window = if parallel { view.prp().length() } else { view.prp().z };
        let lens = DepthOfField { focal_distance: to_window + 4.0, ..wide_open() };
        let [window, focus] = [0.0, 4.0].map(|behind| cards.in_view(view, behind, lens));
        assert!(window > 2.0 && focus < 0.5, "{name}: {window} and {focus}");
    }
}
