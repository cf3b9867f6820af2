//! End-to-end tests through the real binary.
#![cfg(unix)]

mod auctions;
mod certificates;
mod checking;
mod cubes;
mod drop_in;
mod endings;
mod homework;
mod knowledge;
mod messages;
mod querying;
mod repacking;
mod sandbox;
mod solving;
mod teaching;
mod tutorial;
mod verifying;
mod verifying_kinds;
mod xor_lines;
