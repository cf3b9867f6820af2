//! Compressed inputs, and one without an end.

use std::io::{Read, Write};

use certsat::format::{Input, Output, Strictness, read_formula};

fn packed(suffix: &str, content: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("f.{suffix}"));
    let (mut output, pending) = Output::create(&path).unwrap();
    output.write_all(content.as_bytes()).and_then(|()| output.finish()).and_then(|()| pending.commit()).unwrap();
    std::fs::read(path).unwrap()
}

fn unpacked(name: &str, bytes: &[u8]) -> Result<String, String> {
    Input::from_bytes(name, bytes.to_vec()).and_then(Input::into_text).map_err(|error| error.to_string())
}

#[test]
fn an_archive_may_be_padded_or_joined_but_not_cut_or_followed_by_text() {
    for suffix in ["gz", "bz2", "xz", "lzma", "zst"] {
        let (name, first, second) = (format!("f.{suffix}"), packed(suffix, "1 0\n"), packed(suffix, "-1 0\n"));
        let whole = [&first[..], &[0; 512], &second, &[0; 8]].concat();
        assert_eq!(unpacked(&name, &whole).unwrap(), "1 0\n-1 0\n", "{suffix}");
        assert!(unpacked(&name, &[&first[..], &[0; 8], b"-1 0\n-2 0\n-3 0\n-4 0\n"].concat()).is_err(), "{suffix}");
        for length in 0..first.len() {
            assert!(unpacked(&name, &first[..length]).is_err_and(|why| why.contains("cut short")), "{suffix} {length}");
        }
    }
    assert!(unpacked("-", b"BZh").is_err());
    assert_eq!(unpacked("-", b"B").unwrap(), "B");
}

#[test]
fn an_endless_comment_is_refused() {
    let input = Input::from_reader("file", b"p cnf 1 1\nc ".chain(std::io::repeat(b'y'))).unwrap();
    let error = read_formula(input, Strictness::Normal).unwrap_err();
    assert_eq!(error.to_string(), "file:2: a comment is longer than the limit of 128 MiB");
}
