//! Numbering the [`OutlineOverride`]s, and giving each mesh its number.
//!
//! The number goes in spare bits of the flags that Bevy sends to the GPU with every mesh. So no material
//! changes, and the game keeps its `MeshTag`s.

use bevy::{
    app::{HierarchyPropagatePlugin, Inherited, Propagate, PropagateSet},
    pbr::{MeshInputUniform, MeshUniform, RenderMeshInstances},
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        batching::gpu_preprocessing::BatchedInstanceBuffers, sync_world::MainEntity,
    },
};

use super::{OutlineOverride, PixelOutlines};
use crate::{
    renderer::reserved::{MARK_SHIFT, MAX_COLORS, NO_LINES, STYLE_MASK},
    version::{OnInsert, OnRemove},
};

/// The nearest entity at or above this one that has an [`OutlineOverride`].
#[derive(Component, Clone, PartialEq)]
struct OverriddenBy(Entity);

#[derive(Resource, Default)]
pub(super) struct Styles {
    /// The colour of each style after [`NO_LINES`].
    pub colors: Vec<LinearRgba>,
    /// Each mesh that has a style in this frame.
    meshes: Vec<(MainEntity, u32)>,
    /// Those of the last frame, whose flags Bevy may have kept.
    previous: Vec<(MainEntity, u32)>,
}

impl Styles {
    /// The colours as the shaders take them, in an array of [`MAX_COLORS`].
    pub fn color_rows(&self) -> impl Iterator<Item = Vec4> {
        (0..MAX_COLORS).map(|index| self.colors.get(index).map_or(Vec4::ZERO, |it| it.to_vec4()))
    }

    pub fn meshes_with_colors(&self) -> impl Iterator<Item = MainEntity> {
        self.meshes.iter().filter(|(_, style)| *style > NO_LINES).map(|(mesh, _)| *mesh)
    }

    fn number(&mut self, color: Option<Color>) -> u32 {
        let Some(color) = color.map(|color| color.to_linear()) else { return NO_LINES };
        if !self.colors.contains(&color) && self.colors.len() < MAX_COLORS {
            self.colors.push(color);
        }
        // Once the table is full, a colour takes the most similar one.
        let distances = self.colors.iter().map(|known| known.to_vec4().distance(color.to_vec4()));
        let nearest = (0..).zip(distances).min_by(|a, b| a.1.total_cmp(&b.1));
        NO_LINES + 1 + nearest.map_or(0, |(index, _)| index)
    }
}

pub(super) fn install(app: &mut App) {
    let is_used = any_with_component::<OutlineOverride>
        .or_else(any_with_component::<Inherited<OverriddenBy>>);
    app.add_plugins(HierarchyPropagatePlugin::<OverriddenBy>::new(Last))
        .configure_sets(Last, PropagateSet::<OverriddenBy>::default().run_if(is_used))
        .add_observer(|insert: OnInsert<OutlineOverride>, mut commands: Commands| {
            commands.entity(insert.entity).try_insert(Propagate(OverriddenBy(insert.entity)));
        })
        .add_observer(|remove: OnRemove<OutlineOverride>, mut commands: Commands| {
            commands.entity(remove.entity).try_remove::<Propagate<OverriddenBy>>();
        });
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let any = |styles: Res<Styles>| !(styles.meshes.is_empty() && styles.previous.is_empty());
    let write =
        write_flags.run_if(any).after(RenderSystems::PrepareMeshes).before(RenderSystems::Queue);
    app.init_resource::<Styles>().add_systems(ExtractSchedule, extract).add_systems(Render, write);
}

fn extract(
    cameras: Extract<Query<(), With<PixelOutlines>>>,
    overrides: Extract<Query<&OutlineOverride>>,
    meshes: Extract<Query<(Entity, &OverriddenBy), With<Mesh3d>>>,
    styles: ResMut<Styles>,
) {
    let styles = styles.into_inner();
    std::mem::swap(&mut styles.meshes, &mut styles.previous);
    styles.meshes.clear();
    styles.colors.clear();
    for (mesh, owner) in meshes.iter().take_while(|_| !cameras.is_empty()) {
        if let Ok(own) = overrides.get(owner.0) {
            let style = styles.number(own.color);
            styles.meshes.push((mesh.into(), style));
        }
    }
}

/// Bevy writes a mesh's flags anew whenever the mesh changes, so this looks at each of them in every frame.
fn write_flags(
    styles: Res<Styles>,
    mut instances: ResMut<RenderMeshInstances>,
    buffers: Option<ResMut<BatchedInstanceBuffers<MeshUniform, MeshInputUniform>>>,
) {
    let stale = if styles.previous == styles.meshes { &[] } else { &styles.previous[..] };
    let cleared = stale.iter().map(|&(mesh, _)| (mesh, 0));
    for (mesh, style) in cleared.chain(styles.meshes.iter().copied()) {
        let styled = |flags: u32| flags & !(STYLE_MASK << MARK_SHIFT) | style << MARK_SHIFT;
        match (&mut *instances, &buffers) {
            (RenderMeshInstances::CpuBuilding(instances), _) => {
                if let Some(instance) = instances.get_mut(&mesh) {
                    instance.transforms.flags = styled(instance.transforms.flags);
                }
            }
            (instances, Some(buffers)) => {
                let Some(data) = instances.render_mesh_queue_data(mesh) else { continue };
                let (inputs, index) = (&buffers.current_input_buffer, data.current_uniform_index.0);
                let input = inputs.get_unchecked(index);
                if styled(input.flags) != input.flags {
                    inputs.set(index, MeshInputUniform { flags: styled(input.flags), ..input });
                }
            }
            (_, None) => {}
        }
    }
}
