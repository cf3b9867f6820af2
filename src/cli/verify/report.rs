//! The results of `verify`, as a table, as JSON and as JUnit XML.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use serde_json::{Value, json};

use super::Arguments;
use super::case::{Case, Status};
use crate::cli::console::{counted, one_line};

fn count(cases: &[Case], status: Status) -> usize {
    cases.iter().filter(|case| case.status == status).count()
}

pub fn write_table(out: &mut dyn Write, cases: &[Case]) -> io::Result<()> {
    writeln!(out, "{:<13}{:<15}{:>9}{:>9}  file", "result", "answer", "solve s", "check s")?;
    for case in cases {
        let (solve, check) = (case.solve_time.as_secs_f64(), case.check_time.as_secs_f64());
        writeln!(
            out,
            "{:<13}{:<15}{solve:>9.2}{check:>9.2}  {}",
            case.status.word(),
            case.answer.unwrap_or("-"),
            one_line(&case.file)
        )?;
        for line in case.reason.iter().flat_map(|reason| reason.lines()) {
            writeln!(out, "    {}", one_line(line))?;
        }
    }
    let present = Status::ALL.into_iter().filter(|&status| count(cases, status) > 0);
    let tally: Vec<String> = present.map(|status| format!("{} {}", count(cases, status), status.word())).collect();
    writeln!(out, "{}: {}", counted(cases.len(), "formula"), tally.join(", "))
}

pub fn write_json(out: &mut dyn Write, cases: &[Case], arguments: &Arguments) -> io::Result<()> {
    let result = |case: &Case| {
        json!({
            "file": case.file,
            "sha256": case.sha256,
            "result": case.status.word(),
            "answer": case.answer,
            "exit_code": case.exit_code,
            "reason": case.reason,
            "seconds": { "solve": case.solve_time.as_secs_f64(), "check": case.check_time.as_secs_f64() },
        })
    };
    let report = json!({
        "verdict": if cases.iter().all(|case| arguments.accepts(case.status)) { "passed" } else { "failed" },
        "solver": arguments.solver.text,
        "counts": Value::Object(Status::ALL.into_iter().map(|status| (status.word().to_owned(), count(cases, status).into())).collect()),
        "results": cases.iter().map(result).collect::<Vec<_>>(),
    });
    writeln!(out, "{report}")
}

/// The element that says why a case did not pass.
fn junit_element(case: &Case, arguments: &Arguments) -> Option<&'static str> {
    match case.status {
        Status::Verified => None,
        Status::Error => Some("error"),
        status if arguments.accepts(status) => Some("skipped"),
        _ => Some("failure"),
    }
}

/// XML has no way to write control characters, or these two code points.
fn xml_safe(text: &str) -> String {
    one_line(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn write_junit(out: &mut dyn Write, cases: &[Case], arguments: &Arguments) -> io::Result<()> {
    let seconds = |cases: &[Case]| {
        format!("{:.3}", cases.iter().map(|case| (case.solve_time + case.check_time).as_secs_f64()).sum::<f64>())
    };
    let having =
        |element| cases.iter().filter(|case| junit_element(case, arguments) == Some(element)).count().to_string();
    let totals = [
        ("name", xml_safe(&arguments.solver.text)),
        ("tests", cases.len().to_string()),
        ("failures", having("failure")),
        ("errors", having("error")),
        ("skipped", having("skipped")),
        ("time", seconds(cases)),
    ];
    let totals = totals.iter().map(|(name, value)| (*name, value.as_str()));
    let write_case = |xml: &mut Writer<_>, case: &Case| {
        let (name, time) = (xml_safe(&case.file), seconds(std::slice::from_ref(case)));
        let element = xml.create_element("testcase").with_attributes([
            ("classname", "certsat.verify"),
            ("name", &name),
            ("time", &time),
        ]);
        let Some(kind) = junit_element(case, arguments) else { return element.write_empty().map(drop) };
        let lines: Vec<String> = case.reason.iter().flat_map(|reason| reason.lines()).map(xml_safe).collect();
        let attributes = [("type", case.status.word()), ("message", lines.first().map_or("", String::as_str))];
        let detail = |xml: &mut Writer<_>| {
            xml.create_element(kind)
                .with_attributes(attributes)
                .write_text_content(BytesText::new(&lines.join("\n")))
                .map(drop)
        };
        element.write_inner_content(detail).map(drop)
    };
    let mut xml = Writer::new_with_indent(out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").write_inner_content(|xml| {
        let suite = xml.create_element("testsuite").with_attributes(totals);
        suite.write_inner_content(|xml| cases.iter().try_for_each(|case| write_case(xml, case))).map(drop)
    })?;
    writeln!(xml.into_inner())
}
