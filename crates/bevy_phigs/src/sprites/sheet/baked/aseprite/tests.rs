//! The names and the tags are those that `doc_exporter.cpp` of Aseprite 1.3 writes for each option.

use super::{SheetError, sequences};
use crate::sprites::sheet::baked::json;

/// `tags` are as in `walk 2 3 reverse`. Each sequence is given with the places in the file of its frames. Layers are
/// joined by `+`, and an empty frame is `-`.
fn played(names: &str, tags: &str) -> Result<String, SheetError> {
    let frame =
        |name: &str| format!(r#""{name}": {{"frame": {{"x": 0, "y": 0, "w": 1, "h": 1}}}}"#);
    let tag = |tag: &str| {
        let words: Vec<_> = tag.split(' ').chain(["forward"]).collect();
        let (name, from, to, direction) =
            (words[0].replace('~', " "), words[1], words[2], words[3]);
        format!(r#"{{"name": "{name}", "from": {from}, "to": {to}, "direction": "{direction}"}}"#)
    };
    let frames = Vec::from_iter(names.split(", ").map(frame)).join(",");
    let tags = Vec::from_iter(tags.split(", ").filter(|it| !it.is_empty()).map(tag)).join(",");
    let meta = format!(
        r#""app": "aseprite", "frameTags": [{tags}], "layers": [{{"name": "Body"}}, {{"name": "Hat"}}]"#
    );
    let text = format!(r#"{{"frames": {{{frames}}}, "meta": {{{meta}}}}}"#);
    let mut page = json::parse(text.as_bytes())?.remove(0);
    let count = page.frames.len();
    let (all, _) = sequences(&mut page)?;
    let shown = |entry: usize| match &page.frames[entry].layers[..] {
        _ if entry < count => entry.to_string(),
        [] => "-".into(),
        layers => Vec::from_iter(layers.iter().map(usize::to_string)).join("+"),
    };
    let all = all.iter().map(|it| {
        format!(
            "{}{}: {}",
            it.prefix,
            it.name,
            Vec::from_iter(it.steps.iter().map(|step| shown(step.entry))).join(" ")
        )
    });
    Ok(Vec::from_iter(all).join(", "))
}

/// Names in the default format, from lists such as `hero #walk:0,1`.
fn named(lists: &str) -> String {
    let names = lists.split("; ").flat_map(|list| match list.split_once(':') {
        Some((stem, numbers)) => {
            numbers.split(',').map(|number| format!("{stem} {number}.aseprite")).collect()
        }
        None => vec![format!("{list}.aseprite")],
    });
    Vec::from_iter(names).join(", ")
}

#[test]
fn each_option_of_the_export_plays_the_frames_of_the_timeline() {
    let (two, nested) = ("idle 0 1, walk 2 3", "attack 0 3, hit 1 2, walk 4 5");
    for (lists, tags, expected) in [
        ("hero:0,1,2,3", two, "idle: 0 1, walk: 2 3"),
        ("hero (old):0,1,2,3,4", two, "idle: 0 1, walk: 2 3"),
        ("hero:1,2,3,4", two, "idle: 0 1, walk: 2 3"),
        ("hero:0,1,10,2,3,4,5,6,7,8,9", "end 9 10", "end: 10 2"),
        // One tag, and Split Tags.
        ("hero #walk:0,1", two, "walk: 0 1"),
        ("hero #walk:0,1", "idle 0 1, walk 2 3 reverse", "walk: 1 0"),
        (
            "hero #attack:0,1,2,3; hero #hit:0,1; hero #walk:0,1",
            nested,
            "attack: 0 1 2 3, hit: 4 5, walk: 6 7",
        ),
        (
            "hero #idle; hero #hit:0,1; hero #hit 2",
            "idle 0 0, hit 1 2, hit~2 3 3",
            "idle: 0, hit: 1 2, hit 2: 3",
        ),
        ("hero #idle; hero #hit 2", "idle 0 0, hit~2 3 3", "idle: 0, hit 2: 1"),
        ("hero #idle:0,1; hero #walk:0,1", "", "idle: 0 1, walk: 2 3"),
        // Ignore Empty.
        ("hero:0,1,3,4,5", "blink 1 3, run 3 4", "blink: 1 - 2, run: 2 3"),
        ("hero:1,2,3", two, "idle: - 0, walk: 1 2"),
        ("hero:0,2", two, "idle: 0 -, walk: 1 -"),
        ("hero #attack:0,3; hero #walk:1", nested, "attack: 0 - - 1, walk: - 2"),
        // One layer, and Split Layers.
        ("hero (Hat):0,1,2,3", two, "idle: 0 1, walk: 2 3"),
        ("hero (Body):0,1; hero (Hat (red)):1", "a 0 1", "a: 0 1+2, Body/a: 0 1, Hat (red)/a: - 2"),
        ("hero (Body) #a:0,1; hero (Hat) #a:0,1", "a 4 5", "a: 0+2 1+3, Body/a: 0 1, Hat/a: 2 3"),
        ("hero (Body); hero (Hat)", "", "hero: 0+1, Body/hero: 0, Hat/hero: 1"),
        // Several files.
        ("idle:0,1; walk:0,1; rock", "", "idle: 0 1, walk: 2 3, rock: 4"),
        (
            "cat:0,1; dog:0,1,2",
            "sit 0 0, run 1 1, run 0 2",
            "sit: 0, cat/sit: 0, cat/run: 1, dog/run: 2 3 4",
        ),
        ("cat:0,1; dog:0,1", "dog_run 1 1", "cat: 0 1, run: 3, dog/run: 3"),
        ("cat #run:0,1; dog #run:0,1", "run 0 1, run 2 3 reverse", "cat/run: 0 1, dog/run: 3 2"),
    ] {
        assert_eq!(played(&named(lists), tags).unwrap(), expected, "{lists}");
    }
}

#[test]
fn names_in_a_users_own_format_give_the_same_frames() {
    let nested = "attack 0 3, hit 1 2, walk 4 5";
    let (whole, split) =
        ("attack: 0 1 2 3, hit: 1 2, walk: 4 5", "attack: 0 1 2 3, hit: 4 5, walk: 6 7");
    for (names, tags, expected) in [
        ("0, 1, 2, 3, 4, 5", nested, whole),
        ("f001, f002, f003, f004, f005, f006", nested, whole),
        ("hero, hero, hero, hero, hero, hero, hero", nested, whole),
        ("attack_0, hit_0, hit_1, attack_3, walk_0, walk_1", nested, whole),
        ("attack_0, hit_1, hit_2, attack_3, walk_4, walk_5, _6", nested, whole),
        ("attack_0, attack_1, attack_2, attack_3, hit_0, hit_1, walk_0, walk_1", nested, split),
        ("0, 1, 2, 3, 0, 1, 0, 1", nested, split),
        ("hero-walk-1.png, hero-walk-2.png", nested, "walk: 0 1"),
        ("0, 1, 3, 4, 5", "run 3 4", "run: 2 3"),
        ("Body/a/0, Body/a/1, Hat/a/0, Hat/a/1", "a 0 1", "a: 0+2 1+3, Body/a: 0 1, Hat/a: 2 3"),
        ("run_1, run_3, jump_0", "", "run: 0 1, jump: 2"),
    ] {
        assert_eq!(played(names, tags).unwrap(), expected, "{names}");
    }
}

#[test]
fn a_tag_plays_in_each_of_aseprites_four_directions() {
    let tags = "a 1 3, b 1 3 reverse, c 1 4 pingpong, d 1 3 pingpong_reverse, e 1 1 pingpong";
    assert_eq!(
        played("0, 1, 2, 3, 4", tags).unwrap(),
        "a: 1 2 3, b: 3 2 1, c: 1 2 3 4 3 2, d: 3 2 1 2, e: 1"
    );
}

#[test]
fn what_cannot_be_told_is_refused_with_the_option_that_mends_it() {
    for (names, tags, words) in [
        (named("hero:0,1"), "idle 0 1, walk 2 3", "all its frames and without Ignore Empty"),
        (named("cat:0,1; dog:0,1"), "run 0 1", "several files"),
        ("0, 1, 0, 1, 0, 1".into(), "run 0 1", "Item Filename"),
        (named("hero:0,99999999999"), "", "limit of 2,000,000"),
        (named("hero:0,1"), "a 1 0", "runs from frame 1 to 0"),
    ] {
        let error = played(&names, tags).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
