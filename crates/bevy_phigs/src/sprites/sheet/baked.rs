//! Playing a sheet from `phigs_bake`, Aseprite or TexturePacker.
//!
//! [`file`](mod@file) loads the [`json`] and the [`images`]. In a drawn sheet, [`aseprite`] and [`sequences`] find
//! which frames play under each name, and [`packing`] may rearrange the image. [`from_model`] and
//! [`from_drawing`] then put the frames of a baked sheet and of a drawn one into [`tables`].

mod aseprite;
mod directions;
mod error;
mod file;
mod from_drawing;
mod from_model;
mod images;
mod json;
mod packing;
mod sequences;
mod tables;

use std::sync::Arc;

use bevy::{
    asset::AssetServerMode, light::NotShadowCaster, platform::collections::HashMap, prelude::*,
    tasks::futures::now_or_never,
};

use self::tables::Animation;
use super::frame::FrameTable;
use crate::{
    load_retries::LoadRetries,
    materials::AssignMaterials,
    settings::settings,
    sprites::{
        AssignSpriteMaterials, WorldSprite, animation::SpriteAnimation, events::AnimationEvents,
    },
    template::from_asset_path,
};

/// The JSON file of a sheet from `phigs bake`, Aseprite or TexturePacker, with all its pages. Needs the
/// `sprite_sheets` feature, which is on by default.
#[derive(Asset, Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_phigs::look::sprite::baked"]
pub struct BakedSheet {
    animations: Vec<Animation>,
    /// The place in `animations` of each name, and of each name in small letters.
    numbers: HashMap<String, usize>,
    /// Each has as many of a page's frames as one `WorldSprite` can have.
    tables: Vec<Arc<FrameTable>>,
    #[dependency]
    images: Vec<Handle<Image>>,
    /// The keys of each slice, in the order of their frames.
    slices: HashMap<String, Vec<json::SliceKey>>,
    /// It is `None` for a sheet that was drawn.
    bake: Option<from_model::Bake>,
    /// Whether the file says where the pivots are.
    has_pivots: bool,
}

impl BakedSheet {
    /// The names of its animations. A drawn sheet has one for each tag, and one for each set of tags
    /// that are directions, such as `walk` for `walk_down` and `walk_left`.
    pub fn animations(&self) -> impl Iterator<Item = &str> {
        self.animations.iter().map(|animation| animation.name.as_str())
    }

    /// The scale at which it was baked. A sheet that was drawn has none.
    #[must_use]
    pub fn pixels_per_unit(&self) -> Option<f32> {
        self.bake.map(|bake| bake.pixels_per_unit)
    }

    /// The size of its first frame in texels, without what was trimmed off.
    #[must_use]
    pub fn frame_size(&self) -> Vec2 {
        let steps = self.animations.iter().flat_map(|animation| &animation.steps);
        let mut sizes = steps.map(|&(table, frame)| self.tables[table].frames[frame].size());
        sizes.find(|&size| size != Vec2::ZERO).unwrap_or_default()
    }

    /// One of Aseprite's slices, such as a hit box, at a step of a tag's animation. It is in texels right
    /// of and above the frame's pivot, or the middle of its bottom edge if the file gives no pivot.
    #[must_use]
    pub fn slice(&self, name: &str, tag: &str, step: usize) -> Option<Rect> {
        let &(frame, pivot) = self.animation(tag)?.places.get(step)?;
        let bounds = json::key_at(self.slices.get(name)?, frame)?.bounds.rect();
        Some(from_drawing::seen_from(pivot, bounds)).filter(|bounds| !bounds.is_empty())
    }

    fn animation(&self, name: &str) -> Option<&Animation> {
        let number =
            self.numbers.get(name).or_else(|| self.numbers.get(&name.to_ascii_lowercase()));
        Some(&self.animations[*number?])
    }
}

/// Plays a sheet from `phigs bake`, Aseprite or TexturePacker as a [`WorldSprite`]. Needs the
/// `sprite_sheets` feature, which is on by default.
///
/// A baked sheet is shown where the model itself would be: with its size, its origin, its depths and the
/// way that the `Transform` turns it. It is left unlit if it has light of its own. A drawn sheet has the
/// scale of the `WorldSprite`, and shows the direction in which each camera draws the entity's forward.
///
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
    #[reflect(default)]
    ignores_pivots: bool,
}

impl Default for BakedSprite {
    fn default() -> Self {
        Self::new(Handle::default())
    }
}

from_asset_path!(BakedSprite, BakedSheet);

impl BakedSprite {
    /// Plays the sheet's first animation over and over, on the game's clock.
    pub fn new(sheet: Handle<BakedSheet>) -> Self {
        Self {
            sheet,
            animation: String::new(),
            speed: 1.0,
            clock: default(),
            ignores_pivots: false,
        }
    }

    /// Starts with this animation.
    pub fn playing(mut self, animation: &str) -> Self {
        self.play(animation);
        self
    }

    /// Uses the pivot of the [`WorldSprite`] in place of those in a drawn sheet's file. TexturePacker puts
    /// them in the middle of each frame unless it is told otherwise.
    pub const fn without_pivots(mut self) -> Self {
        self.ignores_pivots = true;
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
        /// Multiplies the sheet's own rate. The default is 1.
        with_speed, set_speed, speed => speed: f32;
    }
}

pub(crate) fn plugin(app: &mut App) {
    let play = play.run_if(any_with_component::<BakedSprite>).before(AssignSpriteMaterials);
    let server = app.world().resource::<AssetServer>();
    let claims_json = server.mode() == AssetServerMode::Processed
        && matches!(now_or_never(server.get_asset_loader_with_extension("json")), Some(Err(_)));
    let loader = file::Loader { retries: LoadRetries::of(app), claims_json };
    app.register_type::<BakedSprite>()
        .init_asset::<BakedSheet>()
        .register_asset_reflect::<BakedSheet>()
        .register_asset_loader(loader)
        .add_systems(AssignMaterials, play);
}

/// Marks a sprite that has been given `NotShadowCaster`, because its sheet has a shadow in it.
#[derive(Component)]
struct HasBakedShadow;

fn play(
    mut commands: Commands,
    time: Res<Time>,
    sheets: Res<Assets<BakedSheet>>,
    sprites: Query<(
        Entity,
        &mut BakedSprite,
        &mut WorldSprite,
        Has<HasBakedShadow>,
        Has<NotShadowCaster>,
    )>,
    mut events: AnimationEvents,
) {
    for (entity, player, mut sprite, had_shadow, casts_none) in sprites {
        let Some(sheet) = sheets.get(&player.sheet) else { continue };
        match sheet.bake.is_some_and(|bake| bake.has_shadow) {
            true if !had_shadow && !casts_none => {
                commands.entity(entity).try_insert((HasBakedShadow, NotShadowCaster));
            }
            false if had_shadow => {
                _ = commands.entity(entity).try_remove::<(HasBakedShadow, NotShadowCaster)>()
            }
            _ => {}
        }
        let BakedSprite { animation: name, speed, clock, ignores_pivots, .. } = player.into_inner();
        let found = sheet.animation(name);
        if found.is_none() && !name.is_empty() && clock.count == 0 {
            let names: Vec<_> = sheet.animations().take(100).collect();
            warn!("BakedSprite on {entity} has no animation {name:?}; play one of {names:?}");
        }
        let Some(animation) = found.or(sheet.animations.first()) else { continue };
        clock.count = animation.steps.len();
        clock.lengths.clone_from(&animation.seconds);
        clock.set_rate(sheet.bake.map_or(1.0, |bake| bake.rate) * *speed);
        let Some(step) = clock.tick(time.delta_secs(), |event| events.send(entity, event)) else {
            continue;
        };
        let (table, frame) = animation.steps[step];
        let table = &sheet.tables[table];
        let keeps_pivot = sheet.bake.is_none() && (*ignores_pivots || !sheet.has_pivots);
        if (sprite.frame, sprite.keeps_pivot) != (frame, keeps_pivot)
            || !sprite.table.as_ref().is_some_and(|own| Arc::ptr_eq(own, table))
        {
            (sprite.image, sprite.table) = (Handle::default(), Some(table.clone()));
            (sprite.frame, sprite.keeps_pivot) = (frame, keeps_pivot);
            if let Some(bake) = sheet.bake {
                (sprite.pixels_per_unit, sprite.unlit) = (bake.pixels_per_unit, bake.is_lit);
            }
        }
    }
}
