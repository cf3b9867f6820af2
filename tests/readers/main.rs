//! The readers of formulas, weights and queries. A damaged file gets an error, or else the meaning that a naive reader
//! gives it. Where programs disagree on a piece of text, the naive reader tries it both ways, and both must agree.

mod containers;
mod dimacs;
mod named;

use certsat::format::Input;
use fastrand::Rng;

const ROUNDS: usize = 5_000;

fn input(bytes: impl AsRef<[u8]>) -> Input {
    Input::from_bytes("file", bytes.as_ref().to_vec()).unwrap()
}

fn damaged(rng: &mut Rng, valid: &str) -> String {
    const STRAYS: [&str; 22] = [
        "\r", "\r", "\n", "\r\n", "\x1a", " ", "\t", "0", "1", "7", "-", "+", ".", "c", "#", "%", "a", "~", "|", "/",
        "e", "?",
    ];
    let mut text = valid.to_owned();
    for _ in 0..rng.usize(1..=3) {
        let (at, stray) = (rng.usize(..=text.len()), STRAYS[rng.usize(..STRAYS.len())]);
        let line_end = text[at..].find('\n').map_or(text.len(), |length| at + length + 1);
        match rng.u8(..7) {
            0 => text.truncate(at.max(text.len() / 2)),
            1 => text.replace_range(at..text.len().min(at + rng.usize(1..4)), ""),
            2 => text.replace_range(at..text.len().min(at + 1), stray),
            3 => text.replace_range(line_end.saturating_sub(1)..line_end, stray),
            4 => text = format!("{}{}", &text[..line_end], &text[at..]),
            _ => text.insert_str(at, stray),
        }
    }
    text
}

/// `read` gives none for an error. `naive` is told whether to take the other view where there are two.
fn compare_on_damage<T: PartialEq + std::fmt::Debug>(
    valid: &str,
    read: impl Fn(&str) -> Option<T>,
    naive: impl Fn(&str, bool) -> Option<T>,
) {
    let (mut rng, original) = (Rng::with_seed(valid.len() as u64), read(valid));
    assert!(original.is_some() && original == naive(valid, false));
    let (mut refused, mut changed) = (0, 0);
    for text in (0..ROUNDS).map(|_| damaged(&mut rng, valid)) {
        let meaning = read(&text);
        refused += usize::from(meaning.is_none());
        changed += usize::from(meaning.is_some() && meaning != original);
        for is_other_view in [false, true].into_iter().filter(|_| meaning.is_some()) {
            assert_eq!(meaning, naive(&text, is_other_view), "{text:?}");
        }
    }
    assert!(refused > ROUNDS / 20 && changed > ROUNDS / 50, "{refused} refused, {changed} changed");
}

/// The lines without their comments. In the other view a comment runs on to the line feed, and Ctrl-Z is a space.
fn content_lines(text: &str, is_other_view: bool, comment_start: impl Fn(&str) -> Option<usize>) -> Vec<String> {
    let mut lines = Vec::new();
    for whole in text.split('\n') {
        for line in whole.split('\r') {
            let comment = comment_start(line);
            let content = &line[..comment.unwrap_or(line.len())];
            if let Some((last, _)) = content.split_once('\x1a').filter(|_| !is_other_view) {
                return [lines, vec![last.to_owned()]].concat();
            }
            lines.push(content.replace('\x1a', " "));
            if comment.is_some() && is_other_view && text.contains('\n') {
                break;
            }
        }
    }
    lines
}
