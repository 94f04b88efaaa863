//! View files as Bevy assets.

use bevy::{
    asset::{AssetLoader, AsyncReadExt, LoadContext, io::Reader},
    prelude::*,
};
use phigs_view::{
    ViewSpec,
    view_file::{MAX_BYTES, ViewFileError, parse},
};

use crate::template::from_asset_path;
use crate::{
    camera::{PhigsCamera, sets::PhigsSystems},
    plugin_order::{has_assets, install_when},
};

/// A loaded `.view.ron` file.
#[derive(Asset, Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::view_file::asset"]
pub struct ViewAsset(ViewSpec);

impl ViewAsset {
    /// The file's view, which is valid.
    pub const fn view(&self) -> ViewSpec {
        self.0
    }
}

/// Gives a camera or a [`Shot`](crate::Shot) the view in a `.view.ron` asset: once it has loaded, and again whenever Bevy's
/// `file_watcher` feature sees it change. In between, rigs and the game may move it.
///
/// If the file has a mistake, Bevy logs it and the camera keeps the view that it had.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(ViewFile::new(assets.load("views/cabinet.view.ron")));
/// }
///
/// fn camera() -> impl Scene {
///     bsn! { ViewFile::new("views/cabinet.view.ron") }
/// }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
#[type_path = "bevy_phigs::view_file::asset"]
pub struct ViewFile(
    Handle<ViewAsset>,
    /// The view that it last gave. A camera that was saved later has moved on from there, and must
    /// not be given it again when it is loaded.
    #[reflect(default)]
    Option<ViewSpec>,
);

/// Two are equal if they show the same asset.
impl PartialEq for ViewFile {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

from_asset_path!(ViewFile, ViewAsset);

impl ViewFile {
    /// Shows this asset.
    #[must_use]
    pub const fn new(handle: Handle<ViewAsset>) -> Self {
        Self(handle, None)
    }

    /// The asset, such as for asking the `AssetServer` whether it failed.
    #[must_use]
    pub const fn handle(&self) -> &Handle<ViewAsset> {
        &self.0
    }
}

#[derive(Default, TypePath)]
#[type_path = "bevy_phigs::view_file::asset"]
struct ViewLoader;

impl AssetLoader for ViewLoader {
    type Asset = ViewAsset;
    type Settings = ();
    type Error = ViewFileError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<ViewAsset, ViewFileError> {
        let mut bytes = Vec::new();
        let read = reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).await;
        let view = read.map_err(ViewFileError::from).and_then(|_| parse(&bytes));
        view.map(ViewAsset).map_err(|error| error.in_file(context.path().path()))
    }

    fn extensions(&self) -> &[&str] {
        &["view.ron"]
    }
}

pub(crate) fn plugin(app: &mut App) {
    install_when(app, has_assets, register);
}

fn register(app: &mut App) {
    // It must not wait for `AssetEventSystems`. That would put all of Bevy's transform
    // propagation after those, and parts of Bevy need it the other way round.
    let apply = apply.after(PhigsSystems::Carry).before(PhigsSystems::Rigs);
    app.register_type::<ViewFile>()
        .init_asset::<ViewAsset>()
        .register_asset_reflect::<ViewAsset>()
        .init_asset_loader::<ViewLoader>()
        .add_systems(PostUpdate, apply.run_if(any_with_component::<ViewFile>));
}

fn apply(
    mut events: MessageReader<AssetEvent<ViewAsset>>,
    assets: Res<Assets<ViewAsset>>,
    mut files: Query<(Entity, &mut ViewFile, Option<&mut PhigsCamera>)>,
    #[cfg(feature = "rigs")] mut shots: Query<&mut crate::rigs::shots::Shot>,
    mut just_given: Local<Vec<Entity>>,
) {
    let events: Vec<_> = events.read().collect();
    // The news of a change may come a frame after the change itself.
    let answered = std::mem::take(&mut *just_given);
    for (entity, mut file, camera) in &mut files {
        let Some(&ViewAsset(view)) = assets.get(&file.0) else { continue };
        let is_saved = events.iter().any(|event| event.is_modified(&file.0));
        if file.1 != Some(view) || is_saved && !answered.contains(&entity) {
            just_given.extend((!is_saved).then_some(entity));
            file.1 = Some(view);
            camera.into_iter().for_each(|mut camera| camera.set_view(view));
            #[cfg(feature = "rigs")]
            shots.get_mut(entity).into_iter().for_each(|mut shot| shot.set_view(view));
        }
    }
}
