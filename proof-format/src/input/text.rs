//! A whole input as text, for the formats that are read line by line.

use super::lines::{AFTER_END_OF_FILE_MARK, END_OF_FILE_MARK, RETURN_IN_COMMENT, is_padding};
use crate::{Diagnostic, Input, Place, ReadError};

impl Input {
    /// All the content as text. A line that is not UTF-8 is taken as Latin-1, which keeps different names different.
    pub fn into_text(self) -> Result<String, ReadError> {
        let decode = |line: &[u8]| match str::from_utf8(line) {
            Ok(text) => text.to_owned(),
            Err(_) => line.iter().copied().map(char::from).collect(),
        };
        let by_line = |bytes: &[u8]| bytes.split_inclusive(|byte| b"\n\r".contains(byte)).map(decode).collect();
        Ok(String::from_utf8(self.into_bytes()?).unwrap_or_else(|error| by_line(error.as_bytes())))
    }

    /// The lines of `text`, numbered from 1, for a format in which each of `comment_marks` opens a comment. It fails if
    /// text follows a Ctrl-Z, or if the end of a comment is in doubt. `file` is for messages.
    pub fn lines_of<'a>(
        file: &str,
        text: &'a str,
        comment_marks: &[char],
    ) -> Result<impl Iterator<Item = (usize, &'a str)> + Clone + use<'a>, Diagnostic> {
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
