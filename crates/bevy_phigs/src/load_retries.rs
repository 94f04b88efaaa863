//! Loading an asset again when a file that it lacked appears, or when one that failed it changes. Bevy watches
//! only the files that a load has read, and only if that load succeeded.

use std::{
    hash::BuildHasher,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use bevy::{
    asset::{AssetPath, AssetServerMode, LoadContext, ReadAssetBytesError},
    platform::{collections::HashMap, hash::FixedHasher, time::Instant},
    prelude::*,
    tasks::IoTaskPool,
};

/// How often the files are looked at.
const INTERVAL: Duration = Duration::from_millis(500);

/// The files that one load has asked for, each with the hash of its bytes if it could be read.
#[derive(Clone, Debug, Default)]
pub struct FilesRead(Vec<(AssetPath<'static>, Option<u64>)>);

impl FilesRead {
    /// Reads a file for a loader, and notes what it held.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub async fn read(
        &mut self,
        path: AssetPath<'static>,
        context: &mut LoadContext<'_>,
    ) -> Result<Vec<u8>, ReadAssetBytesError> {
        let bytes = context.read_asset_bytes(path.clone()).await;
        self.0.push((path, bytes.as_ref().ok().map(|bytes| FixedHasher.hash_one(bytes))));
        bytes
    }

    async fn have_changed(&self, server: &AssetServer) -> bool {
        for (path, hash) in &self.0 {
            let read = async {
                let source = server.get_source(path.source()).ok()?;
                let files = match server.mode() {
                    AssetServerMode::Unprocessed => source.reader(),
                    AssetServerMode::Processed => source.processed_reader().ok()?,
                };
                let mut bytes = Vec::new();
                files.read(path.path()).await.ok()?.read_to_end(&mut bytes).await.ok()?;
                Some(FixedHasher.hash_one(&bytes))
            };
            if read.await != *hash {
                return true;
            }
        }
        false
    }
}

/// The files that each asset is waiting for. A loader keeps a clone.
#[derive(Resource, Clone, Debug, Default)]
pub struct LoadRetries(Arc<Mutex<HashMap<AssetPath<'static>, FilesRead>>>);

impl LoadRetries {
    /// The app's list. It is checked only if the app watches its assets for changes.
    pub fn of(app: &mut App) -> Self {
        let is_watching = app.world().get_resource().is_some_and(AssetServer::watching_for_changes);
        if is_watching && !app.world().contains_resource::<Self>() {
            app.add_systems(Last, retry);
        }
        app.world_mut().get_resource_or_init::<Self>().clone()
    }

    /// Notes how a load has ended.
    pub fn note(&self, asset: &AssetPath<'static>, mut files: FilesRead, has_failed: bool) {
        files.0.retain(|(_, hash)| has_failed || hash.is_none());
        match files.0.is_empty() {
            true => self.waiting().remove(asset),
            false => self.waiting().insert(asset.clone(), files),
        };
    }

    fn waiting(&self) -> MutexGuard<'_, HashMap<AssetPath<'static>, FilesRead>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn retry(retries: Res<LoadRetries>, server: Res<AssetServer>, mut last: Local<Option<Instant>>) {
    if last.is_some_and(|last| last.elapsed() < INTERVAL) {
        return;
    }
    *last = Some(Instant::now());
    let mut waiting = retries.waiting();
    // An asset is off the list while its files are being read, so a slow disk is never read twice at once.
    let due: Vec<_> =
        waiting.drain().filter(|(asset, _)| server.get_path_id(asset).is_some()).collect();
    drop(waiting);
    for (asset, files) in due {
        let (retries, server) = (retries.clone(), server.clone());
        let check = async move {
            match files.have_changed(&server).await {
                true => server.reload(asset),
                false => _ = retries.waiting().entry(asset).or_insert(files),
            }
        };
        IoTaskPool::get().spawn(check).detach();
    }
}
