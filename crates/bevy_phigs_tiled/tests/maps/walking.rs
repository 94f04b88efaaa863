//! Moving a hero, and asking for the height of the ground.

use bevy::prelude::*;
use bevy_phigs_tiled::{CellFace, MapGrid, Walker};

use crate::{drawing::*, support::*};

const HERO: Walker = Walker { radius: 0.25, height: 1.0, step_height: 0.3, object: None };

fn assert_near(found: Vec3, expected: Vec3) {
    assert!(found.abs_diff_eq(expected, 0.01), "{found} is not {expected}");
}

fn room() -> MapTest {
    on_lawn(
        uvec2(8, 6),
        "",
        &drawn("Collision", "........ .xxxxxx. ......x. ......x. ........ ........"),
    )
}

/// A layer whose tiles are raised by so many pixels, and are drawn that much higher.
fn raised(pixels: i32, rows: &str) -> String {
    let layer =
        drawn("Deck", rows).replacen(" name=", &format!(r#" offsety="{}" name="#, -pixels), 1);
    with_properties(layer, &[("elevation", &pixels.to_string())])
}

/// A row that has a ramp in its second cell, and a deck one unit up in the next three.
fn bridge() -> MapTest {
    let ramp = with_properties(
        drawn("Ramp", "....... .M..... ......."),
        &[("shape", "ramp"), ("rises", "east"), ("height", "16")],
    );
    on_lawn(uvec2(7, 3), "", &(ramp + &raised(16, "....... ..MMM.. .......")))
}

#[test]
fn he_stops_at_a_wall_slides_along_it_without_catching_and_rests_in_a_corner() {
    let grid = room().grid();
    assert_near(grid.walk(HERO, vec3(2.5, 0.0, 3.0), Vec3::NEG_Z * 2.0), vec3(2.5, 0.0, 2.25));
    assert_near(grid.walk(HERO, vec3(1.5, 0.0, 2.25), vec3(3.0, 0.0, -3.0)), vec3(4.5, 0.0, 2.25));
    assert_near(grid.walk(HERO, vec3(4.0, 0.0, 3.0), vec3(9.0, 0.0, -7.0)), vec3(5.75, 0.0, 2.25));
    assert_near(
        grid.walk(HERO, vec3(3.0, 0.0, 5.0), vec3(-90.0, 0.0, 90.0)),
        vec3(0.25, 0.0, 5.75),
    );
}

#[test]
fn no_step_takes_him_through_a_closed_line_or_off_the_map() {
    let ring = r#"<objectgroup name="Collision"><object x="64" y="8"><polyline points="0,0 50,30 6,80 -9,30 -55,60 0,0"/></object></objectgroup>"#;
    let mut random = fastrand::Rng::with_seed(5);
    for kind in [ORTHOGONAL, ISOMETRIC] {
        let mut test = open(
            kind,
            uvec2(8, 6),
            "",
            &(lawn(uvec2(8, 6)) + &ring.replace("<object x", r#"<object name="ring" x"#)),
        );
        let (grid, (_, ring, pose)) = (test.grid(), test.object("ring").unwrap());
        for mut feet in [vec3(5.0, 0.0, 2.5), vec3(0.5, 0.0, 0.5)] {
            let (is_inside, mut walked) = (ring.contains(&pose, feet), 0.0);
            for _ in 0..300 {
                let step = Quat::from_rotation_y(random.f32() * 6.3)
                    * Vec3::X
                    * 8.0
                    * random.f32().powi(3);
                let next = grid.walk(HERO, feet, step);
                (walked, feet) = (walked + next.distance(feet), next);
                assert!(
                    ring.contains(&pose, feet) == is_inside
                        && grid.bounds().inflate(-0.22).contains(feet.xz()),
                    "{feet}"
                );
            }
            assert!(walked > 100.0, "he is stuck after {walked}");
        }
    }
}

#[test]
fn he_climbs_a_low_step_but_not_a_high_one_and_a_jump_takes_him_onto_that() {
    let grid = on_lawn(uvec2(6, 1), "", &(raised(4, ".M....") + &raised(12, "..MM.."))).grid();
    assert_near(grid.walk(HERO, vec3(0.5, 0.0, 0.5), Vec3::X * 3.0), vec3(1.75, 0.25, 0.5));
    assert_near(grid.walk(HERO, vec3(1.5, 0.6, 0.5), Vec3::X), vec3(2.5, 0.75, 0.5));
    assert_near(grid.walk(HERO, vec3(3.5, 0.75, 0.5), Vec3::X * 2.0), vec3(5.5, 0.0, 0.5));
}

#[test]
fn a_ramp_leads_onto_a_bridge_and_he_passes_under_that_too() {
    let (grid, mut feet) = (bridge().grid(), vec3(0.5, 0.0, 1.5));
    for _ in 0..40 {
        feet = grid.walk(HERO, feet, Vec3::X * 0.1);
        assert!((feet.y - (feet.x - 1.0).clamp(0.0, 1.0)).abs() < 0.01, "{feet}");
    }
    assert_near(feet, vec3(4.5, 1.0, 1.5));
    assert_near(grid.walk(HERO, vec3(3.5, 0.0, 0.5), Vec3::Z * 2.0), vec3(3.5, 0.0, 2.5));
    assert_near(
        grid.walk(Walker { height: 1.5, ..HERO }, vec3(3.5, 0.0, 0.5), Vec3::Z * 2.0),
        vec3(3.5, 0.0, 0.75),
    );
    let heights =
        [vec3(1.25, 0.0, 1.5), vec3(3.5, 0.5, 1.5), vec3(3.5, 9.0, 1.5), vec3(-3.0, 0.0, 0.0)];
    let heights = heights.map(|point| grid.ground_height(point).map(|it| (it * 100.0).round()));
    assert_eq!(heights, [Some(25.0), Some(0.0), Some(100.0), None]);
}

#[test]
fn a_map_that_is_moved_turned_and_scaled_takes_its_solids_along() {
    let mut test = room();
    let pose = Transform::from_xyz(40.0, 3.0, -7.0)
        .with_rotation(Quat::from_rotation_y(0.7))
        .with_scale(Vec3::splat(2.0));
    test.app.world_mut().entity_mut(test.map).insert(pose);
    test.app.update();
    let (from, step) = (pose * vec3(2.5, 0.0, 3.0), pose.rotation * Vec3::NEG_Z * 4.0);
    assert_near(test.grid().walk(HERO, from, step), pose * vec3(2.5, 0.0, 2.125));
    assert!((test.grid().ground_height(from).unwrap() - 3.0).abs() < 1e-4);
}

#[test]
fn a_step_allocates_nothing_and_bad_numbers_leave_him_where_he_is() {
    let (grid, feet) = (bridge().grid(), vec3(0.5, 0.0, 1.5));
    assert_eq!(
        allocation_counter::measure(|| _ = grid.walk(HERO, feet, vec3(9.0, 0.0, 2.0))).count_total,
        0
    );
    for bad in [f32::NAN, f32::INFINITY, f32::MAX] {
        assert_eq!(grid.walk(HERO, feet, Vec3::X * bad), feet);
        assert!(
            grid.walk(
                Walker { radius: bad, height: bad, step_height: bad, object: None },
                feet,
                Vec3::X
            )
            .is_finite()
        );
        assert_eq!(grid.ground_height(Vec3::splat(bad)), None);
    }
}

fn hit(grid: &MapGrid, point: Vec3, from: Vec3) -> (IVec2, CellFace) {
    let hit = grid.cast_ray(Ray3d::new(point + from * 20.0, Dir3::new(-from).unwrap())).unwrap();
    assert_near(hit.point, point);
    (hit.cell, hit.face)
}

#[test]
fn a_ray_finds_the_top_the_slope_or_the_side_that_it_meets_first() {
    let grid = bridge().grid();
    for from in [vec3(0.0, 1.0, 1.0), vec3(-1.0, 1.0, 1.0), vec3(-1.0, 0.2, 3.0)] {
        assert_eq!(hit(&grid, vec3(3.5, 1.0, 1.1), from), (ivec2(3, 1), CellFace::Top));
        assert_eq!(hit(&grid, vec3(1.5, 0.5, 1.5), from), (ivec2(1, 1), CellFace::Top));
        assert_eq!(hit(&grid, vec3(1.8, 0.3, 2.0), from), (ivec2(1, 1), CellFace::Side));
        assert_eq!(hit(&grid, vec3(5.5, 0.0, 2.5), from), (ivec2(5, 2), CellFace::Ground));
    }
    assert_eq!(grid.cast_ray(Ray3d::new(Vec3::Y * 2.0, Dir3::X)), None);
}
