//! gzip, bzip2, xz, lzma and zstd: recognised by content on input and by suffix on output.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

pub(crate) type Reader = Box<dyn Read + Send>;

/// Enough bytes to recognise any compression.
const MAGIC_LENGTH: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Lzma,
    Zstd,
}

impl Compression {
    pub fn from_magic(start: &[u8]) -> Option<Compression> {
        match start {
            [0x1f, 0x8b, ..] => Some(Compression::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Compression::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
            // It has no magic number, but opens with the usual settings and a round dictionary size.
            [0x5d, 0, ..] => Some(Compression::Lzma),
            // The second form is a skippable frame, with which parallel compressors open a file.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Compression::Zstd),
            _ => None,
        }
    }

    /// Whether `content`, which is all of the file `name`, is an archive that ends inside its magic number.
    pub fn is_stump(content: &[u8], name: &str) -> bool {
        let magics: [&[u8]; 5] = [b"\x1f\x8b", b"BZh9", b"\xfd7zXZ\0", b"\x5d\0", b"\x28\xb5\x2f\xfd"];
        // One or two letters may be a formula.
        let is_telling = content.len() > 2 || !content.iter().all(u8::is_ascii_graphic);
        magics.iter().any(|magic| magic.len() > content.len() && magic.starts_with(content))
            && (is_telling || Compression::from_suffix(Path::new(name)).is_some())
    }

    pub fn from_suffix(path: &Path) -> Option<Compression> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Compression::Gzip),
            "bz2" => Some(Compression::Bzip2),
            "xz" => Some(Compression::Xz),
            "lzma" => Some(Compression::Lzma),
            "zst" | "zstd" => Some(Compression::Zstd),
            _ => None,
        }
    }

    /// Every decoder reads on through concatenated streams, as the command-line tools do.
    pub fn decoder(self, packed: Reader) -> io::Result<Reader> {
        use {bzip2::bufread::BzDecoder, flate2::bufread::GzDecoder, lzma_rust2::LzmaReader};
        let packed = BufReader::with_capacity(1 << 16, packed);
        match self {
            Compression::Gzip => Members::of(packed, |packed| Ok(GzDecoder::new(packed)), GzDecoder::into_inner),
            Compression::Bzip2 => Members::of(packed, |packed| Ok(BzDecoder::new(packed)), BzDecoder::into_inner),
            Compression::Xz => Ok(Box::new(lzma_rust2::XzReader::new(WholeReads(packed), true))),
            Compression::Lzma => Members::of(
                packed,
                |packed| LzmaReader::new_mem_limit(WholeReads(packed), u32::MAX, None),
                |decoder| {
                    let (WholeReads(rest), read_ahead) = decoder.into_parts();
                    BufReader::new(Box::new(Cursor::new(read_ahead).chain(rest)))
                },
            ),
            #[cfg(target_family = "wasm")]
            Compression::Zstd => Err(io::Error::new(io::ErrorKind::Unsupported, "a browser cannot unpack zstd")),
            #[cfg(not(target_family = "wasm"))]
            Compression::Zstd => Members::of(packed, Zstd::open, |Zstd(decoder)| decoder.finish()),
        }
    }
}

/// The stream after any decompression.
pub(crate) fn unpacked(reader: Reader, name: &str) -> io::Result<Reader> {
    let (magic, reader) = peek(reader)?;
    match Compression::from_magic(&magic) {
        _ if Compression::is_stump(&magic, name) => Err(io::Error::other("it ends in its first bytes")),
        Some(compression) => compression.decoder(reader),
        None => Ok(reader),
    }
}

/// The first bytes of a stream, and a stream that still yields them.
fn peek(mut reader: Reader) -> io::Result<(Vec<u8>, Reader)> {
    let mut magic = vec![0; MAGIC_LENGTH];
    let length = read_at_least(&mut reader, &mut magic, MAGIC_LENGTH)?;
    magic.truncate(length);
    let start = Cursor::new(magic.clone());
    // A terminal reports its end only once.
    Ok((magic, if length < MAGIC_LENGTH { Box::new(start) } else { Box::new(start.chain(reader)) }))
}

type Packed = BufReader<Reader>;

/// One zstd frame, with a window as long as `zstd --long=31` makes it.
#[cfg(not(target_family = "wasm"))]
struct Zstd(zstd::Decoder<'static, Packed>);

#[cfg(not(target_family = "wasm"))]
impl Zstd {
    fn open(packed: Packed) -> io::Result<Zstd> {
        let mut decoder = zstd::Decoder::with_buffer(packed)?.single_frame();
        decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
        Ok(Zstd(decoder))
    }
}

#[cfg(not(target_family = "wasm"))]
impl Read for Zstd {
    /// The crate tells a lack of memory from damage only by its wording.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.to_string() {
            cause if cause.contains("memory") => io::Error::new(io::ErrorKind::OutOfMemory, cause),
            _ => error,
        })
    }
}

/// Compressed streams in a row. Zeros after one are padding, as tapes and `dd` leave it; all else must be another.
struct Members<D> {
    current: Option<D>,
    open: fn(Packed) -> io::Result<D>,
    close: fn(D) -> Packed,
}

impl<D: Read + Send + 'static> Members<D> {
    fn of(packed: Packed, open: fn(Packed) -> io::Result<D>, close: fn(D) -> Packed) -> io::Result<Reader> {
        Ok(Box::new(Members { current: Some(open(packed)?), open, close }))
    }
}

impl<D: Read> Read for Members<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.current {
            let count = decoder.read(buffer)?;
            let Some(ended) = self.current.take_if(|_| count == 0 && !buffer.is_empty()) else { return Ok(count) };
            let mut rest = (self.close)(ended);
            if skip_zeros(&mut rest)? {
                self.current = Some((self.open)(rest)?);
            }
        }
        Ok(0)
    }
}

/// Returns whether anything follows them.
fn skip_zeros(packed: &mut Packed) -> io::Result<bool> {
    loop {
        match packed.fill_buf() {
            Ok([]) => return Ok(false),
            Ok([0, ..]) => packed.consume(1),
            Ok(_) => return Ok(true),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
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
