//! Explanations, normal forms, classifications and marks as reports have them, with the user's names in plain text.

use certsat_logic::forms::{Conversion, Form};
use certsat_logic::methods::{Edge, Explanation, Figure, Node, Step};
use certsat_logic::{Clausal, Expr, Mark, MarkedLine, Notation, Vocabulary};
use certsat_proof_format::text::written;
use certsat_proof_format::{Formula, Lit};
use serde::Serialize;

use super::classification::Classification;
use super::document::role_name;
use super::homework::{Marks, Submission};

pub fn steps(explanation: &Explanation) -> impl Serialize {
    #[derive(Serialize)]
    struct Record {
        number: Option<usize>,
        depth: usize,
        text: String,
        reason: String,
        parents: Vec<usize>,
        pivot: Option<String>,
    }
    let names = &explanation.clausal.vocabulary;
    let record = |step: &Step| {
        let [text, reason] = [&step.text, &step.reason].map(|marked| names.render(marked, Notation::Plain));
        let parents = step.parents.iter().filter_map(|&parent| explanation.steps[parent].number).collect();
        let pivot = step.pivot.map(|pivot| names.name(pivot));
        Record { number: step.number, depth: step.depth, text, reason, parents, pivot }
    };
    Vec::from_iter(explanation.steps.iter().map(record))
}

pub fn figures(explanation: &Explanation) -> impl Serialize {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Record {
        Figure { title: String, nodes: Vec<Record>, edges: Vec<Record> },
        Node { label: String, role: &'static str, step: usize },
        Edge { from: usize, to: usize, label: String, special: bool },
    }
    let plain = |marked: &str| explanation.clausal.vocabulary.render(marked, Notation::Plain);
    let node = |node: &Node| Record::Node { label: plain(&node.label), role: role_name(node.role), step: node.step };
    let edge = |edge: &Edge| Record::Edge {
        from: edge.from,
        to: edge.to,
        label: plain(&edge.label),
        special: edge.is_special,
    };
    let record = |figure: &Figure| Record::Figure {
        title: figure.title.clone(),
        nodes: figure.nodes.iter().map(node).collect(),
        edges: figure.edges.iter().map(edge).collect(),
    };
    Vec::from_iter(explanation.figures.iter().map(record))
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Converted {
    Formulas {
        preserves: &'static str,
        formulas: Vec<String>,
        steps: Option<Vec<Converted>>,
    },
    Step {
        rule: String,
        result: String,
    },
    Clauses {
        names: Vec<String>,
        clauses: Vec<Vec<i32>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        preserves: Option<&'static str>,
    },
}

/// Gives a normal form as text that can be read back, with any steps as comments, and as a record.
pub fn conversion(conversion: &Conversion, form: Form, with_steps: bool) -> (String, Converted) {
    let plain = |marked: &str| conversion.result.vocabulary.render(marked, Notation::Plain);
    let mut text = String::new();
    let mut steps = Vec::new();
    for (rule, result) in conversion.steps.iter().filter(|_| with_steps) {
        let [rule, result] = [rule, &result.marked()].map(|marked| plain(marked));
        text += &format!("# {rule}:\n#   {result}\n");
        steps.push(Converted::Step { rule, result });
    }
    let formulas = Vec::from_iter(conversion.result.formulas.iter().map(|formula| plain(&formula.marked())));
    text.extend(formulas.iter().map(|formula| format!("{formula}\n")));
    let preserves = if form.is_equivalent() { "equivalence" } else { "satisfiability" };
    (text, Converted::Formulas { preserves, formulas, steps: with_steps.then_some(steps) })
}

/// Gives clauses as DIMACS, with any definitions as comments, and as a record.
pub fn clausal(Clausal { formula, vocabulary, definitions, .. }: &Clausal, with_steps: bool) -> (String, Converted) {
    let comment = |definition: &Expr| format!("c {}\n", vocabulary.render(&definition.marked(), Notation::Plain));
    let comments = String::from_iter(definitions.iter().filter(|_| with_steps).map(comment));
    let preserves = if definitions.is_empty() { "equivalence" } else { "satisfiability" };
    (comments + &written(|out| vocabulary.write_dimacs(out, formula)), clauses(formula, vocabulary, Some(preserves)))
}

pub fn clauses(formula: &Formula, names: &Vocabulary, preserves: Option<&'static str>) -> Converted {
    let clauses = formula.clauses().map(|clause| clause.iter().map(|literal| literal.to_dimacs()).collect()).collect();
    Converted::Clauses { names: (1..=names.count()).map(|variable| names.name(variable)).collect(), clauses, preserves }
}

pub fn classification(found: &Classification) -> impl Serialize {
    #[derive(Serialize)]
    struct Record {
        clauses: usize,
        horn: bool,
        dual_horn: bool,
        two_cnf: bool,
        affine: bool,
        renamable_horn: bool,
        renaming: Option<Vec<String>>,
        pure_literals: Vec<String>,
        autarky: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        symmetries: Option<Group>,
    }
    #[derive(Serialize)]
    struct Group {
        order: String,
        generators: Vec<Vec<Vec<String>>>,
    }
    let list = |literals: &Vec<Lit>| Vec::from_iter(literals.iter().map(|&literal| found.names.spell(literal)));
    Record {
        clauses: found.formula.clause_count(),
        horn: found.not_horn.is_none(),
        dual_horn: found.not_dual_horn.is_none(),
        two_cnf: found.not_binary.is_none(),
        affine: found.not_affine.is_none(),
        renamable_horn: found.horn_renaming.is_some(),
        renaming: found.horn_renaming.as_ref().map(list),
        pure_literals: list(&found.pure_literals),
        autarky: list(&found.autarky),
        symmetries: found.symmetries.as_ref().map(|(order, group)| Group {
            order: order.to_string(),
            generators: group.generators.iter().map(|cycles| cycles.iter().map(list).collect()).collect(),
        }),
    }
}

pub fn submission(submission: &Submission) -> impl Serialize {
    #[derive(Serialize)]
    struct Record<'a> {
        file: &'a str,
        verdict: &'a str,
        error: Option<&'a String>,
        right: usize,
        wrong: usize,
        inherited: usize,
        unreadable: usize,
        unused: usize,
        resolutions: usize,
        notes: Vec<Note>,
    }
    #[derive(Serialize)]
    struct Note {
        line: usize,
        kind: &'static str,
        message: String,
    }
    let note = |line: &MarkedLine| {
        let kind = match &line.mark {
            Mark::Wrong(mistake) => mistake.kind,
            Mark::RestsOn(_) => "inherited",
            Mark::Unreadable(_) => "unreadable",
            Mark::Remark => "remark",
            _ => return None,
        };
        Some(Note { line: line.line, kind, message: submission.comment(&line.mark) })
    };
    let Submission { name: file, marking } = submission;
    let [right, wrong, inherited, unreadable, unused, resolutions] = submission.counts();
    let notes = marking.iter().flat_map(|marking| &marking.lines).filter_map(note).collect();
    let verdict = submission.verdict();
    let error = marking.as_ref().err();
    Record { file, verdict, error, right, wrong, inherited, unreadable, unused, resolutions, notes }
}

pub fn marks(marks: &Marks) -> impl Serialize {
    let students = marks.students.iter().map(|own| {
        let (student, files) = (&own.student, Vec::from_iter(own.submissions.iter().map(submission)));
        serde_json::json!({
            "identifier": student.identifier, "name": student.name, "verdict": own.verdict(), "points": own.points,
            "late": own.is_late, "shortest": own.shortest, "submissions": files,
        })
    });
    serde_json::json!({ "students": Vec::from_iter(students), "unclaimed": marks.unclaimed })
}
