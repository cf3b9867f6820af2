//! Ending a command with a message when memory runs out, where Rust would abort, and leaving no scratch file behind.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

const MEBIBYTE: usize = 1 << 20;
/// The exit code of every command that is past a limit.
const PAST_LIMIT: i32 = 2;

/// The help of `--memory-limit`, which is the same for every command.
pub const LIMIT_HELP: &str = "Stop once this much is allocated, in MiB or as in 1.5G";

/// In bytes; 0 while there is none, and nothing is counted.
static LIMIT: AtomicUsize = AtomicUsize::new(0);
/// Counting starts with the limit, so freeing what is older can take it below 0.
static IN_USE: AtomicIsize = AtomicIsize::new(0);
static IS_ENDING: AtomicBool = AtomicBool::new(false);
static SCRATCH: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

thread_local! {
    /// Whether this thread holds the list of scratch files, and so must not be ended for passing the limit.
    static HOLDS_SCRATCH: Cell<bool> = const { Cell::new(false) };
}

/// The system's allocator, for a process that is one of our commands.
pub struct Allocator;

/// Has the [`Allocator`] end the process once this many bytes are in use.
pub fn set_limit(bytes: usize) {
    LIMIT.store(bytes, Relaxed);
}

/// Reads a limit such as `500`, which is in MiB, `500M` or `1.5G`, and gives it in bytes.
pub fn parse_limit(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected at least 1 MiB, as in 500, 500M or 1.5G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.to_lowercase().as_str() {
        "" | "m" | "mb" | "mi" | "mib" => 1.0,
        "g" | "gb" | "gi" | "gib" => 1024.0,
        "t" | "tb" | "ti" | "tib" => 1024.0 * 1024.0,
        _ => return Err(EXPECTED),
    };
    match number.trim().parse::<f64>() {
        Ok(number) if number * scale >= 1.0 => Ok((number * scale * MEBIBYTE as f64) as usize),
        _ => Err(EXPECTED),
    }
}

/// Tunes glibc's allocator for a command. Call it before any thread starts.
pub fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // Once a large block is freed, glibc takes blocks of that size from its heap, where growing tables leave holes.
        // SAFETY: it only changes where later blocks come from.
        unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10) };
        // Each thread's own arena reserves 64 MiB of addresses, which `ulimit -v` counts as if they were used.
        if let Some(addresses) = rustix::process::getrlimit(rustix::process::Resource::As).current {
            let arenas = (addresses >> 30).clamp(1, 1024);
            // SAFETY: as above.
            unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas as i32) };
        }
    }
}

/// While it lives, a file or folder is removed if the process runs out of memory, when no destructor runs.
pub struct Scratch(PathBuf);

impl Scratch {
    /// For the file or folder at `path`.
    pub fn at(path: &Path) -> Scratch {
        with_scratch(|paths| paths.push(path.to_owned()));
        Scratch(path.to_owned())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        with_scratch(|paths| paths.retain(|path| *path != self.0));
    }
}

fn with_scratch(work: impl FnOnce(&mut Vec<PathBuf>)) {
    HOLDS_SCRATCH.set(true);
    work(&mut SCRATCH.lock().unwrap_or_else(PoisonError::into_inner));
    HOLDS_SCRATCH.set(false);
}

#[inline]
fn count(change: isize) {
    let limit = LIMIT.load(Relaxed);
    if limit == 0 {
        return;
    }
    let total = IN_USE.fetch_add(change, Relaxed).saturating_add(change);
    if change > 0 && usize::try_from(total).is_ok_and(|total| total > limit) && !HOLDS_SCRATCH.get() {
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

#[cold]
fn end(cause: std::fmt::Arguments<'_>) -> ! {
    // If the system refuses memory even to the thread that holds the list, the files have to stay.
    if !HOLDS_SCRATCH.get() {
        while IS_ENDING.swap(true, Relaxed) {
            std::thread::sleep(Duration::from_secs(1));
        }
        with_scratch(|paths| {
            for path in paths {
                _ = std::fs::remove_file(&path).or_else(|_| std::fs::remove_dir_all(&path));
            }
        });
    }
    _ = writeln!(std::io::stderr(), "error: out of memory: {cause}");
    #[cfg(target_family = "wasm")]
    std::process::exit(PAST_LIMIT);
    // SAFETY: it ends the process at once, where `exit` would run handlers that may allocate.
    #[cfg(not(target_family = "wasm"))]
    unsafe {
        libc::_exit(PAST_LIMIT)
    }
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
