//! Sprites whose frame and tint change in every frame, beside the same at rest and beside Bevy's 2D sprites.

use bevy::{
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    prelude::*,
    sprite::Anchor,
};
use bevy_phigs::prelude::*;
use phigs_demo::{Offscreen, scenery::figure};

use crate::{compare, is_wanted};

const COUNT: u32 = 10_000;
const SIZE: UVec2 = uvec2(1280, 720);

#[derive(Clone, Copy, PartialEq)]
enum Crowd {
    Flat,
    AtRest,
    Unlit,
    Lit,
    /// Bevy's own sprites, with `SpriteInWorld`.
    InWorld,
}

pub fn run() {
    for (name, target, crowds, msaa) in [
        (
            "10,000 changing sprites, beside the same at rest",
            1.2,
            [Crowd::AtRest, Crowd::Unlit],
            Msaa::Off,
        ),
        ("10,000 changing sprites, beside 2D ones", 1.5, [Crowd::Flat, Crowd::Unlit], Msaa::Off),
        (
            "10,000 changing sprites, beside 2D ones, with MSAA",
            1.5,
            [Crowd::Flat, Crowd::Unlit],
            Msaa::Sample4,
        ),
        ("10,000 changing sprites, lit, beside 2D ones", 1.5, [Crowd::Flat, Crowd::Lit], Msaa::Off),
        (
            "10,000 changing `Sprite`s in the world, beside `WorldSprite`s",
            1.2,
            [Crowd::Unlit, Crowd::InWorld],
            Msaa::Off,
        ),
    ] {
        if is_wanted(name) {
            compare(name, target, 60, crowds.map(|crowd| crowd.app(msaa)), Offscreen::frame);
        }
    }
}

/// A sprite's frame and tint at some moment.
fn looks(entity: Entity, time: &Time) -> (usize, Color) {
    let step = entity.index_u32() + (time.elapsed_secs() * 60.0).round() as u32;
    (step as usize % 16, Color::linear_rgb(1.0, (step % 50) as f32 / 50.0, 0.5))
}

impl Crowd {
    /// Every kind draws the same pixels: one to a texel, at the same places on screen.
    fn app(self, msaa: Msaa) -> Offscreen {
        let mut app = Offscreen::app(SIZE, false);
        if matches!(self, Self::Flat | Self::InWorld) {
            app.add_systems(Update, change_2d);
        }
        if self != Self::Flat {
            app.add_plugins(PhigsPlugin);
        }
        if matches!(self, Self::Unlit | Self::Lit) {
            app.add_systems(Update, change);
        }
        let mut offscreen = Offscreen::start(app);
        let world = offscreen.app.world_mut();
        let image: Handle<Image> = world.add_asset(figure::sheet([200, 60, 40], false));
        let layout = world.add_asset(TextureAtlasLayout::from_grid(figure::SIZE, 4, 4, None, None));
        for i in 0..COUNT {
            let at = uvec2(i % 125 * 10, i / 125 * 8).as_vec2() - vec2(620.0, 316.0);
            let atlas = TextureAtlas { layout: layout.clone(), index: i as usize % 16 };
            if self == Self::Flat {
                let pose = Transform::from_translation(at.extend(-at.y));
                world.spawn((Sprite::from_atlas_image(image.clone(), atlas), pose));
            } else {
                let sprite = WorldSprite::from_atlas(image.clone(), atlas.clone())
                    .with_unlit(self != Self::Lit);
                let mut entity = world
                    .spawn((sprite, Transform::from_xyz(at.x / 16.0, 0.0, (9.0 - at.y) / 16.0)));
                if self == Self::InWorld {
                    entity.insert((
                        Sprite::from_atlas_image(image.clone(), atlas),
                        Anchor::BOTTOM_CENTER,
                        SpriteInWorld,
                    ));
                }
            }
        }
        let plain = (msaa, Tonemapping::None, DebandDither::Disabled);
        if self == Self::Flat {
            world.spawn((Camera2d, plain));
        } else {
            world.spawn((
                PhigsCamera::new(ViewSpec::three_quarter().with_height(SIZE.y as f32 / 16.0)),
                plain,
            ));
            world.spawn((
                DirectionalLight::default(),
                Transform::default().looking_to(Vec3::NEG_ONE, Vec3::Y),
            ));
        }
        offscreen.settle();
        offscreen
    }
}

fn change(time: Res<Time>, sprites: Query<(Entity, &mut WorldSprite)>) {
    for (entity, mut sprite) in sprites {
        let (frame, color) = looks(entity, &time);
        sprite.set_frame(frame);
        sprite.set_color(color);
    }
}

fn change_2d(time: Res<Time>, sprites: Query<(Entity, &mut Sprite)>) {
    for (entity, mut sprite) in sprites {
        let (frame, color) = looks(entity, &time);
        sprite.texture_atlas.iter_mut().for_each(|atlas| atlas.index = frame);
        sprite.color = color;
    }
}
