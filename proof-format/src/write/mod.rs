//! The writers, and the files they write to.

pub(crate) mod dimacs;
mod encoder;
pub(crate) mod kind;
pub(crate) mod lines;
pub(crate) mod live;
pub(crate) mod output;
pub(crate) mod output_set;
pub(crate) mod proof;
mod temporary;

/// Appends `number` and a space.
#[inline]
fn push_decimal(buffer: &mut Vec<u8>, number: impl itoa::Integer) {
    buffer.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    buffer.push(b' ');
}
