//! Ending with a message when memory runs out, where Rust would abort. Outputs have no name until they are whole, so
//! nothing is left behind.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};

use super::console::TROUBLE;

const MEBIBYTE: usize = 1 << 20;

/// In bytes; 0 while there is none, and nothing is counted.
static LIMIT: AtomicUsize = AtomicUsize::new(0);
/// It starts with the limit, so freeing what is older can take it below 0.
static IN_USE: AtomicIsize = AtomicIsize::new(0);
static IS_ENDING: AtomicBool = AtomicBool::new(false);

/// The system's allocator, for a process that is one of our commands.
pub struct Allocator;

/// Once a large block is freed, glibc takes blocks of that size from its heap, where tables that grow leave holes.
pub fn return_large_blocks() {
    // SAFETY: it only changes where later blocks come from.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
    }
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct MemoryLimit {
    /// Stop once this much is allocated, in MiB or as in 1.5G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<usize>,
}

impl MemoryLimit {
    pub fn enforce(self) {
        LIMIT.store(self.memory_limit.unwrap_or(0), Relaxed);
    }
}

fn size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.to_lowercase().trim_end_matches('b').trim_end_matches('i') {
        "" if unit.is_empty() => Some(1.0),
        own => ["m", "g", "t"].iter().position(|&known| known == own).map(|power| 1024f64.powi(power as i32)),
    };
    let mebibytes = number.trim().parse::<f64>().ok().zip(scale).map(|(number, scale)| number * scale);
    let bytes = mebibytes.filter(|&own| own >= 1.0).map(|own| (own * MEBIBYTE as f64) as usize);
    bytes.ok_or_else(|| "expected at least 1 MiB, as in 500, 500M or 1.5G".to_owned())
}

#[inline]
fn count(change: isize) {
    if let limit @ 1.. = LIMIT.load(Relaxed)
        && usize::try_from(IN_USE.fetch_add(change, Relaxed).saturating_add(change)).is_ok_and(|total| total > limit)
    {
        end(format_args!("the limit of {} MiB was reached", limit / MEBIBYTE));
    }
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        end(format_args!("the system refuses a block of {} MiB", size.div_ceil(MEBIBYTE)));
    }
    block
}

/// It allocates nothing.
#[cold]
fn end(cause: std::fmt::Arguments<'_>) -> ! {
    while IS_ENDING.swap(true, Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    _ = writeln!(std::io::stderr(), "error: out of memory: {cause}");
    signal_hook::low_level::exit(TROUBLE.into())
}

// SAFETY: every call goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as in `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: as in `alloc`.
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
