//! Imports run one way: between the crates as the layout says, and between the modules inside each crate.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Each crate's folder, with all the crates of ours that it may use.
const LAYERS: [(&str, &[&str]); 10] = [
    ("kernel", &[]),
    ("proof-format", &[]),
    ("draw", &[]),
    ("checker", &["kernel", "proof-format"]),
    ("solver", &["proof-format"]),
    ("logic", &["proof-format"]),
    ("engine", &["proof-format", "checker", "solver"]),
    ("repack", &["proof-format", "checker", "solver", "engine", "draw"]),
    ("knowledge", &["proof-format", "checker", "solver", "engine", "logic", "draw"]),
    ("teach", &["proof-format", "checker", "solver", "engine", "logic", "draw"]),
];

type ModulePath = Vec<String>;
/// By module: for each of its children, the other children that it uses.
type Imports = BTreeMap<ModulePath, BTreeMap<String, BTreeSet<String>>>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn each_crate_uses_only_those_below_it() {
    for (folder, allowed) in LAYERS {
        let manifest = fs::read_to_string(root().join(folder).join("Cargo.toml")).unwrap();
        let product = manifest.split("[dev-dependencies]").next().unwrap();
        for used in product.lines().filter_map(|line| line.strip_prefix("certsat")?.split(['.', ' ']).next()) {
            assert!(allowed.contains(&used.trim_start_matches('-')), "{folder} depends on certsat{used}");
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut circles = Vec::new();
    for folder in LAYERS.map(|(folder, _)| folder).into_iter().chain(["."]) {
        let mut modules = BTreeMap::new();
        read_modules(&root().join(folder).join("src"), Vec::new(), &mut modules);
        circles.extend(circles_among(&modules).into_iter().map(|circle| format!("{folder}: {circle}")));
    }
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_even_behind_a_re_export() {
    let module = |path: &str, text: &str| (path.split_whitespace().map(str::to_owned).collect(), text.to_owned());
    let mut modules = BTreeMap::from([
        module("", "pub use a::{One, Two};"),
        module("a", "use super::b::c::Three;"),
        module("b", ""),
        module("b c", "use crate::{Other, Two};"),
    ]);
    assert_eq!(circles_among(&modules), ["a -> b -> a"]);
    modules.extend([module("b c", "use crate::Other;")]);
    assert!(circles_among(&modules).is_empty());
}

/// The code of each module, without its comments and its tests.
fn read_modules(folder: &Path, path: ModulePath, modules: &mut BTreeMap<ModulePath, String>) {
    let entries: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    for entry in entries {
        let name = entry.file_stem().unwrap().to_str().unwrap().to_owned();
        let child = [&path[..], std::slice::from_ref(&name)].concat();
        if entry.is_dir() {
            read_modules(&entry, child, modules);
        } else if entry.extension().is_some_and(|suffix| suffix == "rs") && name != "tests" {
            let text = fs::read_to_string(&entry).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let code = Vec::from_iter(product.lines().filter(|line| !line.trim_start().starts_with("//"))).join("\n");
            modules.insert(if name == "mod" || name == "lib" { path.clone() } else { child }, code);
        }
    }
}

/// The paths in `text` that start with `first`, with the groups in braces spelt out.
fn paths_from(first: &str, text: &str) -> Vec<ModulePath> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut paths = Vec::new();
    for (start, _) in text.match_indices(&format!("{first}::")) {
        if text[..start].ends_with(|before| is_word(before) || before == ':') {
            continue;
        }
        let (mut path, mut groups, mut rest) = (Vec::new(), Vec::new(), &text[start..]);
        loop {
            let (word, after) = rest.split_at(rest.find(|character| !is_word(character)).unwrap_or(rest.len()));
            path.extend((!word.is_empty()).then(|| word.to_owned()));
            rest = after.get(1..).unwrap_or_default();
            match after.chars().next() {
                Some(':') => {}
                Some('{') => groups.push(path.len()),
                Some(' ' | '\n') if !groups.is_empty() => {}
                Some(end @ (',' | '}')) if !groups.is_empty() => {
                    paths.push(path.clone());
                    path.truncate(groups[groups.len() - 1]);
                    groups.truncate(groups.len() - usize::from(end == '}'));
                }
                _ => break,
            }
        }
        paths.push(path);
    }
    paths
}

/// The module that defines what `path` names in the module `from`.
fn resolve(from: &[String], path: &[String], modules: &BTreeMap<ModulePath, String>) -> ModulePath {
    let mut at = from.to_vec();
    for word in path {
        let child = [&at[..], std::slice::from_ref(word)].concat();
        match word.as_str() {
            "crate" => at.clear(),
            "super" => _ = at.pop(),
            _ if modules.contains_key(&child) => at = child,
            _ => {
                // The module may only pass the name on from one of its children.
                let children = modules.keys().filter(|module| module.len() == at.len() + 1 && module.starts_with(&at));
                let mut passed_on = children.flat_map(|module| paths_from(&module[at.len()], &modules[&at]));
                return passed_on
                    .find(|path| path.last() == Some(word))
                    .map_or(at.clone(), |path| resolve(&at, &path, modules));
            }
        }
    }
    at
}

fn circles_among(modules: &BTreeMap<ModulePath, String>) -> Vec<String> {
    let mut imports = Imports::new();
    for (module, text) in modules {
        for path in [paths_from("crate", text), paths_from("super", text)].concat() {
            let used = resolve(module, &path, modules);
            let shared = module.iter().zip(&used).take_while(|(first, second)| first == second).count();
            if let (Some(user), Some(used)) = (module.get(shared), used.get(shared)) {
                imports
                    .entry(module[..shared].to_vec())
                    .or_default()
                    .entry(user.clone())
                    .or_default()
                    .insert(used.clone());
            }
        }
    }
    let mut circles = Vec::new();
    for (parent, uses) in &imports {
        let circle = uses.keys().find_map(|start| way_back(&mut vec![start], uses, &mut BTreeSet::new()));
        circles.extend(circle.map(|circle| [&parent[..], &[circle]].concat().join("::")));
    }
    circles
}

/// Extends `way` until it comes back to its start, if it can.
fn way_back<'a>(
    way: &mut Vec<&'a String>,
    uses: &'a BTreeMap<String, BTreeSet<String>>,
    seen: &mut BTreeSet<&'a String>,
) -> Option<String> {
    for next in uses.get(way[way.len() - 1]).into_iter().flatten() {
        way.push(next);
        if next == way[0] {
            return Some(Vec::from_iter(way.iter().map(|name| name.as_str())).join(" -> "));
        } else if seen.insert(next)
            && let Some(circle) = way_back(way, uses, seen)
        {
            return Some(circle);
        }
        way.pop();
    }
    None
}
