//! The commands for learning and teaching.

pub mod classify;
mod common;
pub mod connectives;
pub mod convert;
pub mod explain;
pub mod generate;
pub mod grade;
pub mod homework;
pub mod practise;
pub mod prove;
pub mod table;

pub use common::Reply;
