//! The released commands, flags and JSON.

use std::mem::discriminant;

use serde_json::Value;

use crate::running::{certsat, copy_of};

/// Arguments are read from the left, so `--help` is reached only if the flag before it is accepted.
#[test]
fn every_command_accepts_its_flags() {
    let folder = tempfile::tempdir().unwrap();
    for line in include_str!("recorded/flags.txt").lines().filter(|line| !line.starts_with('#')) {
        let (command, flags) = line.split_once(':').unwrap();
        // An unknown command would pass for a formula to solve.
        let help = certsat(&folder, &format!("{command} --help"), 0);
        assert!(help.contains(&format!("Usage: certsat {command}")), "{command} is gone");
        certsat(&folder, &format!("{command} --never-a-flag --help"), 2);
        for flag in shell_words::split(flags).unwrap() {
            let (name, values) = flag.split_at(flag.find('=').map_or(0, |equals| equals + 1));
            for value in values.split('|') {
                certsat(&folder, &format!("{command} '{name}{value}' --help"), 0);
            }
        }
    }
    certsat(&folder, "generate coloring --help", 0);
}

/// Every released key is there, with a value of the same type. Words, which programs compare, are also the same.
fn assert_extends(today: &Value, released: &Value, path: &str) {
    assert!(discriminant(today) == discriminant(released), "{path} was {released}, and is {today}");
    match released {
        Value::Object(entries) => {
            for (key, released) in entries {
                let path = format!("{path} .{key}");
                assert_extends(today.get(key).unwrap_or_else(|| panic!("{path} is gone")), released, &path);
            }
        }
        Value::Array(items) => assert_extends(&today[0], &items[0], path),
        Value::String(_) if !path.ends_with(".reason") && !path.ends_with(".sha256") => {
            assert_eq!(today, released, "{path}");
        }
        _ => {}
    }
}

#[test]
fn reports_keep_their_keys_and_exit_codes() {
    let folder = copy_of("examples");
    for line in include_str!("recorded/reports.jsonl").lines() {
        let released: Value = serde_json::from_str(line).unwrap();
        let (arguments, exit) = (released["run"].as_str().unwrap(), released["exit"].as_i64().unwrap());
        let today = serde_json::from_str(&certsat(&folder, arguments, exit as i32)).unwrap();
        assert_extends(&today, &released["report"], arguments);
    }
}
