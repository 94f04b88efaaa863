//! A frame with outlines, bands of light and a palette, beside the plain frame at full resolution.

use bevy::prelude::*;
use bevy_phigs::{PaletteAsset, phigs_palette::Palette, prelude::*};
use phigs_demo::{ASSETS, Offscreen, scenery::hamlet};

use crate::{compare, is_wanted};

pub fn run() {
    for (name, msaa) in [
        ("a drawn look, beside MSAA", Msaa::default()),
        ("a drawn look, beside no MSAA", Msaa::Off),
    ] {
        if is_wanted(name) {
            compare(
                name,
                0.5,
                60,
                [false, true].map(|is_drawn| scene(is_drawn, msaa)),
                Offscreen::frame,
            );
        }
    }
}

/// The hamlet fills the picture, under a sun with Bevy's default shadows.
fn scene(is_drawn: bool, msaa: Msaa) -> Offscreen {
    let mut app = Offscreen::app(uvec2(1280, 720), false);
    app.add_plugins(PhigsPlugin).add_systems(Startup, hamlet::spawn);
    let mut offscreen = Offscreen::start(app);
    let world = offscreen.app.world_mut();
    let lawn = Mesh3d(world.add_asset(Plane3d::new(Vec3::Y, Vec2::splat(20.0))));
    let grass = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::srgb(0.4, 0.6, 0.3)));
    world.spawn((lawn, grass, Transform::from_xyz(0.0, -0.6, 0.0)));
    let camera =
        world.spawn((PhigsCamera::new(ViewSpec::pixel_dimetric().with_height(9.0)), msaa)).id();
    if is_drawn {
        let palette =
            Palette::read(format!("{ASSETS}/palettes/hamlet.hex")).expect("the palette is valid");
        let palette = PixelPalette::new(world.add_asset(PaletteAsset::new(palette)));
        // That is 180 rows, so the scale is 4.
        world.entity_mut(camera).insert((
            PixelArt::new(20.0),
            PixelOutlines::default(),
            LightBands::new(4).with_dither(0.5),
            palette,
        ));
    }
    offscreen.settle();
    offscreen
}
