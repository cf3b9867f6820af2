//! A whole input as text, for the formats that are read line by line.

use super::lines::{AFTER_END_OF_FILE_MARK, END_OF_FILE_MARK, RETURN_IN_COMMENT, ZEROS_IN_TEXT, is_padding};
use crate::{Diagnostic, Input, Place, ReadError};

impl Input {
    /// All the content as text, from UTF-8, UTF-16 or a code page.
    pub fn into_text(self) -> Result<String, ReadError> {
        let name = self.name.clone();
        String::from_utf8(self.into_bytes()?).or_else(|error| from_code_page(&name, error.as_bytes()))
    }

    /// The lines of `text`, numbered from 1, for a format in which each of `comment_marks` opens a comment. It fails if
    /// text follows a Ctrl-Z, or if the end of a comment is in doubt. `file` is for messages.
    pub fn lines_of<'a>(
        file: &str,
        text: &'a str,
        comment_marks: &[char],
    ) -> Result<impl Iterator<Item = (usize, &'a str)> + Clone + use<'a>, Diagnostic> {
        if text.bytes().take(4).filter(|&byte| byte == 0).count() >= 2 {
            return Err(Diagnostic::new(file, Place::Line(1), ZEROS_IN_TEXT));
        }
        let (text, trailer) = text.split_once(char::from(END_OF_FILE_MARK)).unwrap_or((text, ""));
        let whole_lines = text.split('\n').map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
        let (mut number, has_line_feed) = (0, text.contains('\n'));
        let fault = |number, message| Err(Diagnostic::new(file, Place::Line(number), message));
        let is_content = |piece: &str| piece.trim_start().starts_with(|first| !comment_marks.contains(&first));
        for pieces in whole_lines.clone() {
            let mut comment = None;
            for piece in pieces {
                number += 1;
                if let Some(start) = comment.filter(|_| has_line_feed && is_content(piece)) {
                    return fault(start, RETURN_IN_COMMENT);
                } else if let Some((_, remark)) = piece.split_once(comment_marks) {
                    if remark.split(['\u{2028}', '\u{2029}']).skip(1).any(is_content) {
                        return fault(number, "a Unicode line separator in a comment\nwrite an ordinary line end");
                    }
                    comment.get_or_insert(number);
                }
            }
        }
        if is_padding(trailer.as_bytes()) {
            Ok((1..).zip(whole_lines.flatten()))
        } else {
            fault(number, AFTER_END_OF_FILE_MARK)
        }
    }
}

#[cfg(not(target_family = "wasm"))]
fn from_code_page(name: &str, bytes: &[u8]) -> Result<String, ReadError> {
    use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
    /// The connectives that all of Windows' code pages for alphabets have, each as the byte of the same number.
    const CONNECTIVES: [char; 2] = ['¬', '·'];

    // To a detector that was trained on prose, `¬p` is a Chinese character. That reading would drop a negation.
    let is_connective = |byte: u8| CONNECTIVES.contains(&char::from(byte));
    let mut page = encoding_rs::WINDOWS_1252;
    if bytes.iter().any(|&byte| !byte.is_ascii() && !is_connective(byte)) {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        // The domain only breaks ties, in favour of Western Europe's page.
        page = detector.guess(Some(b"uk"), Utf8Detection::Deny);
    }
    let text = page.decode_without_bom_handling(bytes).0;
    if text.matches(CONNECTIVES).count() != bytes.iter().filter(|&&byte| is_connective(byte)).count() {
        let message = format!(
            "the file is not UTF-8, and has bytes that are `¬` or `·` in windows-1252, but not in {}\nsave it as UTF-8",
            page.name()
        );
        return Err(ReadError::Malformed(Diagnostic::new(name, Place::File, message)));
    }
    Ok(text.into_owned())
}

#[cfg(target_family = "wasm")]
fn from_code_page(name: &str, _: &[u8]) -> Result<String, ReadError> {
    Err(ReadError::Malformed(Diagnostic::new(name, Place::File, "the file is not UTF-8\nsave it as UTF-8")))
}
