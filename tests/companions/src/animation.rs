//! The recipes for bevy_aseprite_ultra and bevy_spritesheet_animation.

use std::{collections::BTreeSet, thread, time::Duration};

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::game::Game;

/// The frames that a hero's `WorldSprite` has in a second. It must have its `Sprite`'s in the same frame.
fn frames_shown(game: &mut Game, hero: Entity) -> BTreeSet<usize> {
    let has_loaded = (0..5000).any(|_| {
        game.run(1);
        thread::sleep(Duration::from_millis(2));
        game.world().get::<Sprite>(hero).unwrap().texture_atlas.is_some()
    });
    assert!(has_loaded);
    let frame = |_| {
        game.run(1);
        let hero = game.world().entity(hero);
        let (sprite, shown) = (hero.get::<Sprite>().unwrap(), hero.get::<WorldSprite>().unwrap());
        assert_eq!(
            (shown.image(), shown.frame()),
            (&sprite.image, sprite.texture_atlas.as_ref().unwrap().index)
        );
        shown.frame()
    };
    (0..60).map(frame).collect()
}

mod aseprite {
    use super::*;

    include!("recipes/aseprite.rs");

    #[test]
    fn the_three_frames_of_a_tag_play_in_the_world() {
        let mut game =
            Game::new(ViewSpec::isometric(), 60, |app| _ = app.add_plugins(AsepriteUltraPlugin));
        let hero = hero(game.world().resource());
        let hero = game.world().spawn(hero).id();
        assert_eq!(frames_shown(&mut game, hero).len(), 3);
    }
}

mod spritesheet {
    use super::*;

    include!("recipes/spritesheet.rs");

    #[test]
    fn a_row_of_a_sheet_plays_in_the_world() {
        let mut game = Game::new(ViewSpec::isometric(), 60, |app| {
            _ = app.add_plugins(SpritesheetAnimationPlugin)
        });
        let sheet = Spritesheet::new(&game.world().add_asset(Image::default()), 3, 2);
        let walk = game.world().add_asset(sheet.create_animation().add_row(1).build());
        let sprite = sheet
            .with_size_hint(48, 32)
            .sprite(&mut game.world().resource_mut::<Assets<TextureAtlasLayout>>());
        let hero = game.world().spawn(hero(sprite, walk)).id();
        assert_eq!(frames_shown(&mut game, hero), [3, 4, 5].into());
    }
}
