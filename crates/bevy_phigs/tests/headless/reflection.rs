//! The names under which scenes store this crate's types.

use std::collections::BTreeSet;

use bevy::{prelude::*, reflect::TypeInfo};
use bevy_phigs::prelude::*;

/// Each type's path, followed by its fields or variants.
fn reflected_names(app: &App) -> BTreeSet<String> {
    let registry = app.world().resource::<AppTypeRegistry>().read();
    let describe = |info: &TypeInfo| {
        let members = match info {
            TypeInfo::Struct(info) => info.field_names().join(" "),
            TypeInfo::Enum(info) => info.variant_names().join(" "),
            _ => String::new(),
        };
        format!("{} {members}", info.type_path()).trim_end().to_owned()
    };
    let is_ours =
        |line: &String| line.starts_with("bevy_phigs::") || line.starts_with("phigs_view::");
    registry.iter().map(|it| describe(it.type_info())).filter(is_ours).collect()
}

/// A saved game that names a path or a field which is gone does not load. Pin the path of a type that moves
/// with `#[type_path]` and `#[type_name]`. Give a new field `#[reflect(default)]`, and add it to the list.
#[test]
fn reflected_types_keep_the_paths_and_fields_that_scenes_name() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), PhigsPlugin)).finish();
    // Without Bevy's automatic registration, nothing else registers these.
    app.register_type::<(bevy_phigs::Correction, bevy_phigs::ViewGizmos)>();
    let found = reflected_names(&app);
    let listed: BTreeSet<_> =
        include_str!("../data/reflected_types.txt").lines().map(String::from).collect();
    let gone: Vec<_> = listed.difference(&found).collect();
    let new: Vec<_> = found.difference(&listed).collect();
    assert!(gone.is_empty() && new.is_empty(), "gone: {gone:#?}\nnew: {new:#?}");
}
