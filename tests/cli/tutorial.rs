//! The manual's examples are run as they stand: `$ cat FILE` in a console block makes that file, and any other command
//! must print what follows it.

use crate::sandbox::Sandbox;

#[test]
fn every_command_prints_what_the_tutorial_shows() {
    assert!(run_examples(&Sandbox::new(), include_str!("../../docs/tutorial.md")) >= 8);
}

#[test]
fn every_command_prints_what_the_page_on_knowledge_shows() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("examples")).unwrap();
    sandbox.write("examples/inverters.txt", include_str!("../../examples/inverters.txt"));
    assert!(run_examples(&sandbox, include_str!("../../docs/knowledge.md")) >= 5);
}

/// Returns how many commands there are.
fn run_examples(sandbox: &Sandbox, page: &str) -> usize {
    let mut commands = 0;
    for block in page.split("```console").skip(1) {
        for exchange in block.split("\n```").next().unwrap().split("\n$ ").skip(1) {
            let (command, shown) = exchange
                .split_once('\n')
                .map_or((exchange, String::new()), |(command, shown)| (command, format!("{shown}\n")));
            if let Some(file) = command.strip_prefix("cat ") {
                sandbox.write(file, shown);
            } else {
                let ran = sandbox.run(command.strip_prefix("certsat ").unwrap());
                assert_eq!(ran.stderr + &ran.stdout, shown, "{command}");
                commands += 1;
            }
        }
    }
    commands
}
