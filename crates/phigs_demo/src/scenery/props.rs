//! The trees, buildings and other props of the example scenes.

use std::collections::HashMap;

use bevy::{
    asset::RenderAssetUsages, ecs::system::SystemParam, mesh::PrimitiveTopology, prelude::*,
    render::render_resource::Face,
};

use super::{GLASS, LEAVES, PLASTER, TIMBER};

/// Spawns simple coloured shapes. Blocks share one mesh, and equal colours one material.
#[derive(SystemParam)]
pub struct Props<'w, 's> {
    /// For whatever else a scene needs.
    pub commands: Commands<'w, 's>,
    /// The app's meshes.
    pub meshes: ResMut<'w, Assets<Mesh>>,
    /// The app's materials.
    pub materials: ResMut<'w, Assets<StandardMaterial>>,
    paints: Local<'s, HashMap<([u8; 4], bool), Handle<StandardMaterial>>>,
    cube: Local<'s, Option<Handle<Mesh>>>,
}

impl Props<'_, '_> {
    /// A matte material.
    fn paint(&mut self, color: Color, double_sided: bool) -> MeshMaterial3d<StandardMaterial> {
        let key = (color.to_srgba().to_u8_array(), double_sided);
        let paint = self.paints.entry(key).or_insert_with(|| {
            self.materials.add(StandardMaterial {
                base_color: color,
                perceptual_roughness: 0.9,
                reflectance: 0.2,
                double_sided,
                cull_mode: (!double_sided).then_some(Face::Back),
                ..default()
            })
        });
        MeshMaterial3d(paint.clone())
    }

    /// The unit cube, stretched between two corners. Spawn it, or use [`block`](Self::block).
    pub fn cuboid(&mut self, a: Vec3, b: Vec3, color: Color) -> impl Bundle + use<> {
        let cube = self.cube.get_or_insert_with(|| self.meshes.add(Cuboid::default())).clone();
        let transform = Transform::from_translation(a.midpoint(b)).with_scale((b - a).abs());
        (Mesh3d(cube), self.paint(color, false), transform)
    }

    /// Spawns a box between two corners.
    pub fn block(&mut self, a: Vec3, b: Vec3, color: Color) -> EntityCommands<'_> {
        let cuboid = self.cuboid(a, b, color);
        self.commands.spawn(cuboid)
    }

    /// Spawns a closed mesh with its origin `at` a point.
    pub fn shape(&mut self, mesh: impl Into<Mesh>, at: Vec3, color: Color) -> EntityCommands<'_> {
        let (mesh, paint) = (Mesh3d(self.meshes.add(mesh)), self.paint(color, false));
        self.commands.spawn((mesh, paint, Transform::from_translation(at)))
    }

    /// Spawns a mesh that shows from both sides.
    pub fn sheet(&mut self, mesh: Mesh, color: Color) -> EntityCommands<'_> {
        let (mesh, paint) = (Mesh3d(self.meshes.add(mesh)), self.paint(color, true));
        self.commands.spawn((mesh, paint))
    }

    /// Spawns afternoon light from the front left, with Bevy's default shadows.
    pub fn sun(&mut self) {
        let color = Color::srgb(1.0, 0.96, 0.88);
        self.commands.spawn((
            DirectionalLight { color, illuminance: 4500.0, shadow_maps_enabled: true, ..default() },
            Transform::from_xyz(-3.0, 6.0, 4.5).looking_at(Vec3::ZERO, Vec3::Y),
        ));
    }

    /// Spawns a fir standing on `foot`.
    pub fn tree(&mut self, foot: Vec3, height: f32) {
        let up = |share: f32| foot + Vec3::Y * height * share;
        let trunk = Cylinder::new(0.05 * height, 0.3 * height);
        self.shape(trunk.mesh().resolution(8), up(0.15), TIMBER);
        for (radius, middle) in [(0.28, 0.45), (0.2, 0.75)] {
            let boughs = Cone { radius: radius * height, height: 0.5 * height };
            self.shape(boughs.mesh().resolution(16), up(middle), LEAVES);
        }
    }

    /// Spawns a roof on the box between two corners, with its gable towards +Z, and returns its root.
    pub fn gabled_roof(&mut self, min: Vec3, max: Vec3, color: Color) -> Entity {
        let root = self.commands.spawn((Transform::default(), Visibility::default())).id();
        let (size, eaves) = (max - min, min.midpoint(max).with_y(max.y));
        let (half, rise) = (size.x / 2.0, size.x * 0.38);
        let gable = Triangle2d::new(vec2(-half, 0.0), vec2(half, 0.0), vec2(0.0, rise));
        self.shape(Extrusion::new(gable, size.z), eaves, PLASTER).insert(ChildOf(root));
        for side in [-1.0, 1.0] {
            let slope = vec2(side * half, -rise);
            let slab = Cuboid::new(slope.length() + 0.2, 0.1, size.z + 0.3);
            let center = eaves + vec3(side * (half / 2.0 + 0.07), rise / 2.0, 0.0);
            let turn = Quat::from_rotation_z((slope.y / slope.x).atan());
            self.shape(Mesh::from(slab).rotated_by(turn), center, color).insert(ChildOf(root));
        }
        root
    }

    /// Spawns a cottage whose walls fill the box between two corners. Its gable and door face +Z.
    pub fn cottage(&mut self, min: Vec3, max: Vec3, roof: Color) {
        self.block(min, max, PLASTER);
        self.gabled_roof(min, max, roof);
        let (size, middle) = (max - min, min.midpoint(max));
        let half = size.x / 2.0;
        let mut pane = |center: Vec3, half: Vec3, color: Color| {
            self.block(center - half, center + half, color);
        };
        let sill = min.y + size.y * 0.58;
        let door = vec3(0.25, size.y * 0.36, 0.03);
        pane(vec3(middle.x - half * 0.4, min.y + door.y, max.z), door, TIMBER);
        pane(vec3(middle.x + half * 0.45, sill, max.z), vec3(0.22, 0.22, 0.03), GLASS);
        for z in [middle.z - size.z / 4.0, middle.z + size.z / 4.0] {
            pane(vec3(middle.x, sill, z), vec3(half + 0.03, 0.22, 0.22), GLASS);
        }
    }
}

/// A flat-shaded mesh of convex polygons, each wound anticlockwise.
pub fn polygons(faces: &[&[Vec3]]) -> Mesh {
    let corners: Vec<Vec3> = faces
        .iter()
        .flat_map(|face| face[1..].windows(2).flat_map(|edge| [face[0], edge[0], edge[1]]))
        .collect();
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, corners)
        .with_computed_flat_normals()
}
