//! The manual's table of trusted code names files that exist, and says how long they are.

use std::fs;
use std::path::Path;

fn lines_under(path: &Path) -> usize {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| lines_under(&entry.unwrap().path())).sum(),
        Err(_) => {
            fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display())).lines().count()
        }
    }
}

/// Each row's name, the lines that it states, and those that its files have.
fn rows() -> Vec<(String, usize, usize)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let table = manual.lines().skip_while(|line| !line.ends_with("| Trusted | Lines |")).skip(2);
    let row = |line: &str| {
        let (cells, mut counted) = (Vec::from_iter(line.split('|').map(str::trim)), 0);
        for pattern in cells[3].split('`').skip(1).step_by(2).filter(|quoted| quoted.contains('/')) {
            let (folder, names) = pattern.trim_end_matches('}').split_once('{').unwrap_or(("", pattern));
            counted += names.split(", ").map(|name| lines_under(&root.join(folder).join(name))).sum::<usize>();
        }
        (cells[1].to_owned(), cells[4].parse().unwrap(), counted)
    };
    table.take_while(|line| !line.is_empty()).map(row).collect()
}

#[test]
fn the_trusted_lines_are_as_stated() {
    assert!(rows().len() > 10);
    for (name, stated, counted) in rows() {
        assert!(10 * counted.abs_diff(stated) <= counted, "{name} has {counted} lines");
    }
}

#[test]
fn solve_and_check_rest_on_at_most_800_lines() {
    let lines = |start: &str| rows().iter().find(|(name, ..)| name.starts_with(start)).unwrap().2;
    for command in ["`solve`", "`check`"] {
        assert!(lines("Theorem") + lines("File") + lines(command) <= 800, "{command}");
    }
}
