//! Compression on output.

use std::io::{self, Write};

use crate::compression::Compression;

/// A writer that may compress. Levels are low, because a slow encoder would hold up the search.
pub(crate) enum Encoder<W: Write> {
    Plain(W),
    Gzip(flate2::write::GzEncoder<W>),
    Bzip2(bzip2::write::BzEncoder<W>),
    Xz(Box<lzma_rust2::XzWriter<W>>),
    Lzma(Box<lzma_rust2::LzmaWriter<W>>),
    #[cfg(not(target_family = "wasm"))]
    Zstd(zstd::Encoder<'static, W>),
}

impl<W: Write> Encoder<W> {
    #[cfg_attr(target_family = "wasm", expect(unused_variables))]
    pub fn new(compression: Option<Compression>, is_for_keeping: bool, target: W) -> io::Result<Encoder<W>> {
        Ok(match compression {
            None => Encoder::Plain(target),
            Some(Compression::Gzip) => {
                Encoder::Gzip(flate2::write::GzEncoder::new(target, flate2::Compression::new(2)))
            }
            Some(Compression::Bzip2) => {
                Encoder::Bzip2(bzip2::write::BzEncoder::new(target, bzip2::Compression::fast()))
            }
            Some(Compression::Xz) => {
                Encoder::Xz(Box::new(lzma_rust2::XzWriter::new(target, lzma_rust2::XzOptions::with_preset(1))?))
            }
            Some(Compression::Lzma) => {
                let options = lzma_rust2::LzmaOptions::with_preset(1);
                Encoder::Lzma(Box::new(lzma_rust2::LzmaWriter::new_use_header(target, &options, None)?))
            }
            #[cfg(target_family = "wasm")]
            Some(Compression::Zstd) => return Err(io::ErrorKind::Unsupported.into()),
            #[cfg(not(target_family = "wasm"))]
            Some(Compression::Zstd) => {
                let mut encoder = zstd::Encoder::new(target, if is_for_keeping { 9 } else { 3 })?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
        })
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        match self {
            Encoder::Plain(writer) => writer,
            Encoder::Gzip(writer) => writer,
            Encoder::Bzip2(writer) => writer,
            Encoder::Xz(writer) => writer,
            Encoder::Lzma(writer) => writer,
            #[cfg(not(target_family = "wasm"))]
            Encoder::Zstd(writer) => writer,
        }
    }

    pub fn finish(self) -> io::Result<W> {
        match self {
            Encoder::Plain(writer) => Ok(writer),
            Encoder::Gzip(writer) => writer.finish(),
            Encoder::Bzip2(writer) => writer.finish(),
            Encoder::Xz(writer) => writer.finish(),
            Encoder::Lzma(writer) => writer.finish(),
            #[cfg(not(target_family = "wasm"))]
            Encoder::Zstd(writer) => writer.finish(),
        }
    }
}
