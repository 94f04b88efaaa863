//! Finding what would make Bevy's loader or the `gltf` crate panic. A damaged primitive or animation is left
//! out, and any other damage refuses the file.

use std::collections::HashSet;

use gltf::{
    Accessor, Document, Semantic,
    accessor::{
        DataType::{self, *},
        Dimensions::{self, Mat4, Scalar, Vec2, Vec3, Vec4},
    },
    animation::{Interpolation, Property},
    json::{Path, Root, validation::Validate},
};
use serde_json::{Value, json};

use super::{
    accessor::MAX_COUNT,
    container::{Container, Json, called, items, objects},
};
use crate::ModelError;

/// Bevy's loader goes down the nodes by recursion.
const MAX_DEPTH: usize = 256;
/// The limit of Bevy's renderer.
const MAX_MORPH_TARGETS: usize = 256;

/// An error is the end of a sentence that says what is wrong.
type Checked = Result<(), String>;

fn ensure(holds: bool, cause: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(cause()) }
}

/// Refuses an extension that the shape of the model depends on, and that is not read.
pub(super) fn extensions(json: &mut Json) -> Result<(), ModelError> {
    let required = json.remove("extensionsRequired");
    let is_only_a_look = ["_materials_", "_texture_", "_lights_", "_animation_pointer"];
    let is_needed = |name: &&str| {
        !super::unsupported::READ.contains(name)
            && !is_only_a_look.iter().any(|part| name.contains(part))
    };
    match items(required.as_ref()).filter_map(Value::as_str).find(is_needed) {
        Some(name) => {
            let cause = format!("it needs the extension {name:?}, which is not supported");
            Err(ModelError::new(cause, "export it without that"))
        }
        None => Ok(()),
    }
}

fn parsed<T: serde::de::DeserializeOwned>(value: &Value) -> Result<T, String> {
    T::deserialize(value).map_err(|error| format!("it has {error}"))
}

/// The `gltf` crate's own check of a part of the file, which a message calls `name`.
fn valid(part: &impl Validate, root: &Root, name: &str) -> Checked {
    let mut first = None;
    part.validate(root, || Path::new().field(name), &mut |path, error| {
        first.get_or_insert_with(|| {
            format!("{} is wrong ({error})", path().as_str().trim_start_matches('.'))
        });
    });
    first.map_or(Ok(()), Err)
}

/// The file as the `gltf` crate reads it. What has to be left out is taken out of `file` too.
pub(super) fn document(
    file: &mut Container,
    warnings: &mut Vec<String>,
) -> Result<Document, ModelError> {
    let views = items(file.json.get("bufferViews")).count();
    let accessors = file.json.get_mut("accessors").and_then(Value::as_array_mut);
    for accessor in accessors.into_iter().flatten() {
        let is_sound = parsed::<gltf::json::Accessor>(accessor).is_ok()
            && accessor["bufferView"].as_u64().is_none_or(|view| view < views as u64)
            && (accessor.get("bufferView").or(accessor.get("sparse"))).is_some();
        // An empty accessor fails only the primitives and the animations that use it.
        if !is_sound {
            *accessor =
                json!({ "bufferView": 0, "componentType": 5126, "count": 0, "type": "SCALAR" });
        }
    }
    let animations = file.json.remove("animations");
    let primitives: Vec<_> = objects(&mut file.json, "meshes")
        .map(|mesh| mesh.insert("primitives".into(), json!([])))
        .collect();
    let whole = Value::Object(std::mem::take(&mut file.json));
    let root: Root = parsed(&whole).map_err(ModelError::damaged)?;
    valid(&root, &root, "").map_err(ModelError::damaged)?;
    if let Value::Object(json) = whole {
        file.json = json;
    }

    let mut checker = Checker { root, data: &file.data };
    let (mut first_fault, mut has_any) = (None, false);
    let meshes = file.json.get_mut("meshes").and_then(Value::as_array_mut).into_iter().flatten();
    for (number, (mesh, all)) in meshes.zip(primitives).enumerate() {
        let (mut kept, mut faults) = (Vec::new(), HashSet::new());
        for one in items(all.as_ref()) {
            match checker.add_primitive(number, one) {
                Ok(()) => kept.push(one.clone()),
                Err(cause) if faults.insert(cause.clone()) => {
                    let mesh = called("mesh", number, mesh);
                    warnings.push(format!("a primitive of {mesh} is left out, as {cause}"));
                    first_fault.get_or_insert(cause);
                }
                Err(_) => {}
            }
        }
        has_any |= !kept.is_empty();
        mesh["primitives"] = kept.into();
    }
    if let Some(cause) = first_fault.filter(|_| !has_any) {
        return Err(ModelError::damaged(cause));
    }
    let mut kept = Vec::new();
    for (number, one) in items(animations.as_ref()).enumerate() {
        match checker.add_animation(one) {
            Ok(()) => kept.push(one.clone()),
            Err(cause) => warnings
                .push(format!("{} is left out, as {cause}", called("animation", number, one))),
        }
    }
    file.json.insert("animations".into(), kept.into());

    let document = Document::from_json_without_validation(checker.root);
    if document.scenes().len() == 0 {
        return Err(ModelError::new("it has no scene", "export it with one"));
    }
    let nodes = document.nodes().len();
    document.scenes().try_for_each(|one| scene(&one, nodes)).map_err(ModelError::damaged)?;
    Ok(document)
}

/// Adds primitives and animations to a file one at a time, and keeps those that are sound.
struct Checker<'a> {
    root: Root,
    data: &'a [u8],
}

impl Checker<'_> {
    fn add_primitive(&mut self, mesh: usize, json: &Value) -> Checked {
        ensure(!json["attributes"]["POSITION"].is_null(), || "a mesh has no positions".into())?;
        let new: gltf::json::mesh::Primitive = parsed(json)?;
        // The crate's own check looks these up first.
        let exist = new.attributes.values().all(|accessor| self.root.get(*accessor).is_some());
        ensure(exist, || "a mesh names an accessor that it lacks".into())?;
        valid(&new, &self.root, "a primitive")?;
        self.root.meshes[mesh].primitives.push(new);
        let data = self.data;
        let checked = self.with_document(|document| {
            let last = document.meshes().nth(mesh).and_then(|mesh| mesh.primitives().last());
            last.iter().try_for_each(|last| primitive(last, mesh, data))
        });
        checked.inspect_err(|_| _ = self.root.meshes[mesh].primitives.pop())
    }

    fn add_animation(&mut self, json: &Value) -> Checked {
        let new: gltf::json::Animation = parsed(json)?;
        valid(&new, &self.root, "an animation")?;
        self.root.animations.push(new);
        let checked = self
            .with_document(|document| document.animations().last().iter().try_for_each(animation));
        checked.inspect_err(|_| _ = self.root.animations.pop())
    }

    fn with_document(&mut self, check: impl FnOnce(&Document) -> Checked) -> Checked {
        let document = Document::from_json_without_validation(std::mem::take(&mut self.root));
        let checked = check(&document);
        self.root = document.into_json();
        checked
    }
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
    ensure(primitive.morph_targets().len() <= MAX_MORPH_TARGETS, || {
        format!("mesh {mesh} has over the limit of {MAX_MORPH_TARGETS} morph targets")
    })?;
    let count = primitive.get(&Semantic::Positions).map_or(0, |positions| positions.count());
    let attribute = |accessor: &Accessor, shapes: &[Dimensions], kinds: &[DataType]| {
        typed(accessor, shapes, kinds)?;
        ensure(accessor.count() == count, || {
            format!("the attributes of mesh {mesh} differ in length")
        })
    };
    for (semantic, accessor) in primitive.attributes() {
        match semantic {
            Semantic::Tangents => attribute(&accessor, &[Vec4], &[F32]),
            Semantic::Positions | Semantic::Normals => attribute(&accessor, &[Vec3], &[F32]),
            Semantic::TexCoords(_) => attribute(&accessor, &[Vec2], &[U8, U16, F32]),
            Semantic::Colors(0) => attribute(&accessor, &[Vec3, Vec4], &[U8, U16, F32]),
            Semantic::Joints(_) => attribute(&accessor, &[Vec4], &[U8, U16]),
            Semantic::Weights(_) => attribute(&accessor, &[Vec4], &[U8, U16, F32]),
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
        ensure(holds, || "it lacks values for its times".into())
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
