//! Buildings and rooms that are made of boxes. The target is 1.8 high, and a storey 3.

use super::*;
use crate::geometry::detached::tests::cuboid;

type Boxes = Vec<([f32; 3], [f32; 3])>;

/// The walls of a storey 10 wide and 8 deep round the origin, with a door in the middle of each long side.
fn walls(floor: f32) -> Boxes {
    let (top, lintel) = (floor + 3.0, floor + 2.2);
    let mut boxes =
        vec![([-5.0, floor, -4.0], [-4.7, top, 4.0]), ([4.7, floor, -4.0], [5.0, top, 4.0])];
    for z in [-4.0, 3.7] {
        boxes.push(([-5.0, floor, z], [-0.7, top, z + 0.3]));
        boxes.push(([0.7, floor, z], [5.0, top, z + 0.3]));
        boxes.push(([-0.7, lintel, z], [0.7, top, z + 0.3]));
    }
    boxes
}

/// Two storeys and a roof with eaves. Stairs rise towards −Z along the west wall, through a stairwell.
fn house() -> Boxes {
    let floor = [([-2.9, 2.8, -4.0], [5.0, 3.0, 4.0]), ([-5.0, 2.8, -4.0], [-2.9, 3.0, -2.0])];
    let stairs = (1..=12)
        .map(|i| i as f32)
        .map(|i| ([-4.7, 0.0, 2.8 - 0.4 * i], [-2.9, 0.25 * i, 3.2 - 0.4 * i]));
    let roof = ([-5.6, 6.0, -4.6], [5.6, 6.3, 4.6]);
    walls(0.0).into_iter().chain(walls(3.0)).chain(floor).chain(stairs).chain([roof]).collect()
}

fn moved(boxes: Boxes, x: f32) -> Boxes {
    boxes.into_iter().map(|(a, b)| ([a[0] + x, a[1], a[2]], [b[0] + x, b[1], b[2]])).collect()
}

fn triangles(boxes: &Boxes, turn: Quat) -> Vec<Triangle> {
    let all = boxes.iter().flat_map(|&(min, max)| cuboid(min.into(), max.into()));
    all.map(|it| Triangle { corners: it.corners.map(|corner| turn * corner), ..it }).collect()
}

fn clip_for(boxes: &Boxes, turn: Quat, feet: Vec3) -> Option<Clip> {
    find_building(Stance { feet: turn * feet, size: 1.8 }, |_| triangles(boxes, turn)).clip
}

fn height_for(boxes: &Boxes, feet: Vec3) -> Option<f32> {
    clip_for(boxes, Quat::IDENTITY, feet).map(|clip| clip.height)
}

fn is_under(height: Option<f32>, ceiling: f32) -> bool {
    height.is_some_and(|height| (ceiling - 0.2..ceiling).contains(&height))
}

#[test]
fn the_cut_is_under_the_ceiling_of_each_storey_and_moves_once_on_the_stairs() {
    let house = house();
    for feet in [vec3(2.0, 0.0, 1.0), Vec3::ZERO, vec3(0.0, 0.0, 3.8), vec3(-3.8, 0.0, 3.2)] {
        assert!(is_under(height_for(&house, feet), 2.8), "{feet}: {:?}", height_for(&house, feet));
    }
    assert!(is_under(height_for(&house, vec3(2.0, 3.0, 1.0)), 6.0));
    let steps = (1..=12).map(|i| vec3(-3.8, 0.25 * i as f32, 3.0 - 0.4 * i as f32));
    let heights: Vec<_> = steps.map(|feet| height_for(&house, feet)).collect();
    let downstairs = heights.iter().take_while(|&&it| is_under(it, 2.8)).count();
    assert!((4..=7).contains(&downstairs), "{heights:?}");
    assert!(heights[downstairs..].iter().all(|&it| is_under(it, 6.0)), "{heights:?}");
}

#[test]
fn the_outline_has_the_eaves_and_spares_the_house_next_door_however_they_are_turned() {
    // Their eaves are 0.3 apart.
    let street = [house(), moved(house(), 11.5)].concat();
    for turn in [0.0, 0.3, 0.785, 2.0].map(Quat::from_rotation_y) {
        let clip = clip_for(&street, turn, vec3(2.0, 0.0, 1.0)).unwrap();
        let removes = |x: f32, z: f32| clip.removes(turn * vec3(x, 6.1, z));
        for (x, z) in [(0.0, 0.0), (-3.8, 0.0), (-5.6, 4.6), (-5.6, -4.6), (5.4, 4.6), (0.0, 4.6)] {
            assert!(removes(x, z), "{turn}: {x}, {z}");
        }
        assert!(!(removes(6.3, 0.0) || removes(11.5, 0.0) || removes(0.0, 6.0)), "{turn}");
    }
}

#[test]
fn eaves_an_arch_a_tree_a_forest_and_a_yard_are_no_buildings() {
    let tree = |x: f32, z: f32| {
        [
            ([x - 0.3, 0.0, z - 0.3], [x + 0.3, 2.2, z + 0.3]),
            ([x - 3.0, 2.2, z - 3.0], [x + 3.0, 6.0, z + 3.0]),
        ]
    };
    let forest = (0..49).flat_map(|i| {
        tree((i % 7 * 4 - 13) as f32 + (i * i % 5) as f32 * 0.5, (i / 7 * 4 - 13) as f32)
    });
    let arch = vec![
        ([-20.0, 0.0, -1.0], [-1.5, 5.0, 1.0]),
        ([1.5, 0.0, -1.0], [20.0, 5.0, 1.0]),
        ([-1.5, 3.0, -1.0], [1.5, 5.0, 1.0]),
    ];
    for (name, boxes) in [
        ("tree", tree(1.0, 1.0).to_vec()),
        ("forest", forest.collect()),
        ("arch", arch),
        ("yard", walls(0.0)),
    ] {
        assert_eq!(height_for(&boxes, Vec3::ZERO), None, "{name}");
    }
    let mut search = Search::default();
    let (stance, house) =
        (Stance { feet: vec3(3.0, 0.0, 4.45), size: 1.8 }, triangles(&house(), Quat::IDENTITY));
    search.start(
        (stance, (), Box3::EMPTY),
        |_| Vec::new(),
        true,
        move |_| find_building(stance, |_| house.clone()),
    );
    assert!(search.clip_at(stance.feet).is_none());
}

#[test]
fn a_gallery_decides_wherever_the_target_is_and_a_counter_a_beam_or_a_wardrobe_does_not() {
    let hall = [walls(0.0), walls(3.0), vec![([-5.0, 6.0, -4.0], [5.0, 6.3, 4.0])]].concat();
    let furniture = vec![
        ([-4.0, 0.0, -3.0], [-1.0, 1.45, 0.0]),
        ([2.0, 0.0, -3.7], [4.7, 2.2, -1.2]),
        ([-5.0, 3.0, 1.0], [5.0, 3.3, 1.3]),
    ];
    assert!(is_under(height_for(&[hall.clone(), furniture].concat(), vec3(0.0, 0.0, 1.1)), 6.0));
    let with_gallery = [hall, vec![([-5.0, 2.8, -4.0], [-1.5, 3.0, 4.0])]].concat();
    for x in [-3.0, 0.0, 4.0] {
        assert!(is_under(height_for(&with_gallery, vec3(x, 0.0, 1.0)), 2.8), "{x}");
    }
}

#[test]
fn a_hall_that_is_longer_than_the_first_plan_comes_off_whole() {
    let stretch = |point: [f32; 3]| [point[0] * 8.0, point[1], point[2]];
    let hall = walls(0.0).into_iter().chain([([-5.0, 3.0, -4.0], [5.0, 3.2, 4.0])]);
    let hall = hall.map(|(min, max)| (stretch(min), stretch(max))).collect();
    let clip = clip_for(&hall, Quat::IDENTITY, vec3(-30.0, 0.0, 0.0)).unwrap();
    assert!(clip.removes(vec3(-39.9, 3.1, 3.9)) && clip.removes(vec3(39.9, 3.1, -3.9)));
}

#[test]
fn only_the_walls_between_the_viewer_and_the_room_go_down() {
    let statue = ([-2.0, 0.0, -3.4], [-0.8, 2.6, -2.2]);
    let table = ([1.0, 0.0, 1.0], [3.0, 1.0, 2.0]);
    let rooms = triangles(
        &[walls(0.0), moved(walls(0.0), -9.7), vec![table, statue]].concat(),
        Quat::IDENTITY,
    );
    let places = [(3.0, 3.85), (4.85, 0.0), (3.0, -3.85), (-4.85, 0.0), (-10.0, 3.85), (2.0, 1.5)];
    for (lean, cut) in [
        (vec2(1.0, 1.0), [true, true, false, false, false, false]),
        (vec2(0.0, 1.0), [true, false, false, false, false, false]),
        (vec2(-1.0, -1.0), [false, false, true, true, false, false]),
    ] {
        let stance = Stance { feet: Vec3::ZERO, size: 1.8 };
        let clip = find_room(stance, lean, f32::INFINITY, |_| rooms.clone()).clip.unwrap();
        assert_eq!(places.map(|(x, z)| clip.removes(vec3(x, 0.9, z))), cut, "{lean}");
        assert!(!clip.removes(vec3(-1.0, 2.0, -2.4)) || lean.y < 0.0, "the statue is cut");
        assert!((0.4..0.7).contains(&clip.height));
    }
}
