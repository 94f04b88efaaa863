//! Playing a sheet that `phigs_bake` has written.

mod file;

use std::sync::Arc;

use bevy::prelude::*;

use super::{
    AssignSpriteMaterials, WorldSprite, animation::SpriteAnimation, events::AnimationEvents,
    sheet::Baked,
};
use crate::{materials::AssignMaterials, settings::settings};

/// The JSON file of a baked sheet, with all its pages. Needs the `sprite_sheets` feature, which is on by
/// default.
#[derive(Asset, Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_phigs::look::sprite::baked"]
pub struct BakedSheet {
    animations: Vec<Animation>,
    rate: f32,
    pixels_per_unit: f32,
    is_lit: bool,
    #[dependency]
    pages: Vec<Handle<Image>>,
    /// Each is a page's number, and as many of its frames as one `WorldSprite` can have.
    tables: Vec<(usize, Arc<Baked>)>,
}

#[derive(Clone, Debug)]
struct Animation {
    name: String,
    /// Each step's table, and the place there of its first direction.
    steps: Vec<(usize, usize)>,
}

impl BakedSheet {
    /// The names of its animations.
    pub fn animations(&self) -> impl Iterator<Item = &str> {
        self.animations.iter().map(|animation| animation.name.as_str())
    }
}

/// Shows a baked sheet as a [`WorldSprite`], where the model itself would be: with its size, its origin
/// and the way that the `Transform` turns it. Needs the `sprite_sheets` feature, which is on by default.
///
/// It sets the sprite's image, frame and scale, and leaves it unlit if the sheet has light of its own.
/// The sprite's colours and flips are the game's. It sends the same events as a [`SpriteAnimation`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_robot(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(BakedSprite::new(assets.load("sprites/robot.json")).playing("walk"));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(WorldSprite = WorldSprite::default().with_frame(usize::MAX))]
#[must_use]
#[type_path = "bevy_phigs::look::sprite::baked"]
pub struct BakedSprite {
    sheet: Handle<BakedSheet>,
    animation: String,
    speed: f32,
    clock: SpriteAnimation,
}

impl Default for BakedSprite {
    fn default() -> Self {
        Self::new(Handle::default())
    }
}

impl BakedSprite {
    /// Plays the sheet's first animation over and over, on the game's clock.
    pub fn new(sheet: Handle<BakedSheet>) -> Self {
        Self { sheet, animation: String::new(), speed: 1.0, clock: default() }
    }

    /// Starts with this animation.
    pub fn playing(mut self, animation: &str) -> Self {
        self.play(animation);
        self
    }

    /// Plays an animation over and over. If it is playing already, it goes on. A name that the sheet lacks
    /// gets a warning, and the first animation.
    pub fn play(&mut self, animation: &str) {
        self.start(animation, default());
    }

    /// The same, but it stops on its last frame.
    pub fn play_once(&mut self, animation: &str) {
        self.start(animation, SpriteAnimation::default().once());
    }

    /// Plays its animation again from the first frame.
    pub const fn restart(&mut self) {
        self.clock.restart();
    }

    fn start(&mut self, animation: &str, clock: SpriteAnimation) {
        if self.animation != animation || self.clock.once != clock.once {
            (self.animation, self.clock) = (animation.into(), clock);
        }
    }

    /// Whether it plays [once](Self::play_once), and has come to its end.
    #[must_use]
    pub fn is_finished(&self) -> bool {
        self.clock.count > 0 && self.clock.is_finished()
    }

    /// The asset, such as for asking the `AssetServer` whether it failed.
    #[must_use]
    pub const fn sheet(&self) -> &Handle<BakedSheet> {
        &self.sheet
    }

    settings! {
        /// Multiplies the rate at which it was baked. The default is 1.
        with_speed, set_speed, speed => speed: f32;
    }
}

pub(super) fn plugin(app: &mut App) {
    if !app.world().contains_resource::<Assets<Image>>() {
        return;
    }
    let play = play.run_if(any_with_component::<BakedSprite>).before(AssignSpriteMaterials);
    app.register_type::<BakedSprite>()
        .init_asset::<BakedSheet>()
        .register_asset_reflect::<BakedSheet>()
        .init_asset_loader::<file::Loader>()
        .add_systems(AssignMaterials, play);
}

fn play(
    time: Res<Time>,
    sheets: Res<Assets<BakedSheet>>,
    sprites: Query<(Entity, &mut BakedSprite, &mut WorldSprite)>,
    mut events: AnimationEvents,
) {
    for (entity, player, mut sprite) in sprites {
        let Some(sheet) = sheets.get(&player.sheet) else { continue };
        let BakedSprite { animation: name, speed, clock, .. } = player.into_inner();
        let found = sheet.animations.iter().find(|one| one.name.eq_ignore_ascii_case(name));
        let found = sheet.animations.iter().find(|one| one.name == *name).or(found);
        if found.is_none() && !name.is_empty() && clock.count == 0 {
            let names: Vec<_> = sheet.animations().collect();
            warn!("BakedSprite on {entity} has no animation {name:?}; play one of {names:?}");
        }
        let Some(animation) = found.or(sheet.animations.first()) else { continue };
        clock.count = animation.steps.len();
        clock.set_rate(sheet.rate * *speed);
        let Some(step) = clock.tick(time.delta_secs(), |event| events.send(entity, event)) else {
            continue;
        };
        let (table, frame) = animation.steps[step];
        let (page, table) = &sheet.tables[table];
        if sprite.frame != frame
            || !sprite.baked.as_ref().is_some_and(|own| Arc::ptr_eq(own, table))
        {
            (sprite.image, sprite.baked) = (sheet.pages[*page].clone(), Some(table.clone()));
            (sprite.frame, sprite.pixels_per_unit) = (frame, sheet.pixels_per_unit);
            sprite.unlit = sheet.is_lit;
        }
    }
}
