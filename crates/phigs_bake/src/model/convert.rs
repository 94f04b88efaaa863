//! Rewriting what Bevy's loader and the baker do not read as plain glTF that means the same.
//!
//! Whatever is damaged is left as it is, for [`check`](super::check) to find.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::{
    accessor::{F32, U8, U16},
    container::{Container, Json, index, items, objects},
    draco::decode_draco,
};
use crate::ModelError;

/// The most copies of meshes that `EXT_mesh_gpu_instancing` may ask for in one file.
const MAX_INSTANCES: usize = 200_000;

pub(super) fn to_plain_gltf(file: &mut Container) -> Result<(), ModelError> {
    let mut floats = HashMap::new();
    edit_list(file, "meshes", |mesh, file| {
        objects(mesh, "primitives").try_for_each(|primitive| {
            decode_draco(primitive, file).map_err(|cause| {
                ModelError::damaged(format!("a mesh's Draco data cannot be decoded ({cause})"))
            })?;
            dequantize(primitive, file, &mut floats);
            list_fan_or_loop(primitive, file);
            Ok(())
        })
    })?;
    let nodes = items(file.json.get("nodes")).count();
    edit_list(file, "animations", |animation, file| {
        keep_channels_of_nodes(animation, nodes);
        start_at_zero(animation, file);
        Ok(())
    })?;
    objects(&mut file.json, "materials").for_each(use_diffuse_as_base_color);
    objects(&mut file.json, "scenes")
        .for_each(|scene| _ = scene.entry("nodes").or_insert(json!([])));
    remove_invisible_meshes(&mut file.json);
    add_instances(file)
}

/// Calls `edit` with each object of one of the file's lists, and with the rest of the file.
fn edit_list(
    file: &mut Container,
    name: &str,
    mut edit: impl FnMut(&mut Json, &mut Container) -> Result<(), ModelError>,
) -> Result<(), ModelError> {
    let mut own = Json::from_iter(file.json.remove_entry(name));
    objects(&mut own, name).try_for_each(|object| edit(object, file))?;
    file.json.extend(own);
    Ok(())
}

/// Undoes `KHR_mesh_quantization`, and adds the bounds of positions that lack them. `floats` has the new
/// accessor for each that has been converted.
fn dequantize(primitive: &mut Json, file: &mut Container, floats: &mut HashMap<usize, Value>) {
    let lists = primitive.iter_mut().flat_map(|(key, value)| match (key.as_str(), value) {
        ("attributes", attributes) => std::slice::from_mut(attributes),
        ("targets", Value::Array(targets)) => &mut targets[..],
        _ => &mut [],
    });
    for (name, reference) in lists.filter_map(Value::as_object_mut).flatten() {
        let Some(number) = index(reference) else { continue };
        let Some(accessor) = file.json.get("accessors").and_then(|all| all.get(number)) else {
            continue;
        };
        let component = index(&accessor["componentType"]);
        let is_plain = match name.as_str() {
            "POSITION" => {
                component == Some(F32) && accessor["min"].is_array() && accessor["max"].is_array()
            }
            "NORMAL" | "TANGENT" => component == Some(F32),
            _ if name.starts_with("TEXCOORD_") => {
                component == Some(F32)
                    || matches!(component, Some(U8 | U16)) && accessor["normalized"] == true
            }
            _ => true,
        };
        if !is_plain && !floats.contains_key(&number) {
            let found = file.elements(reference).map(|all| (all.width, all.floats()));
            floats.extend(found.map(|(width, values)| (number, file.add_floats(width, &values))));
        }
        if let Some(new) = floats.get(&number).filter(|_| !is_plain) {
            *reference = new.clone();
        }
    }
}

/// Makes a triangle fan a list of triangles, and a line loop a strip.
fn list_fan_or_loop(primitive: &mut Json, file: &mut Container) -> Option<()> {
    let mode = index(primitive.get("mode")?).filter(|mode| matches!(mode, 2 | 6))?;
    let mut indices: Vec<u32> = match primitive.get("indices") {
        Some(indices) => file.elements(indices)?.indices(),
        None => {
            (0..file.elements(&primitive.get("attributes")?["POSITION"])?.count as u32).collect()
        }
    };
    let first = *indices.first()?;
    match mode {
        2 => indices.push(first),
        _ => indices = indices[1..].windows(2).flat_map(|side| [first, side[0], side[1]]).collect(),
    }
    primitive.insert("mode".into(), if mode == 2 { 3 } else { 4 }.into());
    primitive.insert("indices".into(), file.add_indices(&indices));
    Some(())
}

/// `KHR_animation_pointer` may name a part of a node's pose, which is kept, or any other value.
fn keep_channels_of_nodes(animation: &mut Json, nodes: usize) {
    let Some(Value::Array(channels)) = animation.get_mut("channels") else { return };
    channels.retain_mut(|channel| {
        let pointer = channel["target"]["extensions"]["KHR_animation_pointer"]["pointer"].as_str();
        let parts = pointer.and_then(|pointer| pointer.strip_prefix("/nodes/")?.split_once('/'));
        if let Some((node, path)) = parts {
            channel["target"] = json!({ "node": node.parse::<usize>().ok(), "path": path });
        }
        let (node, path) = (index(&channel["target"]["node"]), channel["target"]["path"].as_str());
        matches!(path, Some("translation" | "rotation" | "scale" | "weights"))
            && node.is_some_and(|node| node < nodes)
    });
}

/// Moves an animation's first key to the time 0. Blender writes its frame 1 as 1/24 of a second.
fn start_at_zero(animation: &mut Json, file: &mut Container) {
    let mut times = HashMap::new();
    for sampler in items(animation.get("samplers")) {
        let keys = file.elements(&sampler["input"]).filter(|keys| keys.width == 1);
        times.extend(index(&sampler["input"]).zip(keys.map(|keys| keys.floats())));
    }
    let start = times.values().map(|keys| keys[0]).fold(f32::INFINITY, f32::min);
    if !start.is_normal() {
        return;
    }
    let mut moved = HashMap::new();
    for input in objects(animation, "samplers").filter_map(|sampler| sampler.get_mut("input")) {
        if let Some((number, keys)) = index(input).and_then(|number| times.get_key_value(&number)) {
            let add = || file.add_floats(1, &Vec::from_iter(keys.iter().map(|time| time - start)));
            *input = moved.entry(number).or_insert_with(add).clone();
        }
    }
}

/// Bevy lacks `KHR_materials_pbrSpecularGlossiness`, and would draw such a material white.
fn use_diffuse_as_base_color(material: &mut Json) {
    let extension = "KHR_materials_pbrSpecularGlossiness";
    let Some(old) = material.get("extensions").and_then(|all| all.get(extension)) else { return };
    let roughness = 1.0 - old["glossinessFactor"].as_f64().unwrap_or(1.0);
    let mut new = json!({ "metallicFactor": 0, "roughnessFactor": roughness });
    for (from, to) in [("diffuseFactor", "baseColorFactor"), ("diffuseTexture", "baseColorTexture")]
    {
        if let Some(value) = old.get(from) {
            new[to] = value.clone();
        }
    }
    material.insert("pbrMetallicRoughness".into(), new);
}

/// `KHR_node_visibility` hides a node and all that is under it.
fn remove_invisible_meshes(json: &mut Json) {
    let Some(Value::Array(nodes)) = json.get_mut("nodes") else { return };
    let is_hidden = |node: &Value| node["extensions"]["KHR_node_visibility"]["visible"] == false;
    let mut due: Vec<_> = (0..nodes.len()).filter(|&at| is_hidden(&nodes[at])).collect();
    let mut is_done = vec![false; nodes.len()];
    while let Some(at) = due.pop() {
        if let Some(Value::Object(node)) = nodes.get_mut(at)
            && !std::mem::replace(&mut is_done[at], true)
        {
            node.retain(|key, _| !["mesh", "skin", "weights"].contains(&key.as_str()));
            due.extend(items(node.get("children")).filter_map(index));
        }
    }
}

/// Gives a node with `EXT_mesh_gpu_instancing` a child for each copy of its mesh.
fn add_instances(file: &mut Container) -> Result<(), ModelError> {
    let (first, mut added) = (items(file.json.get("nodes")).count(), Vec::new());
    edit_list(file, "nodes", |node, file| {
        let settings = node.get("extensions").and_then(|all| all.get("EXT_mesh_gpu_instancing"));
        let Some((settings, mesh)) = settings.zip(node.get("mesh")) else { return Ok(()) };
        let parts = [("TRANSLATION", "translation"), ("ROTATION", "rotation"), ("SCALE", "scale")];
        let parts =
            parts.map(|(name, key)| Some((key, file.elements(&settings["attributes"][name])?)));
        let Some(count) = parts.iter().flatten().map(|(_, all)| all.count).min() else {
            return Ok(());
        };
        if added.len() + count > MAX_INSTANCES {
            let cause = format!("its instances of meshes are over the limit of {MAX_INSTANCES}");
            return Err(ModelError::new(cause, "export less of it"));
        }
        let mut children: Vec<_> = items(node.get("children")).cloned().collect();
        for instance in 0..count {
            let mut child = json!({ "mesh": mesh });
            for (key, all) in parts.iter().flatten() {
                child[key] = all.get(instance).to_array()[..all.width].into();
            }
            children.push((first + added.len()).into());
            added.push(child);
        }
        node.retain(|key, _| !["mesh", "skin", "weights"].contains(&key.as_str()));
        node.insert("children".into(), children.into());
        Ok(())
    })?;
    added.into_iter().for_each(|node| _ = file.push("nodes", node));
    Ok(())
}
