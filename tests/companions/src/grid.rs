//! Bevy's infinite grid. It is tested here because its crate changes Bevy's features.

use bevy::{
    camera::ScalingMode,
    dev_tools::infinite_grid::{InfiniteGrid, InfiniteGridPlugin, InfiniteGridSettings},
    prelude::*,
};
use bevy_phigs::{Correction, CorrectionState, Corrections, prelude::*};

use crate::pictures::Studio;

fn brightness(picture: &[u8]) -> f32 {
    picture.iter().map(|&green| Srgba::gamma_function(f32::from(green) / 255.0)).sum()
}

#[test]
fn the_infinite_grid_is_as_bright_as_under_a_stock_camera() {
    let mut studio = Studio::new(InfiniteGridPlugin);
    let settings = InfiniteGridSettings { minor_line_color: Color::WHITE, ..default() };
    studio.app.world_mut().spawn((InfiniteGrid, settings));
    let views = [ViewSpec::isometric(), ViewSpec::pixel_dimetric(), ViewSpec::trimetric()]
        .map(|view| view.with_height(20.0));
    let stock = views.map(|view| {
        let scaling_mode = ScalingMode::FixedVertical { viewport_height: 20.0 };
        let projection =
            OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() };
        let pose = Transform::from_translation(view.matrices().unwrap().prp())
            .looking_at(Vec3::ZERO, Vec3::Y);
        brightness(&studio.shoot((pose, Projection::Orthographic(projection))))
    });
    let mut shares = |is_enabled: bool| {
        let mut corrections = studio.app.world_mut().resource_mut::<Corrections>();
        corrections.set_enabled(Correction::InfiniteGrid, is_enabled);
        [0, 1, 2].map(|i| brightness(&studio.shoot(PhigsCamera::new(views[i]))) / stock[i])
    };
    let (without, with) = (shares(false), shares(true));
    println!(
        "infinite grid: {without:.2?} of the stock camera's brightness without the correction, {with:.2?} with it"
    );
    assert!(
        with.iter().all(|share| (share - 1.0).abs() < 0.05)
            && without.iter().all(|&share| share < 0.6)
    );
    let corrections = studio.app.world().resource::<Corrections>();
    assert_eq!(*corrections.state(Correction::InfiniteGrid), CorrectionState::Applied);

    // Bevy has no oblique camera. The ground fills these pictures, so lines must cross every row.
    for view in [ViewSpec::cabinet(), ViewSpec::military()] {
        let picture = studio.shoot(PhigsCamera::new(view.with_height(10.0)));
        assert!(picture.chunks(200).all(|row| row.iter().any(|&green| green > 100)));
    }
}
