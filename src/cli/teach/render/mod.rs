//! An explanation as text, JSON, LaTeX, DOT or HTML. Names enter only through [`Vocabulary::render`], and each format
//! escapes what that gives it.

mod dot;
mod html;
mod latex;
mod layout;

use std::io::{self, Write};
use std::path::Path;

use certsat::Lit;
use certsat::logic::methods::{Explanation, Figure, Role, Step};
use certsat::logic::{Notation, Vocabulary};
use serde_json::{Value, json};

use super::written;

/// Deeper steps are not indented further.
const MAX_INDENT: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Html,
    Dot,
    Latex,
}

impl Format {
    pub fn choose(asked: Option<Format>, output: Option<&Path>) -> Format {
        let suffix = output.and_then(Path::extension).map(|suffix| suffix.to_string_lossy().to_lowercase());
        asked.unwrap_or(match suffix.as_deref() {
            Some("html" | "htm") => Format::Html,
            Some("dot" | "gv") => Format::Dot,
            Some("tex") => Format::Latex,
            _ => Format::Text,
        })
    }
}

/// What a document shows.
pub struct Sheet<'a> {
    pub title: &'a str,
    pub names: &'a Vocabulary,
    pub steps: &'a [Step],
    pub figures: &'a [Figure],
    pub conclusion: &'a str,
    pub model: Option<&'a [Lit]>,
}

impl Sheet<'_> {
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => format!(
                "# {}\n{}# {}\n",
                self.title,
                written(|out| write_lines(out, self.steps, self.names)),
                self.conclusion
            ),
            Format::Html => self.html(),
            Format::Dot => self.dot(),
            Format::Latex => self.latex(),
        }
    }

    fn symbols(&self, marked: &str) -> String {
        self.names.render(marked, Notation::Symbols)
    }
}

fn role_name(role: Role) -> &'static str {
    match role {
        Role::Given => "given",
        Role::Special => "special",
        Role::Failure => "failure",
        Role::Success => "success",
        _ => "derived",
    }
}

pub fn write_steps(out: &mut dyn Write, explanation: &Explanation) -> io::Result<()> {
    write_lines(out, &explanation.steps, &explanation.clausal.vocabulary)
}

/// Remarks are comments, so that `grade` reads the rest back.
fn write_lines(out: &mut dyn Write, steps: &[Step], names: &Vocabulary) -> io::Result<()> {
    const WIDEST_ALIGNED: usize = 48;
    let text_of = |step: &Step| "  ".repeat(step.depth.min(MAX_INDENT)) + &names.render(&step.text, Notation::Plain);
    let numbered = || steps.iter().filter(|step| step.number.is_some());
    let width = numbered()
        .map(|step| text_of(step).chars().count())
        .filter(|&width| width <= WIDEST_ALIGNED)
        .max()
        .unwrap_or(0);
    let digits = numbered().next_back().and_then(|step| step.number).map_or(1, |last| last.to_string().len());
    steps.iter().try_for_each(|step| match step.number {
        Some(number) => writeln!(
            out,
            "{number:>digits$}. {:<width$}   {}",
            text_of(step),
            names.render(&step.reason, Notation::Plain)
        ),
        None => writeln!(out, "#{:digits$} {}", "", text_of(step)),
    })
}

pub fn steps_json(explanation: &Explanation) -> Value {
    let names = &explanation.clausal.vocabulary;
    let entry = |step: &Step| {
        json!({
            "number": step.number,
            "depth": step.depth,
            "text": names.render(&step.text, Notation::Plain),
            "reason": names.render(&step.reason, Notation::Plain),
            "parents": Value::from_iter(step.parents.iter().filter_map(|&parent| explanation.steps[parent].number)),
            "pivot": step.pivot.map(|pivot| names.name(pivot)),
        })
    };
    explanation.steps.iter().map(entry).collect()
}

pub fn figures_json(explanation: &Explanation) -> Value {
    let plain = |marked: &str| explanation.clausal.vocabulary.render(marked, Notation::Plain);
    let entry = |figure: &Figure| {
        let nodes = figure
            .nodes
            .iter()
            .map(|node| json!({ "label": plain(&node.label), "role": role_name(node.role), "step": node.step }));
        let edges = figure.edges.iter().map(
            |edge| json!({ "from": edge.from, "to": edge.to, "label": plain(&edge.label), "special": edge.is_special }),
        );
        json!({ "title": figure.title, "nodes": Value::from_iter(nodes), "edges": Value::from_iter(edges) })
    };
    explanation.figures.iter().map(entry).collect()
}
