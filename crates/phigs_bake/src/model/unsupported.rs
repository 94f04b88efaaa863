//! Warnings about what a glTF file asks for and the baker does not draw.

use std::collections::BTreeSet;

use serde_json::Value;

use super::container::Json;

/// The extensions of a material that are drawn.
const DRAWN: [&str; 2] = ["KHR_materials_emissive_strength", "KHR_materials_unlit"];

fn items(list: Option<&Value>) -> impl Iterator<Item = &Value> {
    list.and_then(Value::as_array).into_iter().flatten()
}

/// The start of a sentence about an item of a list.
fn called(kind: &str, number: usize, item: &Value) -> String {
    item["name"]
        .as_str()
        .map_or(format!("its {kind} {number}"), |name| format!("its {kind} {name:?}"))
}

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
    if items(json.get("extensionsUsed")).any(|name| name == "KHR_animation_pointer") {
        warnings.insert(
            "its animations of materials and lights are left out; animate its nodes".into(),
        );
    }
    warnings.into_iter().collect()
}

fn primitive(primitive: &Value) -> Option<&'static str> {
    if primitive["mode"].as_u64().is_some_and(|mode| mode < 4) {
        return Some("has points and lines, which are left out");
    }
    let cause = "has over four joints on a vertex, and only four are used; export it with four";
    primitive["attributes"].get("JOINTS_1").map(|_| cause)
}

fn material(material: &Value) -> Vec<String> {
    let mut faults = Vec::new();
    for (name, settings) in material["extensions"].as_object().into_iter().flatten() {
        if name == "KHR_materials_pbrSpecularGlossiness" {
            let cure = "run `gltf-transform metalrough` on it";
            faults.push(format!("has a specular-glossiness colour, which is left out; {cure}"));
        } else if name.starts_with("KHR_materials_")
            && !DRAWN.contains(&name.as_str())
            && !is_off(name, settings)
        {
            faults.push(format!("is drawn without its {name}"));
        }
    }
    let pbr = &material["pbrMetallicRoughness"];
    let transform = |map: &Value| map["extensions"]["KHR_texture_transform"].clone();
    let maps = [material, pbr].into_iter().filter_map(Value::as_object).flatten();
    for (key, map) in maps.filter(|(key, _)| key.ends_with("Texture")) {
        let (set, own) = (map["texCoord"].as_u64().unwrap_or(0), transform(map));
        if set > 1 {
            faults
                .push(format!("takes UV set {set} for its {key}, and gets set 0; use set 0 or 1"));
        }
        if let Some(other) = own["texCoord"].as_u64().filter(|&other| other != set) {
            let cure = "put that texCoord on the texture itself";
            faults.push(format!(
                "has a texture transform that takes UV set {other}, and gets set {set}; {cure}"
            ));
        }
        let base = transform(&pbr["baseColorTexture"]);
        if ["offset", "rotation", "scale"].iter().any(|part| own[part] != base[part]) {
            faults.push(format!(
                "is drawn with the texture transform of its base colour on its {key} too"
            ));
        }
    }
    faults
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
