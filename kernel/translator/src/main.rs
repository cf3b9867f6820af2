//! Translates a crate in the kernel's subset of Rust to Lean, and refuses all else. It is trusted to keep one promise: if a
//! Rust call returns a value, its translation gives `some` of that value. `none` stands for a panic.
//!
//! References, `Box` and `Arc` become the values behind them, which is right because safe Rust never changes a value that
//! is shared. A method of `&mut self` gives the new `self` with its result. rustc and Lean each check the types.

mod body;
mod items;
mod names;

fn main() {
    let root = std::env::args().nth(1).expect("the argument is the root file of a crate");
    let mut translation = items::Translation::default();
    translation.file(root.as_ref());
    print!("import Rust\n{}", translation.finish());
}
