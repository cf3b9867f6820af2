//! The two `.nnf` formats. c2d lists nodes, children first. d4 declares nodes, and then arcs that carry literals.

use certsat_proof_format::{Lit, label_in};
use rustc_hash::FxHashMap;

use super::Circuit;
use crate::compile::{MAX_VARIABLES, Projection};
use crate::syntax::{Labels, lines};
use crate::{Error, Theory, Vocabulary};

const CUT_SHORT: &str = "the file may have been cut short";

/// The content of a `.nnf` file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CircuitFile {
    /// The circuit, whose structure has not been checked.
    pub circuit: Circuit,
    /// The names of the variables, if [`Circuit::write`] was given any.
    pub names: Option<Vocabulary>,
    /// The names that comments such as `c 1 Root` give.
    #[doc(hidden)]
    pub labels: Labels,
    /// This is false for d4's format, where the largest variable that occurs has to stand in for their number.
    pub declares_variables: bool,
}

/// A line's number, and what is wrong with it.
type Fault = (usize, String);

struct Line<'a> {
    number: usize,
    /// The line's first word, in lower case.
    opening: String,
    text: &'a str,
}

const COMMENT_MARKS: [char; 3] = ['c', 'C', '#'];

fn content<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> impl Iterator<Item = Line<'a>> {
    lines.filter_map(|(number, line)| {
        let text = line.trim_start_matches('\u{feff}').trim();
        Some(Line { number, opening: text.split_whitespace().next()?.to_lowercase(), text })
    })
}

impl Line<'_> {
    fn is_comment(&self) -> bool {
        self.opening.starts_with(COMMENT_MARKS)
    }

    fn fault<T>(&self, message: impl Into<String>) -> Result<T, Fault> {
        Err((self.number, message.into()))
    }

    fn numbers(&self, skipped_words: usize) -> Result<Vec<i64>, Fault> {
        let number =
            |word: &str| word.parse().or_else(|_| self.fault(format!("expected a number, found {}", shown(word))));
        self.text.split_whitespace().skip(skipped_words).map(number).collect()
    }

    fn literal(&self, number: i64, variables: u32) -> Result<Lit, Fault> {
        let literal = i32::try_from(number).ok().and_then(Lit::from_dimacs);
        let unknown = || self.fault(format!("{number} is no literal: the variables run from 1 to {variables}"));
        literal.filter(|literal| literal.variable() <= variables).map_or_else(unknown, Ok)
    }
}

fn shown(word: &str) -> String {
    format!("`{}`", word.chars().take(40).filter(|character| !character.is_control()).collect::<String>())
}

impl CircuitFile {
    /// Whether a file that begins with `start` is in one of the two formats.
    pub fn is_recognised(start: &str) -> bool {
        content((1..).zip(start.split(['\n', '\r', '\x1a']))).find(|line| !line.is_comment()).is_some_and(|line| {
            matches!(line.opening.as_str(), "nnf" | "o" | "a" | "t" | "f")
                && line.numbers(1).is_ok_and(|numbers| numbers.len() >= 2)
        })
    }

    /// Reads either format. `file` is for messages.
    pub fn read(file: &str, text: &str) -> Result<CircuitFile, Error> {
        let all = lines(file, text, &COMMENT_MARKS)?;
        let mut lines = content(all.clone()).filter(|line| !line.is_comment()).peekable();
        let declares_variables = lines.peek().is_some_and(|line| line.opening == "nnf");
        let circuit = match lines.peek() {
            _ if declares_variables => read_c2d(lines, text.ends_with(|last: char| last.is_ascii_digit())),
            Some(line) if !CircuitFile::is_recognised(line.text) => {
                line.fault("this is no compiled form in the format of c2d or d4\n  `certsat compile` makes one")
            }
            Some(_) => read_d4(lines),
            None => Err((1, "the file is empty".to_owned())),
        };
        let whole = circuit.and_then(|mut circuit| {
            let comments = Vec::from_iter(content(all).filter(|line| line.opening == "c"));
            let labels = comments.iter().filter_map(|line| label_in(line.text)).map(|(at, name)| (at, name.to_owned()));
            let labels = Labels::new(labels.collect(), circuit.variables);
            if declares_variables {
                circuit.projection = read_projection(&comments, &circuit)?;
            }
            Ok(CircuitFile { names: read_names(&comments, circuit.variables)?, labels, circuit, declares_variables })
        });
        whole.map_err(|(line, message)| Error::Syntax(format!("{file}:{line}: {message}")))
    }

    /// Has models counted over `count` variables, which must include all that are there already.
    pub fn declare_variables(&mut self, count: u32) -> Result<(), Error> {
        crate::compile::refuse_too_many(count)?;
        if count < self.circuit.variables {
            return Err(Error::Unsuitable(format!("the form has {} variables, not {count}", self.circuit.variables)));
        }
        self.circuit.variables = count;
        self.declares_variables = true;
        Ok(())
    }
}

fn read_c2d<'a>(mut lines: impl Iterator<Item = Line<'a>>, ends_in_digit: bool) -> Result<Circuit, Fault> {
    let header = lines.next().expect("the caller has seen it");
    // The number of edges is passed over, since compilers are known to miscount it.
    let (declared, variables) = match header.numbers(1)?[..] {
        [nodes @ 1..=i64::MAX, _, variables @ 0..=i64::MAX] if variables <= MAX_VARIABLES.into() => {
            (nodes as usize, variables as u32)
        }
        [1..=i64::MAX, _, 0..=i64::MAX] => {
            return header.fault(format!("it declares more than the limit of {MAX_VARIABLES} variables"));
        }
        _ => return header.fault("expected `nnf NODES EDGES VARIABLES`, with at least one node"),
    };
    let mut circuit = Circuit::new(variables, Projection::default());
    let mut nodes = Vec::<u32>::new();
    let mut last_line = header.number;
    for line in lines {
        if nodes.len() == declared {
            return line.fault(format!("the header declares only {declared} nodes\n  were two files joined?"));
        }
        let numbers = line.numbers(1)?;
        let children = |listed: &[i64]| {
            let earlier = |&child: &i64| match usize::try_from(child).ok().and_then(|child| nodes.get(child)) {
                Some(&node) => Ok(node),
                None => {
                    line.fault(format!("node {} has the child {child}, which does not come before it", nodes.len()))
                }
            };
            listed.iter().map(earlier).collect::<Result<Vec<u32>, Fault>>()
        };
        nodes.push(match (line.opening.as_str(), &numbers[..]) {
            ("l", &[literal]) => circuit.leaf(line.literal(literal, variables)?),
            ("a", [count, parts @ ..]) if *count == parts.len() as i64 => circuit.and(children(parts)?),
            ("o", [_, count, cases @ ..]) if *count == cases.len() as i64 => circuit.or(children(cases)?),
            _ => return line.fault("expected `L LITERAL`, `A N` and N children, or `O VARIABLE N` and N children"),
        });
        last_line = line.number;
    }
    if nodes.len() < declared {
        return Err((last_line, format!("there are {} of {declared} declared nodes\n  {CUT_SHORT}", nodes.len())));
    }
    // No 0 closes a node. A last child that has lost a digit shows only by the node that is left without a parent.
    if ends_in_digit && declared > 1 && !circuit.children.contains(&nodes[declared - 2]) {
        let message = format!("the last line has no line end, and node {} is not used", declared - 2);
        return Err((last_line, format!("{message}\n  {CUT_SHORT}; if it is whole, end the line")));
    }
    Ok(circuit.rooted_at(nodes[declared - 1]))
}

struct Declared {
    line: usize,
    is_conjunction: bool,
    is_constant: bool,
    /// Each arc's head, by the order of declaration, and its literals.
    arcs: Vec<(usize, Vec<Lit>)>,
    /// The tails of the arcs that lead here.
    parents: Vec<usize>,
}

fn read_d4<'a>(lines: impl Iterator<Item = Line<'a>>) -> Result<Circuit, Fault> {
    let mut nodes = Vec::<Declared>::new();
    let mut positions = FxHashMap::default();
    for line in lines {
        let is_node = matches!(line.opening.as_str(), "o" | "a" | "t" | "f");
        let position = |id: i64| {
            positions.get(&id).copied().map_or_else(|| line.fault(format!("node {id} has not been declared")), Ok)
        };
        match (is_node, &line.numbers(usize::from(is_node))?[..]) {
            (true, &[id, 0]) if positions.contains_key(&id) => {
                return line.fault(format!("node {id} is declared twice"));
            }
            (true, &[id, 0]) => {
                positions.insert(id, nodes.len());
                let [is_conjunction, is_constant] = ["at", "tf"].map(|kinds| kinds.contains(&line.opening));
                nodes.push(Declared { line: line.number, is_conjunction, is_constant, arcs: vec![], parents: vec![] });
            }
            (false, [tail, head, literals @ .., 0]) => {
                let tail = position(*tail)?;
                let head = position(*head)?;
                if nodes[tail].is_constant {
                    return line.fault("an arc starts at a constant");
                }
                let literals = literals.iter().map(|&literal| line.literal(literal, MAX_VARIABLES));
                nodes[tail].arcs.push((head, literals.collect::<Result<_, _>>()?));
                nodes[head].parents.push(tail);
            }
            _ => return line.fault("expected a node such as `o 1 0`, or an arc such as `1 2 -5 0`"),
        }
    }
    // d4 writes the root first, and its arcs last.
    let is_loose = |&(position, node): &(usize, &Declared)| {
        node.arcs.is_empty() && !node.is_constant || position > 0 && node.parents.is_empty()
    };
    match nodes.iter().enumerate().find(is_loose) {
        Some((_, node)) => Err((node.line, format!("this node lacks its arcs\n  {CUT_SHORT}"))),
        None => children_first(&nodes),
    }
}

fn children_first(nodes: &[Declared]) -> Result<Circuit, Fault> {
    let literals = nodes.iter().flat_map(|node| &node.arcs).flat_map(|(_, literals)| literals);
    let mut circuit =
        Circuit::new(literals.map(|literal| literal.variable()).max().unwrap_or(0), Projection::default());
    let mut waiting: Vec<usize> = nodes.iter().map(|node| node.arcs.len()).collect();
    let mut ready: Vec<usize> = (0..nodes.len()).filter(|&position| waiting[position] == 0).collect();
    let mut images = vec![0; nodes.len()];
    while let Some(position) = ready.pop() {
        let arc = |(head, literals): &(usize, Vec<Lit>)| {
            let leaves: Vec<u32> = literals.iter().map(|&literal| circuit.leaf(literal)).collect();
            circuit.and(leaves.into_iter().chain([images[*head]]))
        };
        let children: Vec<u32> = nodes[position].arcs.iter().map(arc).collect();
        images[position] = if nodes[position].is_conjunction { circuit.and(children) } else { circuit.or(children) };
        for &parent in &nodes[position].parents {
            waiting[parent] -= 1;
            ready.extend((waiting[parent] == 0).then_some(parent));
        }
    }
    match waiting.iter().rposition(|&arcs| arcs > 0) {
        Some(position) => Err((nodes[position].line, "the arcs below this node form a cycle".to_owned())),
        None => Ok(circuit.rooted_at(images[0])),
    }
}

fn read_projection(comments: &[Line<'_>], circuit: &Circuit) -> Result<Projection, Fault> {
    let Some(line) = comments.iter().find(|line| line.text.split_whitespace().skip(1).take(2).eq(["p", "show"])) else {
        return Ok(Projection::default());
    };
    let numbers = line.numbers(3)?;
    let Some((0, shown)) = numbers.split_last() else {
        return line.fault(format!("the projection does not end in 0\n  {CUT_SHORT}"));
    };
    let shown = shown.iter().map(|&number| line.literal(number, circuit.variables).map(Lit::variable));
    let projection = Projection::onto(&shown.collect::<Result<Vec<_>, _>>()?, circuit.variables);
    match circuit.occurring().into_iter().find(|&variable| projection.hides(variable)) {
        Some(variable) => line.fault(format!("the projection leaves out variable {variable}, which the form has")),
        None => Ok(projection),
    }
}

fn read_names(comments: &[Line<'_>], variables: u32) -> Result<Option<Vocabulary>, Fault> {
    let mut theory = Theory::default();
    let mut last_line = None;
    for line in comments {
        let mut words = line.text.split_whitespace().skip(1);
        let expected = theory.vocabulary.count() + 1;
        let (Some("name"), Some(number)) = (words.next(), words.next()) else { continue };
        let Ok(variable) = number.parse::<u32>() else { continue };
        let name = line.text.split_once(number).map_or("", |(_, name)| name).trim();
        // A stored name means itself, even if it has a bar or looks like something else.
        let is_word = !name.contains(['"', '“', '„', ' ']);
        let name = if is_word { format!("\"{name}\"") } else { name.to_owned() };
        let literal = theory.parse("", &name).ok().and_then(|formulas| formulas.first()?.as_literal());
        if variable != expected || variable > variables || literal != Some(Lit::new(expected, false)) {
            return line.fault(format!("expected a new name for variable {expected} of {variables}"));
        }
        last_line = Some(line.number);
    }
    match last_line {
        Some(line) if theory.vocabulary.count() < variables => {
            Err((line, format!("some names are missing\n  {CUT_SHORT}")))
        }
        _ => Ok(last_line.map(|_| theory.vocabulary)),
    }
}
