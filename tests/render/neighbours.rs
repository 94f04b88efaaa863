//! What the rest of a game sees of the plugin: its other cameras, and its systems.

use bevy::{
    asset::AssetEventSystems,
    camera::{Viewport, visibility::VisibilitySystems},
    light::{SimulationLightSystems, cluster::GlobalClusterSettings},
    prelude::*,
    ui::UiSystems,
};
use bevy_phigs::prelude::*;

use crate::{
    lighting_scene::LightingScene,
    picture::Picture,
    reference::DISTANCE,
    render_test::{LIMIT, RenderTest, SIZE},
};

/// Bevy's last cascade ends 150 units from the eye, which is the middle of this scene.
#[test]
fn a_stock_camera_is_the_same_beside_a_phigs_camera() {
    let mut scene = LightingScene::new();
    let view = ViewSpec::cavalier().with_height(16.0);
    let expected = scene.reference(view, DISTANCE, ());
    let half = |order: u32| Camera {
        order: order as isize,
        viewport: Some(Viewport {
            physical_position: UVec2::X * SIZE * order,
            physical_size: SIZE,
            ..default()
        }),
        ..default()
    };
    scene.test.offscreen.resize(SIZE * uvec2(2, 1), 1.0);
    let pose = Transform::from_xyz(0.0, 90.0, 120.0).looking_at(Vec3::ZERO, Vec3::Y);
    let narrow = Projection::Perspective(PerspectiveProjection { fov: 0.12, ..default() });
    scene.test.camera((half(0), pose, narrow));
    let halves = |test: &mut RenderTest| {
        let whole = test.capture();
        [0.0, 1.0].map(|x| Picture::from_fn(SIZE, |at| whole.at(at + Vec2::X * x * SIZE.x as f32)))
    };
    let [alone, _] = halves(&mut scene.test);
    scene.test.camera((half(1), PhigsCamera::new(view)));
    let [beside, ours] = halves(&mut scene.test);
    assert!(beside == alone, "{}% of the stock picture changed", beside.mismatch(&alone));
    assert!(ours.mismatch(&expected) <= LIMIT, "{}%", ours.mismatch(&expected));
}

/// With its default features, Bevy has a system like the first of these. If the plugin orders any
/// two of these sets, the schedule cannot be built.
#[test]
fn the_plugin_leaves_the_order_of_bevys_own_sets_open() {
    let (assets, transforms) = (AssetEventSystems.intern(), TransformSystems::Propagate.intern());
    let (layout, ui) = (UiSystems::Layout.intern(), UiSystems::PostLayout.intern());
    for [first, second] in
        [[transforms, assets], [transforms, ui], [transforms, layout], [ui, transforms]]
    {
        let between = move |app: &mut App| {
            app.init_resource::<Seen>();
            let note = |mut seen: ResMut<Seen>| seen.0.push(default());
            app.add_systems(PostUpdate, note.after(first).before(second));
        };
        let mut test = RenderTest::with((PhigsPlugin, between));
        assert_eq!(test.world().resource::<Seen>().0.len(), 1);
    }
}

#[derive(Resource, Default)]
struct Seen(Vec<(Mat4, GlobalTransform, Vec<f32>)>);

fn look(
    camera: Single<(&Camera, &GlobalTransform)>,
    points: Query<&PointLight>,
    spots: Query<&SpotLight>,
    mut seen: ResMut<Seen>,
) {
    let ranges =
        points.iter().map(|light| light.range).chain(spots.iter().map(|light| light.range));
    seen.0.push((camera.0.clip_from_view(), *camera.1, ranges.collect()));
}

/// A system inside one of Bevy's sets runs between anything that is ordered round that set.
#[test]
fn no_system_sees_a_borrowed_matrix_or_range() {
    let mut scene = LightingScene::build(RenderTest::with((PhigsPlugin, |app: &mut App| {
        app.init_resource::<Seen>()
            .add_systems(PostUpdate, look.in_set(SimulationLightSystems::AssignLightsToClusters))
            .add_systems(PostUpdate, look.in_set(VisibilitySystems::CheckVisibility))
            .add_systems(Last, look);
    })));
    scene.sun_shadows(false);
    scene.test.world().resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
    let view = ViewSpec::cavalier().with_front(9.0);
    scene.test.camera((PhigsCamera::new(view), RangeByZoom::default()));
    scene.test.offscreen.frame();
    scene.test.world().resource_mut::<Seen>().0.clear();
    scene.test.offscreen.frame();
    let Seen(seen) = scene.test.world().resource();
    assert_eq!(seen.len(), 3);
    assert!(seen.iter().all(|sight| *sight == seen[2]));
    assert!(seen[2].2.iter().all(|range| [4.0, 5.0].contains(range)));
}
