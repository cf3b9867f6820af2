//! gzip, bzip2, xz and zstd: recognised by content on input and by suffix on output.

use std::io::{self, BufReader, Read, Write};
use std::path::Path;

pub(crate) type Reader = Box<dyn Read + Send>;
pub(crate) type Writer = Box<dyn Write + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub fn from_magic(start: &[u8]) -> Option<Compression> {
        match start {
            [0x1f, 0x8b, ..] => Some(Compression::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Compression::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
            // The second form is a skippable frame, with which parallel compressors open a file.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Compression::Zstd),
            _ => None,
        }
    }

    pub fn from_suffix(path: &Path) -> Option<Compression> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Compression::Gzip),
            "bz2" => Some(Compression::Bzip2),
            "xz" => Some(Compression::Xz),
            "zst" | "zstd" => Some(Compression::Zstd),
            _ => None,
        }
    }

    /// Every decoder reads on through concatenated streams, as the command-line tools do.
    pub fn decoder(self, packed: Reader) -> io::Result<Reader> {
        let packed = BufReader::with_capacity(1 << 16, packed);
        Ok(match self {
            Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
            Compression::Xz => Box::new(lzma_rust2::XzReader::new(WholeReads(packed), true)),
            Compression::Zstd => Box::new(zstd::Decoder::with_buffer(packed)?),
        })
    }
}

/// Fills each buffer to the end, since the xz decoder takes a short read from a pipe for damage.
struct WholeReads<R>(R);

impl<R: Read> Read for WholeReads<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_at_least(&mut self.0, buffer, buffer.len())
    }
}

/// Reads until `wanted` bytes of `buffer` are filled; fewer mean that the input has ended.
pub(crate) fn read_at_least(reader: &mut dyn Read, buffer: &mut [u8], wanted: usize) -> io::Result<usize> {
    let mut filled = 0;
    while filled < wanted {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// A writer that may compress. Levels are low, because a slow encoder would hold up the search.
pub(crate) enum Encoder {
    Plain(Writer),
    Gzip(flate2::write::GzEncoder<Writer>),
    Bzip2(bzip2::write::BzEncoder<Writer>),
    Xz(Box<lzma_rust2::XzWriter<Writer>>),
    Zstd(zstd::Encoder<'static, Writer>),
}

impl Encoder {
    pub fn new(compression: Option<Compression>, target: Writer) -> io::Result<Encoder> {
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
            Some(Compression::Zstd) => {
                let mut encoder = zstd::Encoder::new(target, 3)?;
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
            Encoder::Zstd(writer) => writer,
        }
    }

    pub fn finish(self) -> io::Result<()> {
        let mut target = match self {
            Encoder::Plain(writer) => writer,
            Encoder::Gzip(writer) => writer.finish()?,
            Encoder::Bzip2(writer) => writer.finish()?,
            Encoder::Xz(writer) => writer.finish()?,
            Encoder::Zstd(writer) => writer.finish()?,
        };
        target.flush()
    }
}
