//! Refusing what Bevy cannot load, and what would make its loader or the `gltf` crate panic.

use gltf::{
    Accessor, Document, Semantic,
    accessor::{
        DataType::{self, *},
        Dimensions::{self, Mat4, Scalar, Vec2, Vec3, Vec4},
    },
    animation::{Interpolation, Property},
    mesh::Mode,
};
use serde_json::{Value, json};

use super::container::{Container, Json, objects};
use crate::ModelError;

/// Bevy's loader goes down the nodes by recursion.
const MAX_DEPTH: usize = 256;
/// An accessor without a buffer could ask for any amount of memory.
const MAX_COUNT: usize = 100_000_000;
/// The limit of Bevy's renderer.
const MAX_MORPH_TARGETS: usize = 256;

type Checked = Result<(), ModelError>;

fn ensure(holds: bool, cause: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(ModelError::damaged(cause())) }
}

fn quantised() -> ModelError {
    ModelError::new(
        "its meshes are quantised, which Bevy cannot load",
        "export it without quantisation, or run `gltf-transform dequantize` on it",
    )
}

/// Refuses the extensions that the geometry depends on, and returns warnings about others.
pub(super) fn extensions(json: &mut Json) -> Result<Vec<String>, ModelError> {
    let mut warnings = Vec::new();
    let required = json.remove("extensionsRequired").unwrap_or_default();
    for name in required.as_array().into_iter().flatten().filter_map(Value::as_str) {
        let compressed = |kind| {
            let cause = format!("its meshes are compressed with {kind}, which Bevy cannot load");
            ModelError::new(cause, "export it without compression")
        };
        let is_only_a_look = ["_materials_", "_texture_", "_lights_", "_animation_pointer"];
        match name {
            "KHR_draco_mesh_compression" => return Err(compressed("Draco")),
            "EXT_meshopt_compression" | "KHR_meshopt_compression" => {
                return Err(compressed("meshopt"));
            }
            "KHR_mesh_quantization" => return Err(quantised()),
            _ if is_only_a_look.iter().any(|part| name.contains(part)) => {}
            _ => {
                let cause = format!("it needs the extension {name:?}, which Bevy lacks");
                return Err(ModelError::new(cause, "export it without that"));
            }
        }
    }
    let used = json.get("extensionsUsed").and_then(Value::as_array);
    if used.is_some_and(|used| used.contains(&json!("EXT_mesh_gpu_instancing"))) {
        warnings.push("Bevy lacks EXT_mesh_gpu_instancing, so each mesh shows only once".into());
    }

    // `KHR_animation_pointer` has channels for other things than nodes.
    let nodes = json.get("nodes").and_then(Value::as_array).map_or(0, Vec::len) as u64;
    for animation in objects(json, "animations") {
        let Some(Value::Array(channels)) = animation.get_mut("channels") else { continue };
        channels.retain(|channel| {
            let (node, path) = (&channel["target"]["node"], channel["target"]["path"].as_str());
            matches!(path, Some("translation" | "rotation" | "scale" | "weights"))
                && node.as_u64().is_some_and(|node| node < nodes)
        });
    }
    objects(json, "scenes").for_each(|scene| _ = scene.entry("nodes").or_insert(json!([])));
    Ok(warnings)
}

pub(super) fn document(file: &Container) -> Result<Document, ModelError> {
    let root = gltf::json::Root::from_slice(&file.text()).map_err(|error| {
        // The place is in our own text, and would mislead.
        ModelError::damaged(format!(
            "it has {}",
            error.to_string().split(" at line").next().unwrap_or("")
        ))
    })?;
    // The crate's own check looks these up first.
    let attributes = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let mut attributes = attributes.flat_map(|primitive| primitive.attributes.values());
    let exists = attributes.all(|accessor| root.get(*accessor).is_some());
    ensure(exists, || "a mesh names an accessor that it lacks".into())?;
    let document = Document::from_json(root).map_err(|error| match error {
        gltf::Error::Validation(faults) if !faults.is_empty() => {
            ModelError::damaged(format!("{} is wrong ({})", faults[0].0, faults[0].1))
        }
        other => ModelError::damaged(other),
    })?;
    for mesh in document.meshes() {
        mesh.primitives().try_for_each(|one| primitive(&one, mesh.index(), &file.data))?;
    }
    document.animations().try_for_each(|one| animation(&one))?;
    if document.scenes().len() == 0 {
        return Err(ModelError::new("it has no scene", "export it with one"));
    }
    document.scenes().try_for_each(|one| scene(&one, document.nodes().len()))?;
    Ok(document)
}

fn extent(accessor: &Accessor) -> Checked {
    let fits = |view: gltf::buffer::View, offset: usize, count: usize, size: usize| {
        let stride = view.stride().unwrap_or(size);
        let end = offset as u128 + stride as u128 * (count.max(1) - 1) as u128 + size as u128;
        count > 0 && stride >= size && end <= view.length() as u128
    };
    let (count, size) = (accessor.count(), accessor.size());
    let is_whole = (1..=MAX_COUNT).contains(&count)
        && accessor.view().is_none_or(|view| fits(view, accessor.offset(), count, size))
        && accessor.sparse().is_none_or(|sparse| {
            let (at, values) = (sparse.indices(), sparse.values());
            fits(at.view(), at.offset(), sparse.count(), at.index_type().size())
                && fits(values.view(), values.offset(), sparse.count(), size)
        });
    ensure(is_whole, || format!("accessor {} is empty or cut short", accessor.index()))
}

fn typed(accessor: &Accessor, shapes: &[Dimensions], kinds: &[DataType]) -> Checked {
    let holds = shapes.contains(&accessor.dimensions()) && kinds.contains(&accessor.data_type());
    ensure(holds, || format!("accessor {} has the wrong type", accessor.index()))?;
    extent(accessor)
}

fn primitive(primitive: &gltf::Primitive, mesh: usize, data: &[u8]) -> Checked {
    let lacks =
        |kind, cure| Err(ModelError::new(format!("it has {kind}, which Bevy cannot load"), cure));
    match primitive.mode() {
        Mode::TriangleFan => return lacks("triangle fans", "export it with plain triangles"),
        Mode::LineLoop => return lacks("line loops", "export it with plain lines, or none"),
        _ if primitive.morph_targets().len() > MAX_MORPH_TARGETS => {
            return lacks("over 256 morph targets on a mesh", "export it with fewer");
        }
        _ => {}
    }
    let count = primitive.get(&Semantic::Positions).map_or(0, |positions| positions.count());
    let attribute = |accessor: &Accessor, shapes: &[Dimensions], kinds: &[DataType]| {
        typed(accessor, shapes, kinds)?;
        ensure(accessor.count() == count, || {
            format!("the attributes of mesh {mesh} differ in length")
        })
    };
    for (semantic, accessor) in primitive.attributes() {
        match semantic {
            Semantic::Positions if accessor.data_type() != F32 => Err(quantised()),
            Semantic::Positions | Semantic::Normals => attribute(&accessor, &[Vec3], &[F32]),
            Semantic::TexCoords(0 | 1) => attribute(&accessor, &[Vec2], &[U8, U16, F32]),
            Semantic::Colors(0) => attribute(&accessor, &[Vec3, Vec4], &[U8, U16, F32]),
            Semantic::Joints(0) => attribute(&accessor, &[Vec4], &[U8, U16]),
            Semantic::Weights(0) => attribute(&accessor, &[Vec4], &[U8, U16, F32]),
            _ => extent(&accessor),
        }?;
    }
    let targets = primitive.morph_targets();
    let mut offsets =
        targets.flat_map(|to| [to.positions(), to.normals(), to.tangents()]).flatten();
    offsets.try_for_each(|accessor| attribute(&accessor, &[Vec3], &[F32]))?;
    let corners =
        primitive.get(&Semantic::Positions).into_iter().flat_map(|at| [at.min(), at.max()]);
    let is_point =
        |corner: Option<Value>| serde_json::from_value::<[f32; 3]>(corner.into()).is_ok();
    ensure(corners.into_iter().all(is_point), || format!("mesh {mesh} has no bounds"))?;
    primitive
        .indices()
        .iter()
        .try_for_each(|indices| typed(indices, &[Scalar], &[U8, U16, U32]))?;
    let indices = primitive.reader(|_| Some(data)).read_indices();
    let exist = indices.is_none_or(|all| all.into_u32().all(|index| (index as usize) < count));
    ensure(exist, || format!("mesh {mesh} has an index beyond its vertices"))
}

fn animation(animation: &gltf::Animation) -> Checked {
    animation.channels().try_for_each(|channel| {
        let (sampler, all) = (channel.sampler(), [I8, U8, I16, U16, F32]);
        let (times, values) = (sampler.input(), sampler.output());
        typed(&times, &[Scalar], &[F32])?;
        match channel.target().property() {
            Property::Translation | Property::Scale => typed(&values, &[Vec3], &[F32]),
            Property::Rotation => typed(&values, &[Vec4], &all),
            Property::MorphTargetWeights => typed(&values, &[Scalar], &all),
        }?;
        let each = if sampler.interpolation() == Interpolation::CubicSpline { 3 } else { 1 };
        let holds = values.count().is_multiple_of(each * times.count())
            && (values.dimensions() == Scalar || values.count() == each * times.count());
        ensure(holds, || format!("animation {} lacks values for its times", animation.index()))
    })
}

fn scene(scene: &gltf::Scene, nodes: usize) -> Checked {
    let (mut is_seen, mut skins) = (vec![false; nodes], Vec::new());
    let mut due: Vec<_> = scene.nodes().map(|node| (node, 0)).collect();
    while let Some((node, depth)) = due.pop() {
        let is_new = !std::mem::replace(&mut is_seen[node.index()], true);
        ensure(is_new, || format!("node {} has two parents, or is its own", node.index()))?;
        ensure(depth < MAX_DEPTH, || format!("its nodes are over {MAX_DEPTH} deep"))?;
        skins.extend(node.skin());
        due.extend(node.children().map(|child| (child, depth + 1)));
    }
    skins.iter().try_for_each(|skin| {
        let matrices = skin.inverse_bind_matrices();
        matrices.iter().try_for_each(|matrices| typed(matrices, &[Mat4], &[F32]))?;
        let holds = skin.joints().all(|joint| is_seen[joint.index()])
            && matrices.is_none_or(|matrices| matrices.count() >= skin.joints().len());
        ensure(holds, || format!("skin {} has a joint that is not in the scene", skin.index()))
    })
}
