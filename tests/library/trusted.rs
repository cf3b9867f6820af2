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

#[test]
fn the_trusted_lines_are_as_stated() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let rows = manual.lines().skip_while(|line| !line.ends_with("| Trusted | Lines |")).skip(2);
    let rows = Vec::from_iter(rows.take_while(|line| !line.is_empty()));
    assert!(rows.len() > 10);
    for row in rows {
        let cells = Vec::from_iter(row.split('|').map(str::trim));
        let mut counted = 0;
        for pattern in cells[3].split('`').filter(|quoted| quoted.contains("src/")) {
            let (folder, names) = pattern.trim_end_matches('}').split_once('{').unwrap_or(("", pattern));
            counted += names.split(", ").map(|name| lines_under(&root.join(folder).join(name))).sum::<usize>();
        }
        assert!(10 * counted.abs_diff(cells[4].parse().unwrap()) <= counted, "{} has {counted} lines", cells[1]);
    }
}
