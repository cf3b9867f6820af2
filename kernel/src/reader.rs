//! A strict reader of DIMACS, which takes a file in pieces of any length. `lean/Statements.lean` has its grammar. It says
//! only whether a file is in that grammar, and leaves it to another reader to explain why not.

use crate::formula::{Formula, MAX_LITERALS};

const MAX_VARIABLE: u32 = 0x7fff_ffff;

/// What the bytes of a word spell so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Nothing,
    Minus,
    Number,
    P,
    C,
    Cn,
    Cnf,
    Other,
}

#[derive(Clone, Copy)]
struct Word {
    spelling: Spelling,
    is_negative: bool,
    magnitude: u32,
}

impl Word {
    #[inline]
    fn empty() -> Word {
        Word { spelling: Spelling::Nothing, is_negative: false, magnitude: 0 }
    }

    #[inline(always)]
    fn lengthen(&mut self, byte: u8) {
        let digit: u32 = byte.wrapping_sub(b'0') as u32;
        let old: Spelling = self.spelling;
        let is_numeric: bool = old == Spelling::Nothing || old == Spelling::Minus || old == Spelling::Number;
        if digit < 10 && is_numeric && self.magnitude < 400_000_000 {
            self.spelling = Spelling::Number;
            self.magnitude = self.magnitude.strict_mul(10).strict_add(digit);
        } else if byte == b'-' && old == Spelling::Nothing {
            self.spelling = Spelling::Minus;
            self.is_negative = true;
        } else if byte == b'p' && old == Spelling::Nothing {
            self.spelling = Spelling::P;
        } else if byte == b'c' && old == Spelling::Nothing {
            self.spelling = Spelling::C;
        } else if byte == b'n' && old == Spelling::C {
            self.spelling = Spelling::Cn;
        } else if byte == b'f' && old == Spelling::Cn {
            self.spelling = Spelling::Cnf;
        } else {
            self.spelling = Spelling::Other;
        }
    }
}

/// What the next word must be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    P,
    Cnf,
    Variables,
    Clauses,
    Literal,
    /// The file has been refused.
    Nothing,
}

/// The words so far, as a formula.
struct Parser {
    expected: Expected,
    declared_variables: u32,
    declared_clauses: u32,
    literals: Vec<u32>,
    lengths: Vec<u32>,
    /// How many of the literals belong to a clause that has not ended.
    open: u32,
}

impl Parser {
    #[cold]
    fn take_header_word(&mut self, word: Word) {
        let is_count: bool = word.spelling == Spelling::Number && !word.is_negative;
        if self.expected == Expected::P && word.spelling == Spelling::P {
            self.expected = Expected::Cnf;
        } else if self.expected == Expected::Cnf && word.spelling == Spelling::Cnf {
            self.expected = Expected::Variables;
        } else if self.expected == Expected::Variables && is_count && word.magnitude <= MAX_VARIABLE {
            self.expected = Expected::Clauses;
            self.declared_variables = word.magnitude;
        } else if self.expected == Expected::Clauses && is_count {
            self.expected = Expected::Literal;
            self.declared_clauses = word.magnitude;
        } else {
            self.expected = Expected::Nothing;
        }
    }

    #[inline(always)]
    fn take_word(&mut self, word: Word) {
        if self.expected != Expected::Literal || word.spelling != Spelling::Number {
            self.take_header_word(word);
        } else if word.magnitude == 0 {
            self.lengths.push(self.open);
            self.open = 0;
        } else if word.magnitude <= self.declared_variables && self.literals.len() < MAX_LITERALS {
            self.literals.push(word.magnitude.strict_mul(2).strict_add(word.is_negative as u32));
            self.open = self.open.strict_add(1);
        } else {
            self.expected = Expected::Nothing;
        }
    }
}

/// What a line has had so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Blank,
    Comment,
    Words,
}

/// Reads one file.
pub struct Reader {
    line: Line,
    word: Word,
    parser: Parser,
}

impl Reader {
    #[inline(always)]
    fn end_word(&mut self) {
        if self.word.spelling != Spelling::Nothing {
            self.parser.take_word(self.word);
        }
        self.word = Word::empty();
    }

    #[inline(always)]
    fn take_byte(&mut self, byte: u8) {
        if byte == b'\n' || byte == b'\r' {
            self.end_word();
            self.line = Line::Blank;
        } else if byte == b' ' || byte == b'\t' {
            self.end_word();
        } else if self.line == Line::Comment || self.line == Line::Blank && byte == b'c' {
            self.line = Line::Comment;
        } else {
            self.line = Line::Words;
            self.word.lengthen(byte);
        }
    }

    /// A reader that has had no byte.
    pub fn start() -> Reader {
        let parser: Parser = Parser {
            expected: Expected::P,
            declared_variables: 0,
            declared_clauses: 0,
            literals: Vec::new(),
            lengths: Vec::new(),
            open: 0,
        };
        Reader { line: Line::Blank, word: Word::empty(), parser }
    }

    /// Takes the next bytes of the file.
    pub fn read(mut self, bytes: &[u8]) -> Reader {
        for &byte in bytes {
            self.take_byte(byte);
        }
        self
    }

    /// Whether no further bytes can make the file strict DIMACS.
    pub fn has_refused(&self) -> bool {
        self.parser.expected == Expected::Nothing
    }

    /// The formula, if all the bytes together are strict DIMACS. `spare` is as for [`Formula::new`].
    pub fn finish(mut self, spare: u32) -> Option<Formula> {
        self.end_word();
        let parser: Parser = self.parser;
        let has_all_clauses: bool = parser.lengths.len() == parser.declared_clauses as usize;
        if parser.expected != Expected::Literal || parser.open != 0 || !has_all_clauses {
            return None;
        }
        Formula::new(parser.literals, parser.lengths, spare)
    }
}
