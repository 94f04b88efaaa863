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
    lab::{LIMIT, Lab, SIZE},
    picture::Picture,
    reference::DISTANCE,
    yard::Yard,
};

/// Bevy's last cascade ends 150 units from the eye, which is the middle of this yard.
#[test]
fn a_stock_camera_is_the_same_beside_a_phigs_camera() {
    let mut yard = Yard::new();
    let view = ViewSpec::cavalier().with_height(16.0);
    let expected = yard.reference(view, DISTANCE, ());
    let half = |order: u32| Camera {
        order: order as isize,
        viewport: Some(Viewport {
            physical_position: UVec2::X * SIZE * order,
            physical_size: SIZE,
            ..default()
        }),
        ..default()
    };
    yard.lab.offscreen.resize(SIZE * uvec2(2, 1), 1.0);
    let pose = Transform::from_xyz(0.0, 90.0, 120.0).looking_at(Vec3::ZERO, Vec3::Y);
    let narrow = Projection::Perspective(PerspectiveProjection { fov: 0.12, ..default() });
    yard.lab.camera((half(0), pose, narrow));
    let halves = |lab: &mut Lab| {
        let whole = lab.capture();
        [0.0, 1.0].map(|x| Picture::from_fn(SIZE, |at| whole.at(at + Vec2::X * x * SIZE.x as f32)))
    };
    let [alone, _] = halves(&mut yard.lab);
    yard.lab.camera((half(1), PhigsCamera::new(view)));
    let [beside, ours] = halves(&mut yard.lab);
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
        let mut lab = Lab::with((PhigsPlugin, PhigsLookPlugin, between));
        assert_eq!(lab.world().resource::<Seen>().0.len(), 1);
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
    let mut yard = Yard::build(Lab::with((PhigsPlugin, |app: &mut App| {
        app.init_resource::<Seen>()
            .add_systems(PostUpdate, look.in_set(SimulationLightSystems::AssignLightsToClusters))
            .add_systems(PostUpdate, look.in_set(VisibilitySystems::CheckVisibility))
            .add_systems(Last, look);
    })));
    yard.sun_shadows(false);
    yard.lab.world().resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
    let view = ViewSpec::cavalier().with_front(9.0);
    yard.lab.camera((PhigsCamera::new(view), RangeByZoom::default()));
    yard.lab.offscreen.frame();
    yard.lab.world().resource_mut::<Seen>().0.clear();
    yard.lab.offscreen.frame();
    let Seen(seen) = yard.lab.world().resource();
    assert_eq!(seen.len(), 3);
    assert!(seen.iter().all(|sight| *sight == seen[2]));
    assert!(seen[2].2.iter().all(|range| [4.0, 5.0].contains(range)));
}
