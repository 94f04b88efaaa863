//! Showing Bevy's own `Sprite` in the 3D world, by keeping a `WorldSprite` like it.

use std::any::TypeId;

use bevy::{
    camera::visibility::{VisibilityClass, VisibilitySystems},
    prelude::*,
    sprite::Anchor,
};

use super::{AssignSpriteMaterials, WorldSprite, render::instances::WriteInstances};
use crate::{materials::AssignMaterials, version::OnRemove, warnings::Warnings};

/// No texture is larger than this many texels.
const MAX_TEXEL: f32 = 65_536.0;

/// Shows the entity's `Sprite` in the 3D world, as a [`WorldSprite`], and no longer under a 2D camera.
///
/// The `WorldSprite` follows the image, the atlas and its index, the rectangle, the flips, the colour, the size and the
/// `Anchor`. So whatever animates a `Sprite` goes on working. Its other settings are yours: add a `WorldSprite` that has
/// them.
///
/// What is below the anchor lies on the ground, so give a figure `Anchor::BOTTOM_CENTER`.
///
/// ```
/// # use bevy::{prelude::*, sprite::Anchor};
/// # use bevy_phigs::prelude::*;
/// fn spawn_hero(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((
///         Sprite::from_image(assets.load("hero.png")),
///         Anchor::BOTTOM_CENTER,
///         SpriteInWorld,
///         WorldSprite::default().with_pixels_per_unit(32.0),
///     ));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(Sprite, WorldSprite)]
#[type_path = "bevy_phigs"]
pub struct SpriteInWorld;

pub(super) fn plugin(app: &mut App) {
    let follow = follow.run_if(any_with_component::<SpriteInWorld>);
    let hide = hide_from_2d.run_if(any_with_component::<SpriteInWorld>);
    let follow_late = follow_late.run_if(any_with_component::<SpriteInWorld>);
    app.register_type::<SpriteInWorld>()
        .add_systems(AssignMaterials, follow.before(AssignSpriteMaterials))
        .add_systems(PostUpdate, hide.before(VisibilitySystems::CheckVisibility))
        .add_systems(
            PostUpdate,
            follow_late.after(VisibilitySystems::CheckVisibility).before(WriteInstances),
        )
        .add_observer(return_to_2d);
}

type Edited = Or<(Changed<Sprite>, Changed<Anchor>, Changed<WorldSprite>, Added<SpriteInWorld>)>;

fn follow(
    sprites: Query<(Entity, &Sprite, &Anchor, &mut WorldSprite), (With<SpriteInWorld>, Edited)>,
    warnings: Warnings,
) {
    for (entity, sprite, anchor, mut own) in sprites {
        if sprite.image_mode != SpriteImageMode::Auto {
            let problem =
                "stretches its image, and ignores its `SpriteImageMode`; set that to `Auto`";
            warnings.warn("SpriteInWorld", entity, problem);
        }
        // Some crates write to every `Sprite` in every frame, and most of those writes change nothing.
        if copy(sprite, *anchor, own.bypass_change_detection()) {
            own.set_changed();
        }
    }
}

/// Takes the changes that are made in `PostUpdate`, as those of bevy_aseprite_ultra are. A sprite has its material by then,
/// so one that needs another waits for the next frame.
fn follow_late(
    sprites: Query<(&Sprite, &Anchor, &mut WorldSprite), (With<SpriteInWorld>, Changed<Sprite>)>,
) {
    for (sprite, anchor, mut own) in sprites {
        let keeps_material = own.image == sprite.image
            && own.layout.as_ref() == sprite.texture_atlas.as_ref().map(|it| &it.layout)
            && (own.crop.is_some(), own.size.is_some())
                == (sprite.rect.is_some(), sprite.custom_size.is_some());
        if keeps_material && copy(sprite, *anchor, own.bypass_change_detection()) {
            own.set_changed();
        }
    }
}

/// Returns whether anything has changed.
fn copy(sprite: &Sprite, anchor: Anchor, own: &mut WorldSprite) -> bool {
    fn set<T: Clone + PartialEq>(own: &mut T, new: &T) -> bool {
        (own != new).then(|| own.clone_from(new)).is_some()
    }

    let atlas = sprite.texture_atlas.as_ref();
    let has_new_layout = own.layout.as_ref() != atlas.map(|it| &it.layout);
    if has_new_layout {
        own.layout = atlas.map(|it| it.layout.clone());
    }
    let texel = |at: Vec2| at.clamp(Vec2::ZERO, Vec2::splat(MAX_TEXEL)).round().as_uvec2();
    let crop = sprite.rect.map(|it| URect::from_corners(texel(it.min), texel(it.max)));
    let is_empty = crop.is_some_and(|it| it.is_empty())
        || sprite.custom_size.is_some_and(|it| !(it.x.is_normal() && it.y.is_normal()));
    // A negative size mirrors a `Sprite` about its anchor, and a flip mirrors it in its place.
    let is_negative = sprite.custom_size.unwrap_or_default().cmplt(Vec2::ZERO);
    let pivot = Vec2::select(BVec2::new(sprite.flip_x, is_negative.y), -anchor.0, anchor.0) + 0.5;
    [
        has_new_layout,
        set(&mut own.image, &sprite.image),
        set(&mut own.frame, &if is_empty { usize::MAX } else { atlas.map_or(0, |it| it.index) }),
        set(&mut own.crop, &crop),
        set(&mut own.size, &sprite.custom_size.filter(|_| !is_empty).map(Vec2::abs)),
        set(&mut own.pivot, &pivot),
        set(&mut own.flip_x, &(sprite.flip_x != is_negative.x)),
        set(&mut own.flip_y, &(sprite.flip_y != is_negative.y)),
        set(&mut own.color, &sprite.color),
        set(&mut own.blending, &true),
    ]
    .contains(&true)
}

/// The classes by which a 2D camera finds a sprite. Bevy 0.20 draws one as a `Mesh2d`.
fn classes_2d(has_mesh: bool) -> impl Iterator<Item = TypeId> {
    [TypeId::of::<Sprite>()].into_iter().chain(has_mesh.then(TypeId::of::<Mesh2d>))
}

fn hide_from_2d(
    sprites: Query<
        &mut VisibilityClass,
        (With<SpriteInWorld>, Or<(Changed<VisibilityClass>, Added<SpriteInWorld>)>),
    >,
) {
    for mut classes in sprites {
        classes.retain(|class| classes_2d(true).all(|it| it != *class));
    }
}

fn return_to_2d(remove: OnRemove<SpriteInWorld>, mut commands: Commands) {
    commands.entity(remove.entity).queue_silenced(|mut entity: EntityWorldMut| {
        if entity.contains::<SpriteInWorld>() {
            return;
        }
        let (is_sprite, has_mesh) = (entity.contains::<Sprite>(), entity.contains::<Mesh2d>());
        if let Some(mut classes) =
            entity.remove::<WorldSprite>().get_mut::<VisibilityClass>().filter(|_| is_sprite)
        {
            classes.retain(|class| classes_2d(true).all(|it| it != *class));
            classes.extend(classes_2d(has_mesh));
        }
    });
}
