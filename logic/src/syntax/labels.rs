//! The names that comments such as `c 1 Root` give to the variables of a DIMACS file, as feature models have them.

use std::sync::Arc;

use certsat_proof_format::text::one_line;

/// Such names may stand for their variables in a list. Answers keep to the numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Labels(Arc<[(u32, String)]>);

impl Labels {
    /// A comment about a number beyond the `variables` names nothing.
    pub fn new(mut labels: Vec<(u32, String)>, variables: u32) -> Labels {
        labels.retain(|&(variable, _)| variable <= variables);
        labels.sort_unstable_by(|one, other| (&one.1, one.0).cmp(&(&other.1, other.0)));
        labels.dedup();
        Labels(labels.into())
    }

    /// Each variable with its name, by name.
    pub fn all(&self) -> &[(u32, String)] {
        &self.0
    }

    /// The variable of this name. Failing that, it is the one whose name opens with this word, since some tools add a type.
    pub fn find(&self, name: &str) -> Result<Option<u32>, String> {
        let starting = |start: String| {
            let from = self.0.partition_point(|(_, label)| *label < start);
            self.0[from..].iter().take_while(move |(_, label)| label.starts_with(&start))
        };
        let mut found = Vec::from_iter(starting(name.to_owned()).take_while(|(_, label)| label == name).take(2));
        if found.is_empty() {
            found.extend(starting(format!("{name} ")).take(2));
        }
        match found[..] {
            [(one, _), (other, _)] => {
                Err(format!("`{}` names variables {one} and {other}; give the number", one_line(name)))
            }
            _ => Ok(found.first().map(|(variable, _)| *variable)),
        }
    }
}
