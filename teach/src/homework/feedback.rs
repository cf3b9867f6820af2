//! Where a page of feedback goes. Its path depends on its own submission alone, so a rerun cannot give it to another.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

/// Most file systems allow this many bytes in a name.
const LONGEST_NAME: usize = 255;

pub(super) fn digest(text: &str) -> u64 {
    Sha256::digest(text)[..8].iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// `name` and `suffix` as one part of a path, which is safe on any system. Different names stay different.
pub(super) fn file_name(name: &str, suffix: &str) -> String {
    let is_unsafe = |letter: char| letter.is_control() || r#"/\:*?"<>|"#.contains(letter);
    let mut safe = name.replace(is_unsafe, "_");
    if safe == name && !name.trim_matches('.').is_empty() && name.len() + suffix.len() <= LONGEST_NAME {
        return safe + suffix;
    }
    let ending = format!("-{:016x}{suffix}", digest(name));
    safe.truncate(safe.floor_char_boundary(LONGEST_NAME - ending.len()));
    safe + &ending
}

/// The path of each submission's page, inside the folder of the feedback.
pub(super) fn page_names<'a>(paths: impl Iterator<Item = &'a str>) -> Vec<String> {
    let page = |path: &str| {
        let mut parts = Vec::from_iter(path.split('/').filter(|part| !["", "."].contains(part)));
        let last = file_name(parts.pop().unwrap_or_default(), ".html");
        Vec::from_iter(parts.into_iter().map(|part| file_name(part, "")).chain([last])).join("/")
    };
    let (mut names, mut uses) = (Vec::from_iter(paths.map(page)), HashMap::new());
    // One file may be named twice.
    for name in &mut names {
        let count = uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count > 1 {
            name.insert_str(name.len() - ".html".len(), &format!(" ({count})"));
        }
    }
    names
}

#[test]
fn a_page_stays_in_its_folder_and_keeps_its_name() {
    let long = "é".repeat(200);
    let paths = ["Ada King_17_assignsubmission_file_/my proof.txt", "/../../x", &long, &format!("{long}b"), "a", "./a"];
    let names = page_names(paths.into_iter());
    assert_eq!([&names[0], &names[5]], ["Ada King_17_assignsubmission_file_/my proof.txt.html", "a (2).html"]);
    assert!(names[1].split('/').all(|part| !["", ".."].contains(&part)));
    assert!(names[2] != names[3] && names[2].len() <= LONGEST_NAME);
}
