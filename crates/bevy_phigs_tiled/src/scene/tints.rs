//! Drawing a map's [`CellTints`].

use bevy::{light::NotShadowCaster, prelude::*};

use super::parts::{MapPart, Spawner, set_unlit};
use crate::{grid::MapGrid, tints::CellTints};

/// The entity that draws a map's tints.
#[derive(Component)]
pub(super) struct TintMesh(Entity);

pub(super) fn draw(
    mut spawner: Spawner,
    maps: Query<(Entity, Ref<MapGrid>, Option<Ref<CellTints>>, Option<&TintMesh>)>,
    parts: Query<(), With<MapPart>>,
) {
    for (map, grid, tints, old) in &maps {
        let old = old.map(|it| it.0).filter(|&it| parts.contains(it));
        let Some(tints) = tints.filter(|it| !it.is_empty()) else {
            old.into_iter().for_each(|it| spawner.despawn(it));
            continue;
        };
        if old.is_some() && !tints.is_changed() && !grid.is_changed() {
            continue;
        }
        let mesh = Mesh3d(spawner.meshes.add(tints.mesh(&grid.terrain)));
        if let Some(old) = old {
            spawner.commands.entity(old).try_insert(mesh);
            continue;
        }
        let mut material = StandardMaterial { alpha_mode: AlphaMode::Blend, ..default() };
        set_unlit(&mut material, true);
        let material = MeshMaterial3d(spawner.solid_materials.add(material));
        let part = (MapPart, Name::new("Tints"), mesh, material, NotShadowCaster, ChildOf(map));
        let part = spawner.commands.spawn(part).id();
        spawner.commands.entity(map).try_insert(TintMesh(part));
    }
}
