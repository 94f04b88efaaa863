//! `phigs info`: what a model has.

use std::path::Path;

use phigs_bake::Model;
use phigs_view::glam::Vec3;

/// Lists a model's size, nodes, animations and cameras, and what a bake would warn of.
pub fn describe(path: &Path) -> Result<String, String> {
    let model =
        Model::open(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let nodes = model.nodes();
    let triangles: usize = nodes.iter().map(|node| node.triangles).sum();
    let mut lines = vec![format!("{} has {triangles} triangles.", path.display())];
    // Measuring a model poses every vertex, which would take too long.
    if model.size() > Model::MAX_SIZE {
        lines.push(format!(
            "That is over the limit of {} for a bake or a drawing.",
            Model::MAX_SIZE
        ));
        return Ok(lines.join("\n"));
    }
    if let Some([min, max]) = model.bounds(None) {
        let (size, min, max) = (numbers(max - min, " x "), numbers(min, ", "), numbers(max, ", "));
        lines.push(format!("Its size at rest is {size}, from ({min}) to ({max})."));
    }

    let nodes = nodes.iter().map(|node| {
        let mesh = if node.triangles > 0 {
            format!("{} triangles", node.triangles)
        } else {
            String::new()
        };
        (format!("{}{}", "  ".repeat(node.depth), node.name), mesh)
    });
    let animations = model.animations().zip(model.loops()).zip(model.travels());
    let animations = animations.map(|(((name, seconds), loops), travel)| {
        let mut notes = format!("{seconds:.2} s, {}", if loops { "loops" } else { "plays once" });
        if travel.length() >= 0.005 {
            notes += &format!(", moves {:.2} along the ground", travel.length());
        }
        (name.to_owned(), notes)
    });
    let cameras = model.cameras(None).into_iter().map(|(name, view)| {
        (
            name,
            view.class_name().map_or_else(|error| format!("unusable: its {error}"), String::from),
        )
    });
    if let scenes @ [_, _, ..] = &model.scenes()[..] {
        let note = |at| {
            if at == model.scene() { "described below" } else { "choose it with --gltf-scene" }
        };
        let rows = scenes.iter().enumerate().map(|(at, name)| (name.clone(), note(at).into()));
        lines.extend(table("Scenes", rows.collect()));
    }
    lines.extend(table("Nodes", nodes.collect()));
    lines.extend(table("Animations", animations.collect()));
    lines.extend(table("Cameras", cameras.collect()));

    let warnings = [model.warnings(), &model.bake_warnings()].concat();
    if !warnings.is_empty() {
        lines.extend(table(
            "Warnings",
            warnings.into_iter().map(|one| (one, String::new())).collect(),
        ));
    }
    Ok(lines.join("\n"))
}

fn numbers(vector: Vec3, between: &str) -> String {
    // Adding zero turns −0 into 0.
    vector
        .to_array()
        .map(|value| ((value * 1000.0).round() / 1000.0 + 0.0).to_string())
        .join(between)
}

fn table(title: &str, rows: Vec<(String, String)>) -> Vec<String> {
    // The limit is within what `format!` can pad to, and keeps one long name from moving every note.
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(60);
    let heading = format!("\n{title}:{}", if rows.is_empty() { " none" } else { "" });
    let rows =
        rows.iter().map(|(name, notes)| format!("  {name:width$}  {notes}").trim_end().to_owned());
    [heading].into_iter().chain(rows).collect()
}
