//! The help's list of commands, shell completions and the man page.

use clap::builder::styling::Style;

use super::console::{Channel, Failure};

const GROUPS: [(&str, &[&str]); 7] = [
    ("Solve and check", &["solve", "check", "trim", "verify", "cube"]),
    ("Ask more of a formula", &["core", "models", "maxsat", "repack"]),
    ("Compile and use knowledge", &["count", "compile", "query", "interpolate", "diagnose"]),
    ("Learn and teach", &["prove", "table", "convert", "classify", "connectives", "explain"]),
    ("Set and mark exercises", &["generate", "practise", "grade", "assign", "mark"]),
    ("Stand in for other tools", &["drat-trim", "lrat-trim"]),
    ("Set up", &["completions", "man", "help"]),
];

/// Gives `command` a help that lists its commands in groups, which clap cannot do by itself.
pub fn with_grouped_help(command: clap::Command) -> clap::Command {
    let (bold, mut listing) = (Style::new().bold(), String::new());
    for (title, names) in GROUPS {
        listing += &format!("{0}{title}:{0:#}\n", bold.underline());
        for name in names {
            let about = command.find_subcommand(name).and_then(clap::Command::get_about).map(ToString::to_string);
            listing +=
                &format!("  {bold}{name:<13}{bold:#}{}\n", about.as_deref().unwrap_or("Print the help of a command"));
        }
        listing += "\n";
    }
    command.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{listing}{0}Options:{0:#}\n{{options}}{{after-help}}",
        bold.underline()
    ))
}

pub fn print_completions(shell: clap_complete::Shell, mut command: clap::Command) -> Result<u8, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "certsat", &mut script);
    Channel::Output.print(|out| out.write_all(&script)).map(|()| 0)
}

/// One page, with a section for each command.
pub fn print_man_page(mut command: clap::Command) -> Result<u8, Failure> {
    command.build();
    Channel::Output.print(|out| {
        let page = clap_mangen::Man::new(command.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_description_section(out)?;
        for subcommand in command.get_subcommands().filter(|subcommand| subcommand.get_name() != "help") {
            let (page, mut text) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
            page.render_description_section(&mut text)?;
            page.render_synopsis_section(&mut text)?;
            page.render_options_section(&mut text)?;
            if subcommand.get_after_help().is_some() {
                page.render_extra_section(&mut text)?;
            }
            let body = String::from_utf8_lossy(&text)
                .lines()
                .map(|line| if line.starts_with(".SH") { ".PP" } else { line }.to_owned() + "\n")
                .collect::<String>();
            write!(out, ".SH \"CERTSAT {}\"\n{body}", subcommand.get_name().to_uppercase())?;
        }
        Ok(())
    })?;
    Ok(0)
}

#[cfg(test)]
#[test]
fn every_command_is_in_a_group() {
    let mut command = <super::Arguments as clap::CommandFactory>::command();
    command.build();
    let mut names: Vec<&str> = command.get_subcommands().map(clap::Command::get_name).collect();
    let mut grouped: Vec<&str> = GROUPS.iter().flat_map(|(_, names)| names.iter().copied()).collect();
    names.sort_unstable();
    grouped.sort_unstable();
    assert_eq!(names, grouped);
}
