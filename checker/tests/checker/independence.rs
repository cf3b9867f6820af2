//! The checker stands alone.

use std::process::Command;

#[test]
fn the_solver_is_not_among_the_dependencies() {
    let arguments = ["tree", "--offline", "--package", "certsat-checker", "--edges", "all", "--prefix", "none"];
    let output = Command::new(env!("CARGO")).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    let ours: std::collections::BTreeSet<&str> =
        tree.lines().filter_map(|line| line.split(' ').next()).filter(|name| name.starts_with("certsat")).collect();
    assert_eq!(ours, ["certsat-checker", "certsat-kernel", "certsat-proof-format"].into());
}

#[test]
fn the_standalone_binary_gives_each_of_the_three_exit_codes() {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in [("f.cnf", "p cnf 1 2\n1 0\n-1 0\n"), ("good", "3 0 1 2 0\n"), ("bad", "3 0 1 0\n")] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    for (certificate, code, stdout) in [("good", 0, "s VERIFIED\n"), ("bad", 1, "s NOT VERIFIED\n"), ("missing", 2, "")]
    {
        let output = Command::new(env!("CARGO_BIN_EXE_certsat-check"))
            .args(["-q", "f.cnf", certificate])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert_eq!((output.status.code(), String::from_utf8(output.stdout).unwrap().as_str()), (Some(code), stdout));
    }
}
