//! Runs each construct of the subset, and prints what it gave as commands that make Lean test its translation.

// The functions are there for their constructs, and not to be idiomatic.
#[allow(clippy::all)]
#[path = "subset/lib.rs"]
mod subset;

type Construct = fn(u32, u32, &[u32]) -> Vec<u32>;

const CASES: usize = 150;

macro_rules! named {
    ($($name:ident)*) => { [$((stringify!($name), subset::$name as Construct)),*] };
}

fn main() {
    let constructs = named!(
        bits comparisons total_arithmetic sums differences products casts indices slices moves vectors assertions branches
        loops records
    );
    let mut random = fastrand::Rng::with_seed(1);
    // A panic is a result here.
    std::panic::set_hook(Box::new(|_| {}));
    for (name, construct) in constructs {
        let mut cases = Vec::new();
        for _ in 0..CASES {
            let mut number = || [random.u32(..4), random.u32(..4), random.u32(..), !random.u32(..2)][random.usize(..4)];
            let (a, b, list) = (number(), number(), Vec::from_iter((0..number() % 6).map(|_| number())));
            let result = std::panic::catch_unwind(|| construct(a, b, &list));
            let result = result.map_or("none".to_owned(), |numbers| format!("some {numbers:?}"));
            cases.push(format!("{name} {a} {b} {list:?} == {result}"));
        }
        for some in cases.chunks(30) {
            println!("#guard [{}].all id", some.join(", "));
        }
    }
    println!("#print \"each construct agrees with its translation, in {} cases\"", constructs.len() * CASES);
}
