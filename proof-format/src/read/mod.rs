//! The readers. Each parses one record at a time from the input's window, and starts that record over if the window
//! ends inside it. So the same code runs on a file and on a pipe.

mod binary;
pub(crate) mod cpog;
pub(crate) mod detect;
pub(crate) mod dimacs;
pub(crate) mod drat;
pub(crate) mod frat;
mod halt;
pub(crate) mod lrat;
pub(crate) mod session;
pub(crate) mod solver_output;
mod text;
pub(crate) mod wcnf;

use crate::{Input, ReadError};
use binary::BinaryCursor;
pub(crate) use halt::TRUNCATED_PROOF;
use halt::{Halt, Parsed, malformed};
use text::TextCursor;

impl Input {
    #[inline]
    fn text_record<T>(&mut self, parse: impl FnMut(&mut TextCursor<'_>) -> Parsed<T>) -> Result<T, ReadError> {
        self.text_record_after(|| {}, parse)
    }

    #[inline]
    fn binary_record<T>(&mut self, parse: impl FnMut(&mut BinaryCursor<'_>) -> Parsed<T>) -> Result<T, ReadError> {
        self.binary_record_after(|| {}, parse)
    }

    #[inline]
    fn text_record_after<T>(
        &mut self,
        before_waiting: impl FnMut(),
        mut parse: impl FnMut(&mut TextCursor<'_>) -> Parsed<T>,
    ) -> Result<T, ReadError> {
        self.record(text::may_end_record, before_waiting, |input| {
            let mut cursor = TextCursor::new(input);
            Ok((parse(&mut cursor)?, cursor.position(), cursor.line()))
        })
    }

    #[inline]
    fn binary_record_after<T>(
        &mut self,
        before_waiting: impl FnMut(),
        mut parse: impl FnMut(&mut BinaryCursor<'_>) -> Parsed<T>,
    ) -> Result<T, ReadError> {
        self.record(binary::may_end_record, before_waiting, |input| {
            let mut cursor = BinaryCursor::new(input);
            Ok((parse(&mut cursor)?, cursor.position(), input.line()))
        })
    }

    /// `parse` gives the record, its length, and the line on which it ends.
    #[inline]
    fn record<T>(
        &mut self,
        may_end: fn(&[u8]) -> bool,
        mut before_waiting: impl FnMut(),
        mut parse: impl FnMut(&Input) -> Parsed<(T, usize, u64)>,
    ) -> Result<T, ReadError> {
        loop {
            match parse(self) {
                Ok((record, length, line)) => {
                    self.consume(length, line);
                    return Ok(record);
                }
                Err(Halt::NeedMore) => {
                    before_waiting();
                    self.extend_record(may_end)?
                }
                Err(Halt::Malformed(fault)) => return Err(self.malformed(fault.0, fault.1)),
            }
        }
    }
}
