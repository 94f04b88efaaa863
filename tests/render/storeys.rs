//! Storeys that come off by themselves, and what goes with them. A storey is 3 high, and the hero 1.8.

use bevy::{
    camera::Viewport, core_pipeline::prepass::DepthPrepass, picking::backend::PointerHits,
    prelude::*, time::TimeUpdateStrategy,
};
use bevy_phigs::{Cutaways, prelude::*};

use crate::{
    openings::{families, joined},
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit},
    see_through::{BEHIND, FLOOR, MIDDLE, RED, WALL, hero, share, solid},
    sprites::image,
};

const UPSTAIRS: Vec3 = vec3(0.0, 200.0, 200.0);
const ROOF: Vec3 = vec3(200.0, 0.0, 200.0);
/// Where the house next door stands.
const NEXT_DOOR: Vec3 = vec3(-12.5, 0.0, 0.0);

/// A box, as its two corners and its colour.
pub type Block = (Vec3, Vec3, Vec3);

/// The walls of a storey that is 10 wide and 8 deep, with a door towards +Z.
pub fn walls(floor: f32) -> Vec<Block> {
    let corners = [
        ([-5.0, 0.0, -4.0], [-4.6, 3.0, 4.0]),
        ([4.6, 0.0, -4.0], [5.0, 3.0, 4.0]),
        ([-4.6, 0.0, -4.0], [4.6, 3.0, -3.6]),
        ([-4.6, 0.0, 3.6], [-0.7, 3.0, 4.0]),
        ([0.7, 0.0, 3.6], [4.6, 3.0, 4.0]),
        ([-0.7, 2.2, 3.6], [0.7, 3.0, 4.0]),
    ];
    let up = Vec3::Y * floor;
    corners.map(|(min, max)| (Vec3::from(min) + up, Vec3::from(max) + up, WALL)).into()
}

pub const GROUND: Block = (vec3(-4.6, -0.2, -3.6), vec3(4.6, 0.0, 6.0), FLOOR);

/// The ground floor. Its stairs rise towards −Z along the west wall.
fn downstairs() -> Vec<Block> {
    let steps = (1..=12).map(|i| i as f32);
    let steps =
        steps.map(|i| (vec3(-4.6, 0.0, 2.8 - 0.4 * i), vec3(-2.9, 0.25 * i, 3.2 - 0.4 * i), WALL));
    walls(0.0).into_iter().chain(steps).chain([GROUND]).collect()
}

fn upstairs() -> Vec<Block> {
    let floor = [
        (vec3(-2.9, 2.8, -3.6), vec3(4.6, 3.0, 3.6), UPSTAIRS),
        (vec3(-4.6, 2.8, -3.6), vec3(-2.9, 3.0, -2.0), UPSTAIRS),
    ];
    walls(3.0).into_iter().chain(floor).collect()
}

fn roof() -> Vec<Block> {
    vec![(vec3(-5.5, 6.0, -4.5), vec3(5.5, 6.3, 4.5), ROOF)]
}

pub fn house() -> Vec<Block> {
    [downstairs(), upstairs(), roof()].concat()
}

fn street() -> Vec<Block> {
    let other = house().into_iter().map(|(min, max, _)| (min + NEXT_DOOR, max + NEXT_DOOR, BEHIND));
    house().into_iter().chain(other).collect()
}

/// What is left of some blocks when the house at the origin is sawn off at a height.
fn sawn_off(blocks: &[Block], height: f32) -> Vec<Block> {
    let top = |max: Vec3| if max.x > -6.0 { max.y.min(height) } else { max.y };
    let cut = blocks.iter().map(|&(min, max, color)| (min, max.with_y(top(max)), color));
    cut.filter(|(min, max, _)| min.y < max.y).collect()
}

/// Spawns blocks under one root, as a kit or as one mesh. As in real kits, the walls have no bottoms.
pub fn build(
    test: &mut RenderTest,
    blocks: &[Block],
    is_joined: bool,
    material: fn(Vec3) -> StandardMaterial,
) -> Entity {
    let root = test.world().spawn((Transform::default(), Visibility::default())).id();
    let meshes = blocks.iter().map(|&(min, max, color)| {
        let mut mesh = joined(&[(max - min, min.midpoint(max))]);
        let is_bottom = |vertex: usize| {
            mesh.attribute(Mesh::ATTRIBUTE_NORMAL).unwrap().as_float3().unwrap()[vertex][1] < 0.0
        };
        let kept = mesh.indices().unwrap().iter().filter(|&it| color != WALL || !is_bottom(it));
        mesh.insert_indices(bevy::mesh::Indices::U32(kept.map(|it| it as u32).collect()));
        let tint = solid(color).base_color.to_linear().to_f32_array();
        mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![tint; 24])
    });
    let mut meshes: Vec<_> = meshes.collect();
    if is_joined {
        let mut all = meshes.remove(0);
        meshes.drain(..).for_each(|other| all.merge(&other).unwrap());
        meshes.push(all);
    }
    let material = test.world().add_asset::<StandardMaterial>(material(Vec3::splat(255.0)));
    for mesh in meshes {
        let mesh = Mesh3d(test.world().add_asset(mesh));
        test.world().spawn((mesh, MeshMaterial3d(material.clone()), ChildOf(root)));
    }
    root
}

pub fn level(test: &mut RenderTest, blocks: &[Block], is_joined: bool) -> Entity {
    let root = build(test, blocks, is_joined, solid);
    test.world().entity_mut(root).insert(Occluder).id()
}

pub fn views() -> impl Iterator<Item = (&'static str, ViewSpec)> {
    families().map(|(name, view)| (name, view.with_height(22.0).centered_on(vec3(-2.0, 2.0, 0.0))))
}

pub fn place(test: &mut RenderTest, hero: Entity, feet: Vec3) {
    test.world().get_mut::<Transform>(hero).unwrap().translation = feet + MIDDLE;
}

fn overhead() -> ViewSpec {
    ViewSpec::military().with_height(20.0)
}

/// The cut heights that the events have told of, in order.
#[derive(Resource, Default)]
struct Told(Vec<Option<f32>>);

fn listen(test: &mut RenderTest) {
    test.world().init_resource::<Told>();
    test.world()
        .add_observer(|it: On<StoreyChanged>, mut told: ResMut<Told>| told.0.push(it.cut_height));
}

/// The storey that each event since the last call has shown, counted from 0.
fn told(test: &mut RenderTest) -> Vec<Option<u32>> {
    let heights = std::mem::take(&mut test.world().resource_mut::<Told>().0);
    heights.into_iter().map(|it| it.map(|height| (height / 3.0) as u32)).collect()
}

/// Runs frames whose pictures do not matter.
pub fn wait(test: &mut RenderTest, frames: u32) {
    (0..frames).for_each(|_| test.offscreen.frame());
}

#[test]
fn the_picture_is_that_of_the_house_with_its_top_taken_off_by_hand() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    // A tiny opening leaves the storeys to do all the work.
    let through = || SeeThrough::new([hero]).with_size(1e-3);
    for (floor, ceiling, color) in [(0.0, 2.8, FLOOR), (3.0, 6.0, UPSTAIRS)] {
        place(&mut test, hero, vec3(0.0, floor, -1.0));
        let by_hand = level(&mut test, &sawn_off(&street(), ceiling - 0.05), false);
        let expected: Vec<_> = views().map(|(_, view)| test.show(view, ())).collect();
        test.world().despawn(by_hand);
        for is_joined in [false, true] {
            let street = level(&mut test, &street(), is_joined);
            for ((name, view), expected) in views().zip(&expected) {
                let picture = test.show(view, through());
                picture.keep(&format!("storey {floor} {name} {is_joined}"));
                let [shown, next_door] = [color, BEHIND].map(|it| share(&picture, expected, it));
                let wrong = picture.mismatch(expected);
                println!(
                    "storeys | {name} | floor {shown:.3} | next door {next_door:.3} | wrong {wrong:.2}%"
                );
                assert!(
                    shown >= 0.9 && next_door > 0.99 && wrong < 0.1,
                    "{name} {floor} {is_joined}"
                );
            }
            let (view, whole) = (overhead(), test.show(overhead(), ()));
            assert!(test.show(view, through().with_storeys(false)).mismatch(&whole) < 0.1);
            test.world().despawn(street);
        }
    }
}

#[test]
fn it_holds_in_pixel_art_with_a_prepass_and_for_each_camera_by_itself() {
    let mut test = RenderTest::new();
    level(&mut test, &house(), false);
    let heroes =
        [vec3(0.0, 0.0, -1.0), vec3(0.0, 3.0, -1.0), Vec3::Z * 5.5].map(|at| hero(&mut test, at));
    let floors = |picture: &Picture, corner: Vec2| {
        let part = Picture::from_fn(SIZE, |at| picture.at(at + corner));
        [FLOOR, UPSTAIRS, ROOF]
            .map(|color| part.iter().filter(|(_, it)| it.abs_diff_eq(color, 20.0)).count() > 4000)
    };
    let art =
        (PixelArt::new(6.0), PixelOutlines::default(), DepthPrepass, SeeThrough::new([heroes[0]]));
    assert_eq!(floors(&test.show(overhead(), art), Vec2::ZERO), [true, false, false]);

    test.offscreen.resize(SIZE * uvec2(3, 1), 1.0);
    for (order, hero) in (0..).zip(heroes) {
        let viewport = Viewport {
            physical_position: UVec2::X * SIZE * order,
            physical_size: SIZE,
            ..default()
        };
        let camera = Camera { order: order as isize, viewport: Some(viewport), ..default() };
        test.camera((PhigsCamera::new(overhead()), camera, SeeThrough::new([hero])));
    }
    let picture = test.capture();
    picture.keep("storeys in three cameras");
    let seen = [0.0, 1.0, 2.0].map(|third| floors(&picture, Vec2::X * third * SIZE.x as f32));
    assert_eq!(seen, [[true, false, false], [false, true, false], [false, false, true]]);
}

#[test]
fn the_cut_changes_once_at_the_door_and_once_on_the_stairs_and_never_in_a_jump() {
    let mut test = RenderTest::new();
    level(&mut test, &house(), false);
    let hero = hero(&mut test, Vec3::Z * 5.9);
    listen(&mut test);
    test.camera((PhigsCamera::new(overhead()), SeeThrough::new([hero])));
    let whole = test.capture();
    test.offscreen.resize(UVec2::splat(16), 1.0);
    let mut walk = |path: &mut dyn Iterator<Item = Vec3>| {
        for feet in path {
            place(&mut test, hero, feet);
            test.offscreen.frame();
        }
        told(&mut test)
    };
    // Each way has two steps forward and one back, so that he sways over every threshold.
    let swaying = |count: i32| (0..count).flat_map(|i| [i, i + 1, i]).map(|i| i as f32);
    let door = || swaying(24).map(|i| Vec3::Z * (5.9 - 0.125 * i));
    let stairs = || swaying(12).flat_map(|i| [vec3(-3.75, 0.25 * i, 3.0 - 0.4 * i); 2]);
    let jump = |from: Vec3, to: Vec3, height: f32| {
        let arc = (0..=30).map(|i| i as f32 / 30.0);
        arc.map(move |t| from.lerp(to, t) + Vec3::Y * 4.0 * height * t * (1.0 - t))
    };
    assert_eq!(walk(&mut door()), [Some(0)]);
    // His feet go through the ceiling, as they do in a game that does not stop his head.
    assert_eq!(walk(&mut jump(Vec3::Z * 2.9, vec3(-2.0, 0.0, 3.2), 3.6)), []);
    assert_eq!(walk(&mut stairs()), [Some(1)]);
    assert_eq!(walk(&mut jump(vec3(-3.75, 3.0, -2.5), vec3(-2.5, 3.0, 2.0), 1.0)), []);
    let back = |path: Vec<Vec3>| path.into_iter().rev();
    assert_eq!(walk(&mut back(stairs().collect())), [Some(0)]);
    assert_eq!(walk(&mut back(door().collect())), [None]);
    wait(&mut test, 16);
    test.offscreen.resize(SIZE, 1.0);
    assert!(test.capture() == whole);
}

#[test]
fn a_storey_eases_away_in_a_pause_and_follows_a_level_that_changes() {
    let mut test = RenderTest::new();
    level(&mut test, &downstairs(), true);
    let top = level(&mut test, &[upstairs(), roof()].concat(), false);
    let hero = hero(&mut test, Vec3::Z * 5.9);
    listen(&mut test);
    let camera = test.camera((PhigsCamera::new(overhead()), SeeThrough::new([hero])));
    let whole = test.capture();
    test.world().resource_mut::<Time<Virtual>>().pause();
    place(&mut test, hero, Vec3::NEG_Z);
    let mut shown = || share(&Picture::new(&test.offscreen.capture_next()), &whole, ROOF);
    let shares: Vec<_> = (0..16).map(|_| shown()).collect();
    assert!(shares[0] > 0.95 && shares[15] == 0.0, "{shares:?}");
    assert!(shares.windows(2).all(|pair| (0.0..0.2).contains(&(pair[0] - pair[1]))), "{shares:?}");

    // With a real clock the search runs in the background.
    test.world().insert_resource(TimeUpdateStrategy::Automatic);
    assert_eq!(told(&mut test), [Some(0)]);
    for (visibility, expected) in [(Visibility::Hidden, None), (Visibility::Inherited, Some(0))] {
        test.world().entity_mut(top).insert(visibility);
        let mut frames = (0..2000).map(|_| (test.offscreen.frame(), told(&mut test)).1);
        assert_eq!(frames.find(|told| !told.is_empty()), Some(vec![expected]));
    }
    test.world().entity_mut(camera).remove::<SeeThrough>();
    place(&mut test, hero, Vec3::Z * 5.9);
    assert!(test.capture() == whole);
    assert_eq!(told(&mut test), [None]);
}

#[test]
fn a_game_can_choose_the_storey() {
    let mut test = RenderTest::new();
    let by_hand = level(&mut test, &sawn_off(&street(), 5.95), false);
    let upper = test.show(overhead(), ());
    test.world().despawn(by_hand);
    let low =
        street().into_iter().map(|(min, max, color)| (min, max.with_y(max.y.min(1.1)), color));
    let by_hand = level(&mut test, &Vec::from_iter(low.filter(|it| it.0.y < it.1.y)), false);
    let lower = test.show(overhead(), ());
    test.world().despawn(by_hand);

    level(&mut test, &street(), false);
    let chosen = |storey| SeeThrough::new([]).with_storey(storey);
    assert!(test.show(overhead(), chosen(Storey::At(Vec3::Y * 3.0))).mismatch(&upper) < 0.1);
    // A hero on a storey that the game has taken off goes with it.
    let hero = hero(&mut test, Vec3::Y * 3.0);
    let picture = test.show(overhead(), SeeThrough::new([hero]).with_storey(Storey::Below(1.1)));
    picture.keep("storeys below a height");
    assert!(picture.mismatch(&lower) < 0.1 && picture.extent_of(RED).is_none());
}

/// Puts a person, a sprite, their labels and a lamp upstairs, none of them a child of anything.
fn furnish(test: &mut RenderTest, floor: f32) {
    let parts = (Transform::from_xyz(2.0, floor, 0.0), Visibility::default());
    let person = test.world().spawn((parts, Silhouette::default(), BlobShadow::default())).id();
    for height in [0.5, 1.4] {
        test.add(Sphere::new(0.5), unlit(BEHIND), Vec3::Y * height).insert(ChildOf(person));
    }
    let sprite = WorldSprite::new(image(test, uvec2(16, 24), |_| Some(BEHIND))).with_unlit(true);
    let sprite = test.world().spawn((sprite, Transform::from_xyz(-1.0, floor, 1.0))).id();
    let pins = [
        PinnedTo::new(person),
        PinnedTo::new(sprite),
        PinnedTo::point(vec3(3.0, floor + 1.0, -2.0)),
    ];
    for pin in pins {
        let node = Node {
            width: px(20),
            height: px(8),
            position_type: PositionType::Absolute,
            ..default()
        };
        test.world().spawn((pin, node, BackgroundColor(Color::WHITE)));
    }
    test.world().spawn((PointLight::default(), Transform::from_xyz(0.0, floor + 1.5, 0.0)));
}

fn lit(color: Vec3) -> StandardMaterial {
    StandardMaterial { unlit: false, ..solid(color) }
}

#[test]
fn people_sprites_labels_and_lamps_go_with_a_storey_or_a_roof() {
    for is_tagged in [false, true] {
        let mut test = RenderTest::new();
        let below = build(&mut test, &downstairs(), false, lit);
        let above = build(&mut test, &[upstairs(), roof()].concat(), false, lit);
        test.world().entity_mut(below).insert(Occluder);
        test.world().entity_mut(above).insert(Occluder);
        if is_tagged {
            test.world().entity_mut(above).insert(Roof::default());
        }
        let hero = hero(&mut test, Vec3::NEG_Z);
        // A lamp that is fixed under the ceiling stays.
        let fitting = test.add(Cuboid::new(0.4, 0.1, 0.4), unlit(RED), vec3(3.0, 2.75, -2.0));
        fitting.into_world_mut().spawn((
            PointLight { intensity: 2e5, ..default() },
            Transform::from_xyz(3.0, 2.6, -2.0),
        ));
        let show = |test: &mut RenderTest| {
            test.show(overhead(), (SeeThrough::new([hero]), IsDefaultUiCamera))
        };
        let empty = show(&mut test);
        assert_eq!(empty.at(pixel(overhead(), vec3(3.0, 2.8, -2.0), SIZE)), RED);
        assert!(
            empty.at(pixel(overhead(), vec3(2.0, 0.0, -2.0), SIZE)).y > 60.0,
            "the room is dark"
        );

        furnish(&mut test, 3.0);
        let picture = show(&mut test);
        picture.keep(&format!("occupants {is_tagged}"));
        assert!(picture == empty, "{is_tagged}");
        place(&mut test, hero, vec3(0.0, 3.0, -2.0));
        if !is_tagged {
            let picture = show(&mut test);
            picture.keep("occupants upstairs");
            assert!(
                picture.extent_of(BEHIND).is_some()
                    && picture.extent_of(Vec3::splat(255.0)).is_some()
            );
        }
    }
}

#[test]
fn a_lamp_upstairs_is_out_only_for_the_camera_that_is_downstairs() {
    let mut test = RenderTest::new();
    let house = build(&mut test, &house(), true, lit);
    test.world().entity_mut(house).insert(Occluder);
    test.offscreen.resize(SIZE * uvec2(2, 1), 1.0);
    for order in [0, 1] {
        let viewport = Viewport {
            physical_position: UVec2::X * SIZE * order,
            physical_size: SIZE,
            ..default()
        };
        let camera = Camera { order: order as isize, viewport: Some(viewport), ..default() };
        let hero = hero(&mut test, vec3(0.0, 3.0 * order as f32, -1.0));
        test.camera((PhigsCamera::new(overhead()), camera, SeeThrough::new([hero])));
    }
    let dark = test.capture();
    let pose = Transform::from_xyz(0.0, 5.0, 0.0).looking_to(Vec3::NEG_Y, Vec3::Z);
    let lamps = [
        test.world().spawn((PointLight::default(), pose)).id(),
        test.world().spawn((SpotLight::default(), pose)).id(),
    ];
    for lamp in lamps {
        let picture = test.capture();
        let changed = picture.iter().filter(|(at, color)| dark.at(*at) != *color);
        let (left, right): (Vec<_>, Vec<_>) = changed.partition(|(at, _)| at.x < SIZE.x as f32);
        assert!(left.is_empty() && right.len() > 500, "{} {}", left.len(), right.len());
        test.world().despawn(lamp);
    }
}

#[test]
fn the_sun_gets_in_unless_the_game_keeps_the_shadow() {
    let mut test = RenderTest::new();
    test.set_shadow_map(512);
    let hero = hero(&mut test, vec3(-1.0, 0.0, -2.0));
    let sun = DirectionalLight { shadow_maps_enabled: true, illuminance: 3000.0, ..default() };
    test.world().spawn((sun, Transform::from_xyz(1.0, 5.0, 0.5).looking_at(Vec3::ZERO, Vec3::Y)));
    let (view, through) =
        (ViewSpec::elevation(Side::Top).with_height(30.0), SeeThrough::new([hero]));
    let by_hand = build(&mut test, &sawn_off(&street(), 2.75), true, lit);
    let expected = test.show(view, ());
    test.world().despawn(by_hand);
    let room = |picture: &Picture| {
        picture.at(pixel(view, Vec3::X, SIZE)).y / expected.at(pixel(view, Vec3::X, SIZE)).y
    };
    // Someone upstairs casts no shadow either.
    test.add(Sphere::new(0.8), unlit(BEHIND), vec3(1.8, 3.8, 0.4));
    for is_joined in [false, true] {
        let street = build(&mut test, &street(), is_joined, lit);
        test.world().entity_mut(street).insert(Occluder);
        let picture = test.show(view, through.clone());
        picture.keep(&format!("storeys in the sun {is_joined}"));
        assert!(
            picture.mismatch(&expected) < 0.5 && room(&picture) > 0.98,
            "{}",
            picture.mismatch(&expected)
        );
        let beside_wall = pixel(view, Vec3::X * 4.3, SIZE);
        assert!(
            picture.at(beside_wall).y < 0.5 * picture.at(pixel(view, Vec3::X, SIZE)).y,
            "the cut wall casts no shadow"
        );
        assert!(room(&test.show(view, through.clone().with_storey_shadows(true))) < 0.5);
        test.world().despawn(street);
    }
    build(&mut test, &downstairs(), true, lit);
    let top = build(&mut test, &[upstairs(), roof()].concat(), true, lit);
    for has_shadow in [true, false] {
        test.world().entity_mut(top).insert(Roof::default().with_shadow(has_shadow));
        assert_eq!(room(&test.show(view, through.clone())) < 0.5, has_shadow);
    }
}

#[test]
fn the_first_target_decides_and_nobody_who_is_shown_loses_his_floor() {
    for is_tagged in [false, true] {
        let mut test = RenderTest::new();
        level(&mut test, &downstairs(), false);
        let storey = level(&mut test, &upstairs(), false);
        if is_tagged {
            test.world().entity_mut(storey).insert(Roof::default());
        }
        let mut events = test.world().resource::<Messages<RoofChanged>>().get_cursor();
        // The opening for the one downstairs is just where the one upstairs stands.
        let toward = crate::openings::toward(overhead());
        let (low, high) = (vec3(-1.0, 0.0, -1.5), vec3(-1.0, 0.9, -1.5) + toward * 2.1 / toward.y);
        let companion = test.add(Capsule3d::new(0.4, 1.0), unlit(BEHIND), low + MIDDLE).id();
        let hero = hero(&mut test, high);
        let floor = pixel(overhead(), high + vec3(0.45, 0.0, 0.45), SIZE);

        let picture = test.show(overhead(), SeeThrough::new([hero, companion]));
        picture.keep(&format!("a companion downstairs {is_tagged}"));
        assert!(picture.at(floor) == UPSTAIRS && picture.extent_of(RED).is_some(), "{is_tagged}");

        // At the foot of the stairs he is under the stairwell.
        place(&mut test, companion, vec3(-3.75, 0.0, 3.2));
        let camera =
            test.camera((PhigsCamera::new(overhead()), SeeThrough::new([companion, hero])));
        let mut next = |test: &mut RenderTest| {
            test.offscreen.frame();
            let all = events.read(test.world().resource::<Messages<RoofChanged>>());
            Vec::from_iter(all.map(|it| (it.roof, it.camera, it.is_gone)))
        };
        assert_eq!(next(&mut test), Vec::from_iter(is_tagged.then_some((storey, camera, true))));
        let picture = test.capture();
        assert_eq!(
            (picture.extent_of(UPSTAIRS), picture.extent_of(RED)),
            (None, None),
            "{is_tagged}"
        );
        test.world().despawn(camera);
        assert_eq!(next(&mut test), Vec::from_iter(is_tagged.then_some((storey, camera, false))));
    }
}

#[test]
fn a_click_finds_what_is_drawn_behind_every_cut_of_one_mesh() {
    let mut test = RenderTest::with((PhigsPlugin, MeshPickingPlugin));
    let house = level(&mut test, &house(), true);
    let mesh = test.world().get::<Children>(house).unwrap()[0];
    test.world().entity_mut(mesh).insert(Pickable::default());
    test.add(Sphere::new(0.9), unlit(BEHIND), vec3(1.0, 3.9, 0.0)).insert(Pickable::default());
    let (hero, view) = (hero(&mut test, vec3(3.8, 0.0, 2.8)), overhead());
    let camera = test.camera((PhigsCamera::new(view), SeeThrough::new([hero])));
    for style in [CutStyle::Opening, CutStyle::KneeHigh] {
        test.world().entity_mut(house).insert(style);
        wait(&mut test, 40);
        let (picture, mut floors, mut caps) = (test.capture(), 0, 0);
        for (at, color) in picture.iter().step_by(29).filter(|(at, _)| !picture.is_edge(*at)) {
            if ![FLOOR, WALL].iter().any(|it| it.abs_diff_eq(color, 2.0)) {
                continue;
            }
            let ask = move |cursor: CursorQuery, cut: Cutaways| {
                let hit = cursor.hit_at(camera, at, |_| true).unwrap();
                assert!(!cut.has(camera, hit.entity, hit.point, hit.normal));
                hit
            };
            let hit = bevy::ecs::system::RunSystemOnce::run_system_once(test.world(), ask).unwrap();
            test.world().resource_mut::<Messages<PointerHits>>().clear();
            assert_eq!(test.hovered_at(at), [mesh], "{at}");
            let hits =
                test.world().resource::<Messages<PointerHits>>().iter_current_update_messages();
            let picked =
                hits.flat_map(|it| &it.picks).find(|(it, _)| *it == mesh).unwrap().1.position;
            assert!(picked.unwrap().distance(hit.point) < 0.01, "{at}: {picked:?}, {hit:?}");
            if color.abs_diff_eq(FLOOR, 2.0) {
                assert!(hit.point.y < 1e-3, "{at}: {hit:?}");
                floors += 1;
            }
            caps += usize::from(hit.normal.y > 0.9 && (2.6..2.74).contains(&hit.point.y));
        }
        assert!(floors > 100 && caps > 10, "{floors} {caps}");
    }
}
