//! Runs today's binary on a copy of what the released one read or wrote.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// A scratch copy of `folder`, which is named from the root of the package.
pub fn copy_of(folder: &str) -> TempDir {
    let copy = tempfile::tempdir().unwrap();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), copy.path());
    copy
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// The standard output of a run in `folder` that must end with `exit`.
#[track_caller]
pub fn certsat(folder: &TempDir, arguments: &str, exit: i32) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_certsat"));
    let output = command.args(shell_words::split(arguments).unwrap()).current_dir(folder).output().unwrap();
    assert_eq!(output.status.code(), Some(exit), "certsat {arguments}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
