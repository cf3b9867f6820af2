//! Explanations and circuits as text, LaTeX, DOT or HTML. Names enter only through
//! [`Vocabulary::render`](certsat_logic::Vocabulary::render), and each format escapes what that gives it.

use certsat_draw::{Format, Graph, Layout, NODE_HEIGHT, Point, dot_string, head, latex_text};
use certsat_logic::methods::{Figure, Role, Step};
use certsat_logic::{Notation, Vocabulary, marked_literals};
use certsat_proof_format::Lit;
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// Deeper steps are not indented further.
const MAX_INDENT: usize = 24;

/// What a document shows.
#[doc(hidden)]
pub struct Document<'a> {
    pub title: &'a str,
    /// The names of the variables.
    pub names: &'a Vocabulary,
    pub steps: &'a [Step],
    /// The graphs that go with it.
    pub figures: &'a [Figure],
    /// The line that ends the document.
    pub conclusion: &'a str,
    /// The values to show after that.
    pub model: Option<&'a [Lit]>,
}

impl Document<'_> {
    fn symbols(&self, marked: &str) -> String {
        self.names.render(marked, Notation::Symbols)
    }

    /// Writes the whole document in `format`.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => format!("# {}\n{}# {}\n", self.title, listing(self.steps, self.names), self.conclusion),
            Format::Html => self.html(),
            Format::Dot => self.dot(),
            Format::Latex => self.latex(None),
            Format::LatexTree => self.latex(self.proof_trees()),
        }
    }

    /// Writes the figures for Graphviz, as one graph with a cluster for each.
    fn dot(&self) -> String {
        let label = |marked: &str| dot_string(&self.symbols(marked));
        let mut lines = vec![
            format!("label={};", label(&format!("{}: {}", self.title, self.conclusion))),
            "node [shape=box, style=\"rounded,filled\"];".to_owned(),
        ];
        for (index, figure) in self.figures.iter().enumerate() {
            lines.push(format!("subgraph cluster_{index} {{\n    label={};", label(&figure.title)));
            for (position, node) in figure.nodes.iter().enumerate() {
                let look = format!("label={}, fillcolor=\"{}\"", label(&node.label), colour(node.role));
                lines.push(format!("  n{index}_{position} [{look}];"));
            }
            for edge in &figure.edges {
                let style = if edge.is_special { ", style=dashed, color=\"#c2410c\"" } else { "" };
                let ends = format!("n{index}_{} -> n{index}_{}", edge.from, edge.to);
                lines.push(format!("  {ends} [label={}{style}];", label(&edge.label)));
            }
            lines.push("}".to_owned());
        }
        lines.extend(self.model.map(|model| {
            format!("model [label={}, fillcolor=\"{}\"];", label(&marked_literals(model, ", ")), colour(Role::Success))
        }));
        format!("digraph explanation {{\n  {}\n}}\n", lines.join("\n  "))
    }

    /// Writes a document that needs no package, with a paragraph for each step. Any `trees` take their place.
    fn latex(&self, trees: Option<String>) -> String {
        // TeX reads a line at a time into a buffer of fixed size.
        let latex = |marked: &str| {
            let text = self.names.render(marked, Notation::Latex).replace("} ", "}\u{1}");
            let words = Vec::from_iter(text.split('\u{1}'));
            Vec::from_iter(words.chunks(20).map(|line| line.join(" "))).join("\n")
        };
        let (macros, steps) = if trees.is_some() { (INFER, &[][..]) } else { (STEP, self.steps) };
        let title = latex_text(self.title);
        let mut document = format!("\\documentclass{{article}}\n{macros}\\begin{{document}}\n\\section*{{{title}}}\n");
        document.extend(trees);
        for step in steps {
            let number = step.number.map(|number| format!("{number}.")).unwrap_or_default();
            let indent = step.depth.min(MAX_INDENT / 2);
            let [text, reason] = [&step.text, &step.reason].map(|marked| latex(marked));
            document += &format!("\\step{{{indent}}}{{{number}}}{{{text}}}{{{reason}}}\n");
        }
        document += &format!("\n\\bigskip\\noindent {}.\n", latex_text(self.conclusion));
        if let Some(model) = self.model {
            document += &format!("\n\\noindent {}\n", latex(&marked_literals(model, ", ")));
        }
        document + "\\end{document}\n"
    }

    /// Lays out the resolution steps as trees, if there are any. A clause that is used twice, or whose tree is too wide
    /// for the page, gets a separate tree and is then cited by its number.
    fn proof_trees(&self) -> Option<String> {
        let is_resolvent = |position: usize| self.steps[position].pivot.is_some();
        let goal = (0..self.steps.len()).rfind(|&position| is_resolvent(position))?;
        let mut uses = vec![0; goal + 1];
        for position in (0..=goal).rev().filter(|&position| is_resolvent(position)) {
            if position == goal || uses[position] > 0 {
                for &parent in &self.steps[position].parents {
                    uses[parent] += 1;
                }
            }
        }
        let latex = |marked: &str| self.names.render(marked, Notation::Latex);
        let number = |position: usize| self.steps[position].number.unwrap_or_default();
        let length = |position: usize| self.symbols(&self.steps[position].text).chars().count();
        let mut trees = vec![(String::new(), 0); goal + 1];
        let mut text = String::new();
        let mut set_apart = |position: usize, tree: &mut (String, usize)| {
            text += &format!("\\begin{{center}}{}\\quad({})\\end{{center}}\n", tree.0, number(position));
            *tree = (format!("{} ({})", latex(&self.steps[position].text), number(position)), length(position) + 5);
        };
        let mut is_whole = vec![false; goal + 1];
        for position in (0..=goal).filter(|&position| position == goal || uses[position] > 0) {
            let step = &self.steps[position];
            let (Some(pivot), &[left, right]) = (step.pivot, &step.parents[..]) else {
                trees[position] = (latex(&step.text), length(position));
                continue;
            };
            for parent in if trees[left].1 > trees[right].1 { [left, right] } else { [right, left] } {
                if trees[left].1 + trees[right].1 > MAX_WIDTH && std::mem::take(&mut is_whole[parent]) {
                    set_apart(parent, &mut trees[parent]);
                }
            }
            let above = [&trees[left], &trees[right]];
            let pivot = latex(&format!("⟨{pivot}⟩"));
            let tree = format!("\\infer{{%\n{}}}{{%\n{}}}{{{}}}{{{pivot}}}", above[0].0, above[1].0, latex(&step.text));
            trees[position] = (tree, length(position).max(above[0].1 + above[1].1 + 2) + 2);
            is_whole[position] = uses[position] == 1;
            if !is_whole[position] {
                set_apart(position, &mut trees[position]);
            }
        }
        Some(text)
    }

    /// Makes one page that works offline. Long lists are folded into parts that open on demand.
    fn html(&self) -> String {
        let totals = self.figures.iter().scan(0, |total, figure| {
            *total += figure.nodes.len().min(LARGE_FIGURE);
            Some(*total)
        });
        let drawn = totals.take_while(|&total| total <= MAX_NODES).count();
        let folds = self.steps.len().div_ceil(STEPS_IN_A_FOLD);
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (head(self.title, STYLE))
                body {
                    header {
                        h1 { (self.title) }
                        nav aria-label="Steps" {
                            button #first title="First step (Home)" { "First" }
                            button #back title="Back (left arrow)" { "← Back" }
                            output #place aria-live="polite" {}
                            button #forward title="Forward (right arrow)" { "Forward →" }
                            button #last title="Last step (End)" { "Last" }
                            @if !self.figures.is_empty() {
                                button #out title="Zoom out (-)" aria-label="Zoom out" { "−" }
                                button #in title="Zoom in (+)" aria-label="Zoom in" { "+" }
                                button #fit title="Fit the graph, as far as it stays readable (0)" { "Fit" }
                                button #whole title="Show the whole graph" { "All" }
                            }
                            button #theme title="Light or dark" { "◐" }
                        }
                    }
                    main {
                        @if !self.figures.is_empty() {
                            section #figures {
                                svg width="0" height="0" { marker #head viewBox="0 0 8 8" refX="7" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto" { path d="M0 0L8 4L0 8z" {} } }
                                div #family hidden aria-hidden="true" {}
                                @for (index, figure) in self.figures.iter().enumerate() {
                                    @if index < drawn || index + 1 == self.figures.len() {
                                        (self.figure(index, figure))
                                    } @else {
                                        figure data-figure=(index) { figcaption { (figure.title) ": a page has no room for it; the format `dot` has all" } }
                                    }
                                }
                            }
                        }
                        section #steps {
                            @for (fold, steps) in self.steps.chunks(STEPS_IN_A_FOLD).enumerate() {
                                details open[fold == 0] {
                                    summary hidden[folds == 1] { "Steps " (fold * STEPS_IN_A_FOLD + 1) " to " (fold * STEPS_IN_A_FOLD + steps.len()) }
                                    @for step in steps { (self.step(step)) }
                                }
                            }
                            p.conclusion { (self.conclusion) }
                            @if let Some(model) = self.model { p.model { (self.symbols(&marked_literals(model, ",  "))) } }
                        }
                    }
                    script { (PreEscaped(SCRIPT)) }
                }
            }
        };
        page.into_string()
    }

    fn step(&self, step: &Step) -> Markup {
        let parents =
            (!step.parents.is_empty()).then(|| step.parents.iter().map(usize::to_string).collect::<Vec<_>>().join(" "));
        let indent = (step.depth > 0).then(|| format!("--depth:{}", step.depth.min(MAX_INDENT / 2)));
        html! {
            div.step.remark[step.number.is_none()] data-parents=[parents] data-figure=[step.figure] tabindex="-1" style=[indent] {
                b { @if let Some(number) = step.number { (number) "." } }
                span { (self.symbols(&step.text)) }
                small { (self.symbols(&step.reason)) }
            }
        }
    }

    fn figure(&self, index: usize, figure: &Figure) -> Markup {
        let edges = figure.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let graph = Graph { nodes: figure.nodes.len(), edges, is_root_last: figure.is_root_last };
        let layout = Layout::of(&graph, |node| self.symbols(&figure.nodes[node].label));
        let (width, height) = layout.size;
        html! {
            figure data-figure=(index) {
                figcaption {
                    (figure.title)
                    @if layout.nodes.len() < figure.nodes.len() { ": " (layout.nodes.len()) " of " (figure.nodes.len()) " nodes; a dashed one folds more" }
                    (key(figure))
                }
                div.view tabindex="0" { svg viewBox={ "0 0 " (width) " " (height) } style={ "--width:" (width) "px;--height:" (height) "px" } {
                    @for (position, points) in &layout.edges {
                        @let edge = &figure.edges[*position];
                        g.edge.special[edge.is_special] data-from=(figure.nodes[edge.from].step) data-to=(figure.nodes[edge.to].step) {
                            path d=(path_through(points)) {}
                            @if !edge.label.is_empty() {
                                text x=((points[0].0 + points[1].0) / 2.0) y=((points[0].1 + points[1].1) / 2.0) { (self.symbols(&edge.label)) }
                            }
                        }
                    }
                    @for placed in &layout.nodes {
                        @let (node, (x, y)) = (&figure.nodes[placed.position], placed.centre);
                        g.node.folded[placed.is_folded].(role_name(node.role)) data-step=(node.step) {
                            title { (self.symbols(&node.label)) }
                            rect x=(x - placed.width / 2.0) y=(y - NODE_HEIGHT / 2.0) width=(placed.width) height=(NODE_HEIGHT) rx="7" {}
                            text x=(x) y=(y) { (placed.label) }
                        }
                    }
                }}
            }
        }
    }
}

/// What the colours of a figure mean.
fn key(figure: &Figure) -> Markup {
    const USUAL: [(Role, &str); 5] = [
        (Role::Given, "premise"),
        (Role::Derived, "derived"),
        (Role::Special, "singled out"),
        (Role::Failure, "contradiction"),
        (Role::Success, "success"),
    ];
    let meanings = USUAL.map(|usual| figure.key.iter().copied().find(|own| own.0 == usual.0).unwrap_or(usual));
    html! {
        ul.key aria-label="Key" {
            @for (role, meaning) in meanings {
                @if figure.nodes.iter().any(|node| node.role == role) { li class=(role_name(role)) { (meaning) } }
            }
            li.lit { "what the chosen step rests on" }
        }
    }
}

/// The class that a node has in HTML: `given`, `derived`, `special`, `failure` or `success`.
pub(crate) fn role_name(role: Role) -> &'static str {
    match role {
        Role::Given => "given",
        Role::Special => "special",
        Role::Failure => "failure",
        Role::Success => "success",
        _ => "derived",
    }
}

const WIDEST_ALIGNED: usize = 48;

/// Lists one step on each line. Remarks are comments, so that [`grade`](crate::grade) reads the rest back.
pub(crate) fn listing(steps: &[Step], names: &Vocabulary) -> String {
    let plain = |marked: &str| names.render(marked, Notation::Plain);
    let text_of = |step: &Step| "  ".repeat(step.depth.min(MAX_INDENT)) + &plain(&step.text);
    let numbered = || steps.iter().filter(|step| step.number.is_some());
    let widths = numbered().map(|step| text_of(step).chars().count());
    let width = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    let digits = numbered().next_back().and_then(|step| step.number).map_or(1, |last| last.to_string().len());
    let line = |step: &Step| match step.number {
        Some(number) => format!("{number:>digits$}. {:<width$}   {}\n", text_of(step), plain(&step.reason)),
        None => format!("#{:digits$} {}\n", "", text_of(step)),
    };
    steps.iter().map(line).collect()
}

fn colour(role: Role) -> &'static str {
    match role {
        Role::Given => "#e6ebf2",
        Role::Special => "#ffe9b0",
        Role::Failure => "#ffcfc7",
        Role::Success => "#c9efd0",
        _ => "#ffffff",
    }
}

const STEP: &str = r"% \step{indentation}{number}{text}{reason}; copy it along with the steps to put them on a slide.
\newcommand{\step}[4]{{\par\noindent\raggedright\hangindent=\dimexpr #1em+3.5em\relax
  \makebox[3em][r]{#2}\hspace*{\dimexpr #1em+.5em\relax}#3\hspace{1em}\hspace*{\fill}\mbox{\small #4}\par}}
";

const INFER: &str = r"% \infer{left parent}{right parent}{resolvent}{pivot}
\newcommand{\infer}[4]{\vbox{\halign{\hfil##\hfil\cr#1\quad#2\cr\noalign{\kern2pt\hrule\kern3pt}#3\cr}}\raisebox{1.8ex}{\,\scriptsize#4}}
";
/// The widest tree has this many characters.
const MAX_WIDTH: usize = 62;

const STYLE: &str = include_str!("pages/document.css");
const SCRIPT: &str = include_str!("pages/document.js");
const STEPS_IN_A_FOLD: usize = 250;
/// Figures are drawn until they have this many nodes in all, and then only the last. None shows more than a large one.
const MAX_NODES: usize = 12_000;
const LARGE_FIGURE: usize = 300;

/// Smooth curves that leave and enter each point vertically.
fn path_through(points: &[Point]) -> String {
    let curve = |pair: &[Point]| {
        let (from_x, from_y) = pair[0];
        let (x, y) = pair[1];
        let middle = (from_y + y) / 2.0;
        format!("C{from_x} {middle} {x} {middle} {x} {y}")
    };
    format!("M{} {}{}", points[0].0, points[0].1, points.windows(2).map(curve).collect::<String>())
}
