//! The tutorial is run as it stands: `$ cat FILE` in a console block makes that file, and any other command must print
//! what follows it.

use crate::sandbox::Sandbox;

#[test]
fn every_command_prints_what_the_tutorial_shows() {
    let (sandbox, mut commands) = (Sandbox::new(), 0);
    for block in include_str!("../../docs/tutorial.md").split("```console").skip(1) {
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
    assert!(commands >= 8, "{commands}");
}
