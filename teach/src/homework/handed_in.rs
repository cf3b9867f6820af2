//! The text of what students hand in, from files and from a course platform's zip.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use certsat_proof_format::Input;
use zip::ZipArchive;

use super::rich_text;
use crate::error::Error;

/// This is the advice for a file that has no step.
pub const WHAT_TO_HAND_IN: &str = "hand in the proof as a text file, a Word file (.docx) or online text, with one \
                                   numbered step on each line, as in `5. p | q  from 1, 2`";

const MAX_ENTRIES: usize = 50_000;
/// These limit what is unpacked, from one entry and from a whole zip.
const MAX_ENTRY_BYTES: u64 = 16 << 20;
const MAX_TOTAL_BYTES: u64 = 1 << 30;
/// So many bytes tell the kind of a file.
const PREVIEW: usize = 4096;
const ZIP: &[u8] = b"PK\x03\x04";

/// A file's text, or why it has none.
pub(super) type Text = Result<String, String>;

/// Whether `path` names a zip of submissions.
pub fn is_archive(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("zip")) && path.is_file()
}

/// Gives `take` the name and the text of the file at `path`, or of each file in it if it is an archive.
pub(super) fn read_each(
    path: &Path,
    opens_archives: bool,
    take: &mut dyn FnMut(String, Text) -> Result<(), Error>,
) -> Result<(), Error> {
    let name = Input::name_of(path);
    if !opens_archives || !is_archive(path) {
        return take(name, Input::open(path).map_err(|error| error.to_string()).and_then(text_of));
    }
    let refuse = |why: &dyn std::fmt::Display| Error::Unreadable(format!("{name}: {why}"));
    let file = File::open(path).map_err(|error| refuse(&error))?;
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(|error| refuse(&error))?;
    if archive.len() > MAX_ENTRIES {
        return Err(refuse(&format!("it has more files than the limit of {MAX_ENTRIES}")));
    }
    let mut total = 0;
    for index in 0..archive.len() {
        let inner = archive.by_index_raw(index).map(|entry| entry.name().replace('\\', "/"));
        let inner = inner.map_err(|error| refuse(&error))?;
        // A Mac adds hidden files to a zip.
        if inner.ends_with('/') || inner.split('/').any(|part| part == "__MACOSX" || part == ".DS_Store") {
            continue;
        }
        let (inner, bytes) = (format!("{name}/{inner}"), unpack(&mut archive, index));
        total += bytes.as_ref().map_or(MAX_ENTRY_BYTES, |bytes| bytes.len() as u64);
        let text = bytes.and_then(|bytes| text_of(Input::from_unpacked(&inner, Cursor::new(bytes))));
        total += text.as_ref().map_or(0, |text| text.len() as u64);
        if total > MAX_TOTAL_BYTES {
            return Err(refuse(&format!("it unpacks to more than the limit of {} MiB", MAX_TOTAL_BYTES >> 20)));
        }
        take(inner, text)?;
    }
    Ok(())
}

/// Only the start of a picture or a PDF is unpacked.
fn unpack(archive: &mut ZipArchive<impl Read + Seek>, index: usize) -> Result<Vec<u8>, String> {
    let damaged = |error: &dyn std::fmt::Display| format!("the file cannot be unpacked: {error}");
    let mut entry = archive.by_index(index).map_err(|error| damaged(&error))?.take(MAX_ENTRY_BYTES + 1);
    let mut bytes = Vec::new();
    entry.by_ref().take(PREVIEW as u64).read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
    if !is_of_another_kind(&bytes) {
        entry.read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
    }
    let too_large = || format!("the file unpacks to more than the limit of {} MiB", MAX_ENTRY_BYTES >> 20);
    if bytes.len() as u64 > MAX_ENTRY_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn is_of_another_kind(start: &[u8]) -> bool {
    let opens = |magics: &[&[u8]]| magics.iter().any(|magic| start.starts_with(magic));
    opens(&[b"%PDF", b"{\\rtf", b"\x89PNG", b"\xff\xd8\xff", b"GIF8"])
        || start.contains(&0) && !opens(&[ZIP, b"\xff\xfe", b"\xfe\xff"])
}

/// The lines of a text, Word or HTML file. The error tells a student what is wrong with it.
pub fn text_of(mut input: Input) -> Result<String, String> {
    let no_text = || format!("this is no plain text; {WHAT_TO_HAND_IN}");
    let is_named_html = [".html", ".htm"].iter().any(|suffix| input.name().to_lowercase().ends_with(suffix));
    let start = input.preview(PREVIEW).map_err(|error| error.to_string())?;
    if is_of_another_kind(start) {
        return Err(no_text());
    } else if start.starts_with(ZIP) {
        let bytes = input.into_bytes().map_err(|error| error.to_string())?;
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| no_text())?;
        let mut part = |name| archive.index_for_name(name).map(|index| unpack(&mut archive, index)).transpose();
        let (document, numbering) = (part("word/document.xml")?.ok_or_else(no_text)?, part("word/numbering.xml")?);
        return Ok(rich_text::of_word(&document, &numbering.unwrap_or_default()));
    }
    let opening = String::from_utf8_lossy(start).trim_start().to_lowercase();
    let is_html = is_named_html || opening.starts_with("<!doctype html") || opening.starts_with("<html");
    let text = input.into_text().map_err(|error| error.to_string())?;
    Ok(if is_html { rich_text::of_html(&text) } else { text })
}
