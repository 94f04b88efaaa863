//! The Rust in the manual is compiled, and its links lead somewhere.

#[rustfmt::skip]
mod snippets;
#[rustfmt::skip]
#[expect(dead_code, reason = "the program only has to compile")]
mod tutorial_maps;

use std::{fs, path::PathBuf};

/// Each page, with its text. Two tutorials and the recipes for other crates have tests that run their code.
fn pages() -> Vec<(PathBuf, String)> {
    let manifest = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let root = manifest.ancestors().find(|folder| folder.join("docs").is_dir()).unwrap();
    let inside = |folder| fs::read_dir(root.join(folder)).unwrap().map(|it| it.unwrap().path());
    let readmes = inside("crates").chain([root.into()]).map(|folder| folder.join("README.md"));
    let files = inside("docs").chain(inside("docs/contributing")).chain(readmes);
    let files = files.filter(|file| file.is_file() && file.extension().unwrap() == "md");
    files.map(|file| (file.clone(), fs::read_to_string(file).unwrap())).collect()
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn all_the_code_in_the_manual_is_compiled() {
    let compiled = [
        include_str!("manual/snippets.rs"),
        include_str!("manual/tutorial_maps.rs"),
        include_str!("../../examples/minimal.rs"),
    ];
    let compiled = without_spaces(&compiled.concat());
    let mut count = 0;
    for (file, text) in pages() {
        if ["tutorial.md", "tutorial-models.md", "other-crates.md"]
            .iter()
            .any(|it| file.ends_with(it))
        {
            continue;
        }
        let blocks = text.split("```rust").skip(1).map(|part| part.split("```").next().unwrap());
        let features = text.lines().skip_while(|line| *line != "| feature | code |").skip(2);
        let features = features.map_while(|row| row.rsplit('`').nth(1));
        for code in blocks.chain(features) {
            assert!(
                compiled.contains(&without_spaces(code)),
                "snippets.rs lacks this, from {file:?}: {code}"
            );
            count += 1;
        }
    }
    assert!(count > 40, "only {count} pieces of code were found");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| -> String {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
    };
    for (file, text) in pages() {
        let links = text.split("](").skip(1).map(|part| part.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (path, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { file.clone() } else { file.with_file_name(path) };
            assert!(target.exists(), "{file:?} links to {link}");
            if !heading.is_empty() {
                let page = fs::read_to_string(target).unwrap();
                let mut headings = page.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|line| anchor(line) == heading), "{file:?} links to {link}");
            }
        }
    }
}
