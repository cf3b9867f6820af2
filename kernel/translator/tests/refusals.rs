//! What the translator does not know, it refuses.

use std::process::{Command, Output};

const ITEMS: &str = "pub struct S { n: u32, list: Vec<u32> } impl S { fn bump(&mut self) -> u32 { self.n = 1; 1 } }";

fn translate(source: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lib.rs"), format!("{source}\n")).unwrap();
    Command::new(env!("CARGO_BIN_EXE_certsat-translator")).arg(folder.path().join("lib.rs")).output().unwrap()
}

fn assert_refused(source: &str) {
    let output = translate(source);
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(complaint.starts_with("outside the subset") && output.stdout.is_empty(), "{source}: {complaint}");
    assert!(!output.status.success());
}

fn with_body(statements: &str) -> String {
    format!("{ITEMS} fn f(mut s: S, mut a: u32, b: bool) {{ {statements} }}")
}

#[test]
fn every_public_call_that_makes_an_object_gets_a_rule() {
    let output = translate(&format!("{ITEMS} pub fn forge() -> Option<S> {{ None }} fn hidden(s: S) -> S {{ s }}"));
    let lean = String::from_utf8(output.stdout).unwrap();
    let rules = lean.split_once("inductive Made").unwrap().1;
    assert!(output.status.success() && rules.contains("| forge") && !rules.contains("hidden"), "{lean}");
    assert!(translate(&with_body("s.bump(); a = 1;")).status.success());
}

#[test]
fn attributes_that_could_change_the_code() {
    assert_refused("#![cfg(any())]");
    for item in ["#[cfg(test)] fn f() {}", "#[derive(Default)] struct T { n: u32 }", "#[path = \"x.rs\"] mod m;"] {
        assert_refused(&format!("{ITEMS} {item}"));
    }
    for statement in ["#[cfg(test)] s.bump();", "s.list = [#[cfg(test)] 1].to_vec();", "assert!(#[cfg(test)] b);"] {
        assert_refused(&with_body(statement));
    }
}

#[test]
fn ways_to_an_object_that_are_no_call_by_value() {
    for item in [
        "pub struct T { pub n: u32 }",
        "pub struct T(u32);",
        "pub struct T {}",
        "impl S { pub fn change(&mut self) {} }",
        "pub fn change(s: &mut S) {}",
        "pub fn lend(s: S) -> Option<&mut S> { None }",
        "pub fn many() -> Vec<S> { Vec::new() }",
        "impl Default for S { fn default() -> S { S { n: 0, list: Vec::new() } } }",
        "pub const FORGED: S = S { n: 0, list: Vec::new() };",
        "pub static N: u32 = 1;",
        "pub enum E { With(S) }",
        "mod inner { pub fn f() {} }",
        "macro_rules! m { () => {} }",
    ] {
        assert_refused(&format!("{ITEMS} {item}"));
    }
}

#[test]
fn names_that_would_mean_something_else() {
    for item in [
        "use std::cell::Cell;",
        "use crate::other::A as B;",
        "struct Vec { n: u32 }",
        "impl S { fn len(&self) -> usize { 0 } }",
        "impl S { fn eq(&self) -> bool { true } }",
        "impl S { fn bump(&self) {} }",
        "fn f(Rust: u32) {}",
        "fn f<S>(s: S) {}",
        "unsafe fn f() {}",
        "async fn f() {}",
        "fn f(n: i32) {}",
        "type T = S;",
    ] {
        assert_refused(&format!("{ITEMS} {item}"));
    }
}

#[test]
fn statements_whose_meaning_is_not_modelled() {
    for statement in [
        "a = a + 1;",
        "a += 1;",
        "a = a << 1;",
        "a = a >> a;",
        "a = 1u32;",
        "a = u32::MAX;",
        "a = s.bump();",
        "if b && s.list[0] == 1 {}",
        "if let Some(x) = None {}",
        "let x = 1;",
        "let ref x: u32 = 1;",
        "let x: &mut u32 = &mut a;",
        "{ let a: u32 = 1; }",
        "unsafe {}",
        "while b {}",
        "for i in 0..=3 {}",
        "'outer: for i in 0..3 {}",
        "for i in 0..3 { break; }",
        "for x in s.list {}",
        "s.list = vec![1, 2];",
        "s.list.clear();",
        "s = S { n: 1, ..s };",
        "debug_assert!(b);",
        "fn inner() {}",
        "a = a.min::<u32>(1);",
    ] {
        assert_refused(&with_body(statement));
    }
}
