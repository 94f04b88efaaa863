//! Bevy's infinite grid.

use bevy::{camera::ScalingMode, prelude::*};
use bevy_dev_tools::infinite_grid::{InfiniteGrid, InfiniteGridPlugin, InfiniteGridSettings};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE},
};

fn brightness(picture: Picture) -> f32 {
    picture.iter().map(|(_, color)| Srgba::gamma_function(color.y / 255.0)).sum()
}

#[test]
fn the_infinite_grid_is_as_bright_as_under_a_stock_camera() {
    let mut test = RenderTest::with((PhigsPlugin, InfiniteGridPlugin));
    let settings = InfiniteGridSettings { minor_line_color: Color::WHITE, ..default() };
    test.world().spawn((InfiniteGrid, settings));
    for view in [ViewSpec::isometric(), ViewSpec::pixel_dimetric(), ViewSpec::trimetric()] {
        let view = view.with_height(20.0);
        let scaling_mode = ScalingMode::FixedVertical { viewport_height: 20.0 };
        let projection =
            OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() };
        let pose = Transform::from_translation(view.matrices().unwrap().prp())
            .looking_at(Vec3::ZERO, Vec3::Y);
        let stock = brightness(test.shoot(SIZE, (pose, Projection::Orthographic(projection))));
        let share = brightness(test.show(view, ())) / stock;
        println!("infinite grid | {share:.2} of the stock camera's brightness");
        assert!((share - 1.0).abs() < 0.05, "{share}");
    }

    // Bevy has no oblique camera. The ground fills these pictures, so lines must cross every row.
    for view in [ViewSpec::cabinet(), ViewSpec::military()] {
        let picture = test.shoot(UVec2::splat(200), PhigsCamera::new(view.with_height(10.0)));
        let has_line = |y| (0..200).any(|x| picture.at(uvec2(x, y).as_vec2()).y > 100.0);
        assert!((0..200).all(has_line));
    }
}
