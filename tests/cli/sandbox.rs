//! A scratch folder with a few formulas, and a way to run certsat in it.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

pub const CERTSAT: &str = env!("CARGO_BIN_EXE_certsat");
pub const ALL_FOUR: &str = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n";

pub struct Sandbox(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
    pub raw_stdout: Vec<u8>,
}

/// Random clauses of three literals, too many to be satisfiable. The effort grows steeply with `variables`.
pub fn hard_formula(variables: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut literal = || rng.i32(1..=variables as i32) * if rng.bool() { 1 } else { -1 };
    let clauses: String =
        (0..5 * variables).map(|_| format!("{} {} {} 0\n", literal(), literal(), literal())).collect();
    format!("p cnf {variables} {}\n{clauses}", 5 * variables)
}

/// Variable addition applies to it.
pub fn pigeon_formula(holes: usize) -> String {
    let somewhere =
        (0..=holes).map(|pigeon| (1..=holes).map(|hole| format!("{} ", pigeon * holes + hole)).collect::<String>());
    let pairs = (0..=holes).flat_map(|first| (0..first).map(move |second| (first, second)));
    let apart = pairs.flat_map(|(first, second)| {
        (1..=holes).map(move |hole| format!("-{} -{} ", first * holes + hole, second * holes + hole))
    });
    let clauses: Vec<String> = somewhere.chain(apart).collect();
    format!("p cnf {} {}\n{}0\n", holes * (holes + 1), clauses.len(), clauses.join("0\n"))
}

impl Sandbox {
    /// It holds the examples, and `four.cnf` with all four clauses over two variables.
    pub fn new() -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        for name in ["adders.cnf", "petersen.cnf", "pigeons.cnf"] {
            std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name), sandbox.path(name))
                .unwrap();
        }
        sandbox.write("four.cnf", ALL_FOUR);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Every file but the formulas, hidden ones included.
    pub fn leftovers(&self) -> Vec<String> {
        let names = std::fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<String> = names.filter(|name| !name.ends_with(".cnf")).collect();
        names.sort();
        names
    }

    pub fn command_of(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(shell_words::split(arguments).unwrap())
            .current_dir(&self.0)
            .env("TMPDIR", self.0.path())
            .env("CERTSAT", CERTSAT);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        self.command_of(CERTSAT, arguments)
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.pipe(b"", arguments)
    }

    pub fn pipe(&self, stdin: &[u8], arguments: &str) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        let (mut pipe, bytes) = (child.stdin.take().unwrap(), stdin.to_vec());
        std::thread::spawn(move || pipe.write_all(&bytes));
        finish(child)
    }
}

pub fn finish(child: Child) -> Ran {
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    Ran { code: output.status.code().expect("no signal kills it"), stdout, stderr, raw_stdout: output.stdout }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Exit code 2, no status line, and a message that contains `cause`.
    #[track_caller]
    pub fn fails_with(self, cause: &str) {
        assert!(
            self.stderr.contains(cause) && !self.stdout.lines().any(|line| line.starts_with("s ")),
            "{}{}",
            self.stdout,
            self.stderr
        );
        self.exits(2);
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Both streams and the exit code, with every decimal fraction, which is a time, blanked.
    pub fn transcript(&self) -> String {
        let is_time = |word: &str| word.contains('.') && word.parse::<f64>().is_ok();
        let blanked =
            self.stdout.split(' ').map(|word| if is_time(word) { "#.##" } else { word }).collect::<Vec<_>>().join(" ");
        format!("{}{blanked}[exit {}]\n", self.stderr, self.code)
    }
}
