//! Prints the public API of a crate, from the JSON file that rustdoc has written for it.

use std::{collections::HashSet, env, error::Error};

fn main() -> Result<(), Box<dyn Error>> {
    let json = env::args().nth(1).ok_or("usage: list_public_api CRATE.json")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;

    // A trait's methods follow from the line that says that it is implemented.
    let is_trait_impl = |line: &str| line.starts_with("impl") && line.contains(" for ");
    let trait_impls: HashSet<_> =
        api.items().filter(|item| is_trait_impl(&item.to_string())).map(|item| item.id()).collect();
    // The members of a type are listed again for each path that exports it.
    let mut printed = HashSet::new();
    for item in api.items() {
        let mut line = item.to_string();
        // The bounds of a derived `SystemParam` name its private fields.
        if line.contains("SystemParam for") {
            line.truncate(line.find(" where ").unwrap_or(line.len()));
        }
        let is_in_trait_impl = item.parent_id().is_some_and(|parent| trait_impls.contains(&parent));
        let is_unstable_trait =
            ["::Freeze for", "::UnsafeUnpin for"].iter().any(|it| line.contains(it));
        if !(is_unstable_trait || is_in_trait_impl && line.contains("fn "))
            && printed.insert(line.clone())
        {
            println!("{line}");
        }
    }
    Ok(())
}
