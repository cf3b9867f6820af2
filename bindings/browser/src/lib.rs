//! certsat as WebAssembly. `site/worker.js` fills three buffers, calls [`run`], and reads the reply from the first.

// A function is exported by an unsafe attribute. No pointer is followed on this side.
#![allow(unsafe_code)]

mod tasks;

use std::cell::RefCell;

thread_local! {
    /// These hold the request as JSON, the formula and the proof.
    static BUFFERS: RefCell<[Vec<u8>; 3]> = RefCell::default();
}

/// Gives the buffer at `index` this length, and returns its address.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(index: usize, length: usize) -> *mut u8 {
    BUFFERS.with_borrow_mut(|buffers| {
        buffers[index].resize(length, 0);
        buffers[index].as_mut_ptr()
    })
}

/// Answers the request, and returns the length of the reply, which is JSON.
#[unsafe(no_mangle)]
pub extern "C" fn run() -> usize {
    let [request, formula, proof] = BUFFERS.take();
    let reply = tasks::answer(&request, formula, proof).unwrap_or_else(|error| tasks::Reply::failure(&error));
    let reply = serde_json::to_vec(&reply).unwrap_or_default();
    let length = reply.len();
    BUFFERS.with_borrow_mut(|buffers| buffers[0] = reply);
    length
}
