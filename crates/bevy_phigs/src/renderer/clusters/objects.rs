//! The lights, probes and decals that go into clusters, chosen as Bevy chooses them.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::system::SystemParam,
    light::{
        ClusteredDecal, RectLight, VolumetricLight,
        cluster::{GlobalClusterSettings, ObjectsInClusterCpu},
    },
    prelude::*,
};

use crate::version::ADD_RECT_LIGHT;

/// The kinds of object, in the order in which a cluster must list them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Point,
    Spot,
    Rect,
    ReflectionProbe,
    IrradianceVolume,
    Decal,
}

/// A light, a probe or a decal, with the sphere that it affects.
pub(super) struct Clusterable {
    entity: Entity,
    kind: Kind,
    /// Where the device has room for only so many objects, those with the lowest rank are kept.
    rank: [bool; 2],
    /// Decals are laid over each other in this order.
    order: usize,
    pub center: Vec3,
    pub radius: f32,
    /// A spot light's axis, and the cosine and sine of its outer angle.
    pub cone: Option<(Vec3, Vec2)>,
    pub layers: RenderLayers,
}

impl Clusterable {
    pub fn add_to(&self, cell: &mut ObjectsInClusterCpu) {
        match self.kind {
            Kind::Point => cell.add_point_light(self.entity),
            Kind::Spot => cell.add_spot_light(self.entity),
            Kind::Rect => ADD_RECT_LIGHT.into_iter().for_each(|add| add(cell, self.entity)),
            Kind::ReflectionProbe => cell.add_reflection_probe(self.entity),
            Kind::IrradianceVolume => cell.add_irradiance_volume(self.entity),
            Kind::Decal => cell.add_decal(self.entity),
        }
    }
}

type IsClusterable = Or<(
    With<PointLight>,
    With<SpotLight>,
    With<RectLight>,
    With<LightProbe>,
    With<ClusteredDecal>,
)>;

pub(super) fn any(objects: Query<(), IsClusterable>) -> bool {
    !objects.is_empty()
}

/// Everything in the world that Bevy puts into clusters.
#[derive(SystemParam)]
pub(super) struct Clusterables<'w, 's> {
    points: Query<'w, 's, (Entity, &'static PointLight)>,
    spots: Query<'w, 's, (Entity, &'static SpotLight, &'static GlobalTransform)>,
    rects: Query<'w, 's, (Entity, &'static RectLight)>,
    probes: Query<
        'w,
        's,
        (Entity, &'static GlobalTransform, Has<EnvironmentMapLight>),
        With<LightProbe>,
    >,
    decals: Query<'w, 's, (Entity, &'static GlobalTransform), With<ClusteredDecal>>,
    common: Query<
        'w,
        's,
        (
            &'static GlobalTransform,
            &'static ViewVisibility,
            Option<&'static RenderLayers>,
            Has<VolumetricLight>,
        ),
    >,
}

impl Clusterables<'_, '_> {
    /// Replaces `objects` with the visible ones.
    pub fn gather(&self, settings: &GlobalClusterSettings, objects: &mut Vec<Clusterable>) {
        objects.clear();
        let mut add = |entity, kind, radius, casts_shadows: bool, cone| {
            let Ok((pose, visible, layers, volumetric)) = self.common.get(entity) else { return };
            if visible.get() {
                let layers = layers.filter(|_| kind <= Kind::Rect).unwrap_or_default().clone();
                let (rank, order) = ([!casts_shadows, !volumetric], objects.len());
                let center = pose.translation();
                objects.push(Clusterable {
                    entity,
                    kind,
                    rank,
                    order,
                    center,
                    radius,
                    cone,
                    layers,
                });
            }
        };
        for (entity, light) in &self.points {
            add(entity, Kind::Point, light.range, light.shadow_maps_enabled, None);
        }
        for (entity, light, pose) in &self.spots {
            let axis = -Vec3::from(pose.affine().z_axis).normalize_or_zero();
            let cone = Some((axis, Vec2::from_angle(light.outer_angle)));
            add(entity, Kind::Spot, light.range, light.shadow_maps_enabled, cone);
        }
        if settings.supports_storage_buffers {
            for (entity, light) in self.rects.iter().filter(|_| ADD_RECT_LIGHT.is_some()) {
                add(entity, Kind::Rect, light.range, false, None);
            }
            for (entity, pose, reflects) in &self.probes {
                let kind = if reflects { Kind::ReflectionProbe } else { Kind::IrradianceVolume };
                add(entity, kind, pose.radius_vec3a(Vec3A::ONE), false, None);
            }
        }
        if settings.clustered_decals_are_usable {
            for (entity, pose) in &self.decals {
                add(entity, Kind::Decal, pose.scale().length(), false, None);
            }
        }
        let room = settings.max_uniform_buffer_clusterable_objects;
        if !settings.supports_storage_buffers && objects.len() > room {
            objects.sort_unstable_by_key(|object| (object.kind, object.rank, object.entity));
            objects.truncate(room);
        }
        objects.sort_unstable_by_key(|object| (object.kind, object.order));
    }
}
