//! Warnings about what a glTF file asks for and the baker does not draw.

use std::collections::BTreeSet;

use serde_json::Value;

use super::container::{Json, called, items};

/// The extensions that are obeyed, or that say nothing of how a model looks.
pub(super) const READ: [&str; 15] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_node_visibility",
    "KHR_texture_transform",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

pub(super) fn warnings(json: &Json) -> Vec<String> {
    let mut warnings = BTreeSet::new();
    for (number, one) in items(json.get("materials")).enumerate() {
        let called = called("material", number, one);
        warnings.extend(material(one).into_iter().map(|fault| format!("{called} {fault}")));
    }
    for (number, mesh) in items(json.get("meshes")).enumerate() {
        let faults = items(mesh.get("primitives")).filter_map(primitive);
        warnings.extend(faults.map(|fault| format!("{} {fault}", called("mesh", number, mesh))));
    }
    if items(json.get("nodes")).any(|node| node["extensions"]["KHR_lights_punctual"].is_object()) {
        warnings.insert("its own lights are left out, as a bake has one sun".into());
    }
    for name in items(json.get("extensionsUsed")).filter_map(Value::as_str) {
        warnings.extend(match name {
            "KHR_animation_pointer" => Some(format!(
                "its animations of materials, lights and visibility ({name}) are left out"
            )),
            "KHR_materials_variants" => Some(format!("it is drawn without its {name}")),
            // A material, a texture and a light each get a warning of their own.
            _ if name.starts_with("KHR_materials_") || name.contains("_texture_") => None,
            _ if name == "KHR_lights_punctual" || READ.contains(&name) => None,
            _ => Some(format!("its extension {name:?} is not read")),
        });
    }
    warnings.into_iter().collect()
}

fn primitive(primitive: &Value) -> Option<&'static str> {
    let is_flat = primitive["mode"].as_u64().is_some_and(|mode| mode < 4);
    is_flat.then_some("has points and lines, which are left out")
}

fn material(material: &Value) -> Vec<String> {
    let extensions = material["extensions"].as_object().into_iter().flatten();
    let lacking = extensions.filter(|(name, settings)| {
        name.starts_with("KHR_materials_")
            && !READ.contains(&name.as_str())
            && !is_off(name, settings)
    });
    lacking.map(|(name, _)| format!("is drawn without its {name}")).collect()
}

/// Exporters often write these extensions with a strength of zero, which is also their default.
fn is_off(name: &str, settings: &Value) -> bool {
    let strength = match name {
        "KHR_materials_anisotropy" => "anisotropyStrength",
        "KHR_materials_clearcoat" => "clearcoatFactor",
        "KHR_materials_iridescence" => "iridescenceFactor",
        "KHR_materials_transmission" => "transmissionFactor",
        "KHR_materials_volume" => "thicknessFactor",
        _ => return false,
    };
    settings[strength].as_f64().unwrap_or(0.0) == 0.0
}
