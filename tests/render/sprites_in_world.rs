//! Bevy's own `Sprite` in the 3D world, beside the same under a 2D camera.

use bevy::{
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    prelude::*,
    sprite::Anchor,
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE},
    sprites::image,
};

fn in_2d(test: &mut RenderTest) -> Picture {
    let camera =
        test.world().spawn((Camera2d, Msaa::Off, Tonemapping::None, DebandDither::Disabled)).id();
    let picture = test.capture();
    test.world().despawn(camera);
    picture
}

#[test]
fn it_follows_each_setting_as_a_2d_camera_would_draw_it_and_that_camera_no_longer_does() {
    let mut test = RenderTest::new();
    let colors = |at: UVec2| {
        vec3(40.0 + 3.0 * at.x as f32, 40.0 + 6.0 * at.y as f32, (at.x % 2 * 255) as f32)
    };
    let sheet = image(&mut test, uvec2(64, 32), |at| (at.x + at.y > 6).then(|| colors(at)));
    let other = image(&mut test, uvec2(64, 32), |at| Some(colors(at).yzx()));
    let layout =
        test.world().add_asset(TextureAtlasLayout::from_grid(uvec2(32, 32), 2, 1, None, None));
    let view =
        ViewSpec::elevation(Side::Front).with_height(SIZE.y as f32 / 16.0).centered_on(Vec3::ZERO);
    let first = Sprite::from_image(sheet);
    let [flat, own] =
        [(); 2].map(|()| test.world().spawn((first.clone(), Visibility::Hidden)).id());
    test.world().entity_mut(own).insert((SpriteInWorld, Visibility::Visible));
    let edits: [&dyn Fn(&mut Sprite, &mut Anchor); 10] = [
        &|_, _| {},
        &|sprite, _| sprite.texture_atlas = Some(TextureAtlas { layout: layout.clone(), index: 0 }),
        &|sprite, _| sprite.texture_atlas.as_mut().unwrap().index = 1,
        &|_, anchor| *anchor = Anchor(vec2(-0.25, 0.5)),
        &|sprite, _| sprite.flip_x = true,
        &|sprite, _| sprite.rect = Some(Rect::new(4.0, 6.0, 20.0, 26.0)),
        &|sprite, _| sprite.flip_y = true,
        &|sprite, _| sprite.custom_size = Some(vec2(48.0, 40.0)),
        &|sprite, _| sprite.color = Color::srgb(1.0, 0.5, 0.8),
        &|sprite, _| (sprite.image, sprite.texture_atlas) = (other.clone(), None),
    ];
    let mut last = None;
    for (number, edit) in edits.into_iter().enumerate() {
        for (mut sprite, mut anchor) in
            test.world().query::<(&mut Sprite, &mut Anchor)>().iter_mut(test.world())
        {
            edit(&mut sprite, &mut anchor);
        }
        let ours = test.show(view, ());
        // The copy in the world would show beside this one if the 2D camera drew it.
        test.world().entity_mut(own).insert(Transform::from_xyz(-60.0, 0.0, 0.0));
        test.world().entity_mut(flat).insert(Visibility::Visible);
        let bevys = in_2d(&mut test);
        test.world().entity_mut(own).insert(Transform::IDENTITY);
        test.world().entity_mut(flat).insert(Visibility::Hidden);
        let wrong =
            bevys.iter().filter(|&(at, color)| !ours.at(at).abs_diff_eq(color, 2.0)).count();
        assert_eq!(wrong, 0, "edit {number}");
        assert!(last.is_none_or(|last| last != bevys), "edit {number} changes nothing");
        last = Some(bevys);
    }
    test.world().entity_mut(own).remove::<SpriteInWorld>();
    assert!(last == Some(in_2d(&mut test)));
    assert!(test.show(view, ()).iter().all(|(_, color)| color == Vec3::ZERO));
}
