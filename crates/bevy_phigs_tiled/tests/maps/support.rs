//! An app whose assets are in a folder of its own.

use std::{fs, thread, time::Duration};

use bevy::{
    asset::AssetLoadFailedEvent,
    image::{CompressedImageFormats, ImageLoader},
    prelude::*,
    scene::ScenePlugin,
    world_serialization::serde::WorldDeserializer,
};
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
        .add_plugins((ScenePlugin, PhigsPlugin, PhigsTiledPlugin))
        .register_asset_reflect::<Image>()
        .register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE))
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
        self.open("maps/map.tmx", bytes)
    }

    /// The same for any path, which may have a label.
    pub fn open(&mut self, path: &str, bytes: impl AsRef<[u8]>) -> Result<MapLoaded, String> {
        self.write(path.split('#').next().unwrap(), bytes);
        let world = self.app.world_mut();
        let assets = world.resource::<AssetServer>().clone();
        match world.get_entity(self.map).is_ok() {
            true => assets.reload(path.to_owned()),
            false => self.map = world.spawn(TiledMap::new(assets.load(path.to_owned()))).id(),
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
        self.run_until(outcome)
    }

    /// Writes a file, and checks that loading it again fails with the file, this cause and a cure.
    pub fn assert_refuses(&mut self, path: &str, text: impl AsRef<[u8]>, cause: &str) {
        self.write(path, text);
        self.app.world().resource::<AssetServer>().reload(path.to_owned());
        let error = self.run_until(|world| {
            let mut failures = world.resource_mut::<Messages<AssetLoadFailedEvent<MapFile>>>();
            // Bevy tries a failed reload twice, so an earlier file's error may come too.
            let errors = failures.drain().map(|it| it.error.to_string());
            errors.inspect(|error| println!("{error:.300}")).find(|error| error.contains(cause))
        });
        assert!(error.contains(path) && error.contains("; "), "{error}");
    }

    pub fn run_until<T>(&mut self, outcome: impl Fn(&mut World) -> Option<T>) -> T {
        let found = (0..10_000).find_map(|_| {
            thread::sleep(Duration::from_millis(2));
            self.app.update();
            outcome(self.app.world_mut())
        });
        found.expect("the reload never had that outcome")
    }

    /// Replaces the map with one from a saved scene, whose text goes through `edit`.
    pub fn save_and_load(&mut self, edit: impl Fn(String) -> String) {
        let (registry, mut assets) = (
            self.app.world().resource::<AppTypeRegistry>().clone(),
            self.app.world().resource::<AssetServer>().clone(),
        );
        let (type_registry, world) = (&registry.read(), self.app.world_mut());
        let scene = DynamicWorldBuilder::from_world(world, type_registry)
            .deny_all()
            .allow_component::<TiledMap>();
        let saved = scene.extract_entity(self.map).build().serialize(type_registry).unwrap();
        let saved = edit(saved);
        world.despawn(self.map);
        let reader = WorldDeserializer { type_registry, load_from_path: &mut assets };
        let mut entities = default();
        ron::Options::default()
            .from_str_seed(&saved, reader)
            .unwrap()
            .write_to_world(world, &mut entities)
            .unwrap();
        self.map = entities[&self.map];
        self.wait().unwrap();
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
