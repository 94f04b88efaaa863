//! Support for Bevy's `bsn!` scenes.

use std::marker::PhantomData;

use bevy::{
    asset::{AssetPath, HandleTemplate},
    ecs::template::{EntityTemplate, FnTemplate, TemplateContext, template},
    prelude::*,
};

/// In `bsn!`, builds a component from an entity that the scene names.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::{prelude::*, with_entity};
/// fn level() -> impl SceneList {
///     bsn_list![
///         (#Hero Transform),
///         (
///             PhigsCamera::new(ViewSpec::cabinet())
///             with_entity(#Hero, |hero| Follow::new(hero).with_damping(0.2))
///         ),
///     ]
/// }
/// ```
pub fn with_entity<C: Component>(
    entity: EntityTemplate,
    build: impl Fn(Entity) -> C + Clone,
) -> FnTemplate<impl Fn(&mut TemplateContext) -> Result<C> + Clone, C> {
    template(move |context| Ok(build(entity.build_template(context)?)))
}

/// In `bsn!`, builds a component from an asset's path, with any of its settings.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::{prelude::*, with_asset};
/// fn tree() -> impl Scene {
///     bsn! { with_asset("tree.png", |image| WorldSprite::new(image).with_pixels_per_unit(32.0)) }
/// }
/// ```
pub fn with_asset<A: Asset, C: Component>(
    path: impl Into<AssetPath<'static>>,
    build: impl Fn(Handle<A>) -> C + Clone,
) -> FnTemplate<impl Fn(&mut TemplateContext) -> Result<C> + Clone, C> {
    let path = path.into();
    template(move |context| Ok(build(HandleTemplate::Path(path.clone()).build_template(context)?)))
}

/// What a component that is made from one asset is in `bsn!`, where a path can stand for the handle, as in
/// `WorldSprite::new("tree.png")`.
pub struct AssetTemplate<C, A: Asset>(HandleTemplate<A>, PhantomData<fn() -> C>);

impl<C, A: Asset> AssetTemplate<C, A> {
    /// Takes an asset's path or its handle.
    #[must_use]
    pub fn new(asset: impl Into<HandleTemplate<A>>) -> Self {
        Self(asset.into(), PhantomData)
    }
}

impl<C, A: Asset> Default for AssetTemplate<C, A> {
    fn default() -> Self {
        Self::new(HandleTemplate::default())
    }
}

impl<C: From<Handle<A>>, A: Asset> Template for AssetTemplate<C, A> {
    type Output = C;

    fn build_template(&self, context: &mut TemplateContext) -> Result<C> {
        self.0.build_template(context).map(C::from)
    }

    fn clone_template(&self) -> Self {
        Self::new(self.0.clone_template())
    }
}

/// Lets `bsn!` make a component from the path of the asset that its `new` takes.
macro_rules! from_asset_path {
    ($component:ty, $asset:ty) => {
        impl From<Handle<$asset>> for $component {
            fn from(asset: Handle<$asset>) -> Self {
                Self::new(asset)
            }
        }

        // This is how Bevy keeps a type out of its blanket templates, which could take no path.
        impl Unpin for $component where for<'a> [()]: bevy::ecs::template::SpecializeFromTemplate {}

        impl FromTemplate for $component {
            type Template = $crate::AssetTemplate<Self, $asset>;
        }
    };
}
pub(crate) use from_asset_path;
