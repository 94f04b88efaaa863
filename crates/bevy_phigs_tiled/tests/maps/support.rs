//! An app whose assets are in a folder of its own.

use std::{fs, thread, time::Duration};

use bevy::{asset::AssetLoadFailedEvent, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapFile, MapGrid, MapLoaded, MapObject, PhigsTiledPlugin, TiledMap};
use tempfile::TempDir;

pub const ORTHOGONAL: &str = r#"orientation="orthogonal" tilewidth="16" tileheight="16""#;
pub const ISOMETRIC: &str = r#"orientation="isometric" tilewidth="32" tileheight="16""#;

/// Four opaque tiles, of which the second is a door.
pub const TILESET: &str = r#"<tileset name="blocks" tilewidth="16" tileheight="16">
    <image source="../art/blocks.png"/>
    <tile id="1" type="door"><properties><property name="locked" value="true"/></properties></tile>
    </tileset>"#;

/// A map of 3 by 2 cells, with [`TILESET`].
pub fn map(attributes: &str, body: &str) -> String {
    format!(
        r#"<map {attributes} width="3" height="2"><tileset firstgid="1" source="../sets/blocks.tsx"/>{body}</map>"#
    )
}

pub fn layer(name: &str, tiles: &str) -> String {
    format!(
        r#"<layer name="{name}" width="3" height="2"><data encoding="csv">{tiles}</data></layer>"#
    )
}

pub fn png(size: UVec2) -> Vec<u8> {
    let picture = image::RgbaImage::from_pixel(size.x, size.y, image::Rgba([200, 100, 0, 255]));
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

pub fn with_properties(layer: String, properties: &[(&str, &str)]) -> String {
    let all = properties
        .iter()
        .map(|(name, value)| format!(r#"<property name="{name}" value="{value}"/>"#));
    layer.replace("<data", &format!("<properties>{}</properties><data", String::from_iter(all)))
}

pub struct MapTest {
    pub app: App,
    folder: TempDir,
    pub map: Entity,
}

impl MapTest {
    pub fn new() -> Self {
        Self::watching(false)
    }

    /// With `is_watching`, it looks for the files that a map lacked.
    pub fn watching(is_watching: bool) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for name in ["art", "maps", "sets"] {
            fs::create_dir(folder.path().join(name)).unwrap();
        }
        let picture = image::RgbaImage::from_pixel(32, 32, image::Rgba([200, 100, 0, 255]));
        picture.save(folder.path().join("art/blocks.png")).unwrap();
        let (file_path, watch_for_changes_override) =
            (folder.path().display().to_string(), Some(is_watching));
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins,
            TransformPlugin,
            AssetPlugin { file_path, watch_for_changes_override, ..default() },
        ))
        .add_plugins((PhigsPlugin, PhigsTiledPlugin))
        .finish();
        let test = Self { app, folder, map: Entity::PLACEHOLDER };
        test.write("sets/blocks.tsx", TILESET);
        test
    }

    pub fn with(text: &str) -> Self {
        let mut test = Self::new();
        test.save(text).unwrap();
        test
    }

    /// The file appears whole, so a loader that is looking for it never reads a part of it.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let unfinished = self.folder.path().join("unfinished");
        fs::write(&unfinished, bytes).unwrap();
        fs::rename(unfinished, self.folder.path().join(name)).unwrap();
    }

    /// Writes the map's file, and spawns the map or loads it again.
    pub fn save(&mut self, bytes: impl AsRef<[u8]>) -> Result<MapLoaded, String> {
        self.write("maps/map.tmx", bytes);
        let world = self.app.world_mut();
        let assets = world.resource::<AssetServer>().clone();
        match world.get_entity(self.map).is_ok() {
            true => assets.reload("maps/map.tmx"),
            false => self.map = world.spawn(TiledMap::new(assets.load("maps/map.tmx"))).id(),
        }
        self.wait()
    }

    /// Writes the map's file, loads it again, and runs frames until `outcome` gives something.
    pub fn reload_until<T>(
        &mut self,
        text: String,
        outcome: impl Fn(&mut World) -> Option<T>,
    ) -> T {
        self.write("maps/map.tmx", text);
        self.app.world().resource::<AssetServer>().reload("maps/map.tmx");
        let found = (0..10_000).find_map(|_| {
            thread::sleep(Duration::from_millis(2));
            self.app.update();
            outcome(self.app.world_mut())
        });
        found.expect("the reload never had that outcome")
    }

    pub fn wait(&mut self) -> Result<MapLoaded, String> {
        let outcome = (0..10_000).find_map(|_| {
            thread::sleep(Duration::from_millis(2));
            self.app.update();
            let world = self.app.world_mut();
            let failure =
                world.resource_mut::<Messages<AssetLoadFailedEvent<MapFile>>>().drain().last();
            let loaded = world.resource_mut::<Messages<MapLoaded>>().drain().next();
            loaded.map(Ok).or(failure
                .map(|failure| Err(failure.error.to_string().lines().next().unwrap().into())))
        });
        outcome.expect("the map neither loaded nor failed")
    }

    pub fn tiled(&mut self) -> Mut<'_, TiledMap> {
        self.app.world_mut().get_mut(self.map).unwrap()
    }

    pub fn grid(&self) -> MapGrid {
        self.app.world().get::<MapGrid>(self.map).unwrap().clone()
    }

    /// The ID of the tile in each of the six cells of a layer, or −1.
    pub fn ids(&mut self, layer: &str) -> [i64; 6] {
        let id =
            |i| self.tiled().tile(layer, ivec2(i % 3, i / 3)).map_or(-1, |tile| tile.id().into());
        [0, 1, 2, 3, 4, 5].map(id)
    }

    pub fn object(&mut self, name: &str) -> Option<(Entity, MapObject, GlobalTransform)> {
        let mut objects =
            self.app.world_mut().query::<(Entity, &MapObject, &GlobalTransform, &Name)>();
        let found = objects.iter(self.app.world()).find(|(.., own)| own.as_str() == name);
        found.map(|(entity, object, pose, _)| (entity, object.clone(), *pose))
    }

    /// The corners of the box round the vertices of every mesh under an entity.
    pub fn bounds(&mut self, root: Entity) -> Option<[Vec3; 2]> {
        let world = self.app.world();
        let own =
            world.get::<Mesh3d>(root).and_then(|mesh| world.resource::<Assets<Mesh>>().get(mesh));
        let own = own.into_iter().flat_map(|mesh| {
            mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap()
        });
        let mut points: Vec<_> = own
            .map(|&at| world.get::<GlobalTransform>(root).unwrap().transform_point(at.into()))
            .collect();
        for child in world.get::<Children>(root).map(|all| all.to_vec()).unwrap_or_default() {
            points.extend(self.bounds(child).into_iter().flatten());
        }
        points.into_iter().map(|at| [at; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }
}
