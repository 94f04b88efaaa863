//! View files as Bevy assets.

use bevy::{
    asset::{AssetEventSystems, AssetLoader, AsyncReadExt, LoadContext, io::Reader},
    prelude::*,
};
use phigs_view::ViewSpec;

use super::{MAX_BYTES, ViewFileError, parse};
use crate::{PhigsCamera, PhigsSystems};

/// A loaded `.view.ron` file.
#[derive(Asset, Clone, Copy, Debug, PartialEq, Reflect)]
pub struct ViewAsset(ViewSpec);

impl ViewAsset {
    /// The file's view, which is valid.
    pub const fn view(&self) -> ViewSpec {
        self.0
    }
}

/// Gives a camera the view in a `.view.ron` asset: once it has loaded, and again whenever Bevy's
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
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
pub struct ViewFile(Handle<ViewAsset>);

impl ViewFile {
    /// Shows this asset.
    #[must_use]
    pub const fn new(handle: Handle<ViewAsset>) -> Self {
        Self(handle)
    }

    /// The asset, such as for asking the `AssetServer` whether it failed.
    #[must_use]
    pub const fn handle(&self) -> &Handle<ViewAsset> {
        &self.0
    }
}

#[derive(Default, TypePath)]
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
        let view = read.map_err(ViewFileError::new).and_then(|_| parse(&bytes));
        view.map(ViewAsset).map_err(|error| error.in_file(context.path().path()))
    }

    fn extensions(&self) -> &[&str] {
        &["view.ron"]
    }
}

/// Does nothing until the app has an `AssetServer`, or if it has been done.
pub(crate) fn register(app: &mut App) {
    let world = app.world();
    if world.contains_resource::<AssetServer>() && !world.contains_resource::<Assets<ViewAsset>>() {
        let apply =
            apply.after(AssetEventSystems).after(PhigsSystems::Carry).before(PhigsSystems::Rigs);
        app.register_type::<ViewFile>()
            .init_asset::<ViewAsset>()
            .init_asset_loader::<ViewLoader>()
            .add_systems(PostUpdate, apply.run_if(any_with_component::<ViewFile>));
    }
}

fn apply(
    mut events: MessageReader<AssetEvent<ViewAsset>>,
    assets: Res<Assets<ViewAsset>>,
    mut cameras: Query<(Ref<ViewFile>, &mut PhigsCamera)>,
) {
    let events: Vec<_> = events.read().collect();
    for (file, mut camera) in &mut cameras {
        let is_new =
            events.iter().any(|event| event.is_added(&file.0) || event.is_modified(&file.0));
        if let Some(asset) = assets.get(&file.0).filter(|_| is_new || file.is_changed()) {
            camera.set_view(asset.0);
        }
    }
}
