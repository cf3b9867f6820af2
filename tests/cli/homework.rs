//! A week of homework, from a roster through a platform's export to marks and feedback.

use std::collections::BTreeSet;
use std::io::{Cursor, Write};

use serde_json::Value;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::sandbox::Sandbox;

const STUDENTS: usize = 200;

fn zipped<'a>(entries: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn as_word(proof: &str) -> Vec<u8> {
    let paragraphs = String::from_iter(proof.lines().map(|line| format!("<w:p><w:r><w:t>{line}</w:t></w:r></w:p>")));
    zipped([("word/document.xml", format!("<w:document><w:body>{paragraphs}</w:body></w:document>").as_bytes())])
}

fn as_page(proof: &str) -> Vec<u8> {
    let lines = proof.replace('~', "&not;").replace('\n', "<br>\n");
    format!("<!DOCTYPE html><html><body><h1>Week 3: A Student</h1><p>{lines}</p></body></html>").into()
}

/// The first two students are namesakes, and the names are long.
fn name_of(student: usize) -> [String; 2] {
    let letters = [student.max(1) / 26, student.max(1) % 26].map(|at| char::from(b'a' + at as u8));
    [format!("Zoë Anne{}", letters[0]), format!("{}O'Student-{}", "Von ".repeat(15), letters[1])]
}

/// What a student writes, without copying the sheet, and the verdict that it deserves.
fn proof_of(sandbox: &Sandbox, assignment: &Value, student: usize) -> (String, &'static str) {
    let sheet = format!("week/{}/exercise.txt", assignment["students"][student]["folder"].as_str().unwrap());
    let explained = sandbox.run(&format!("explain -m dpll {}", shell_words::quote(&sheet))).exits(20).stdout;
    let mut steps = Vec::from_iter(explained.lines().filter(|line| line.contains("  from ")).map(str::to_owned));
    let verdict = ["correct", "wrong", "correct", "unfinished", "correct"][student % 5];
    match verdict {
        "wrong" => steps[0] = steps[0].replace("   from", " | k   from"),
        "unfinished" => _ = steps.pop(),
        _ => {}
    }
    (steps.join("\n").replace("from", "aus"), verdict)
}

/// `entry` gives the name of a student's file, whose suffix then decides its format.
fn week(roster: String, identifier: fn(usize) -> String, entry: fn(usize) -> String) {
    let sandbox = Sandbox::new();
    sandbox.write("roster.csv", roster);
    let ran = sandbox.run("assign roster.csv week").exits(0);
    assert_eq!((&ran.stdout[..], &ran.stderr[..]), ("wrote exercises for 200 students to week\n", ""));
    let assignment: Value = serde_json::from_str(&sandbox.text("week/assignment.json")).unwrap();
    let students = assignment["students"].as_array().unwrap();
    assert_eq!(BTreeSet::from_iter(students.iter().map(|own| own["exercise"].to_string())).len(), STUDENTS);
    let page = sandbox.text(&format!("week/{}/exercise.html", students[7]["folder"].as_str().unwrap()));
    assert!(page.contains("Exercise for") && !page.contains("lemma") && !page.contains("Hint"));

    let (mut files, mut verdicts) = (Vec::new(), Vec::new());
    for student in 0..STUDENTS - 1 {
        let (name, (proof, verdict)) = (entry(student), proof_of(&sandbox, &assignment, student));
        let (content, verdict) = match name.rsplit('.').next() {
            _ if student == 50 => (b"\x89PNG\r\n\x1a\n\0".to_vec(), "unreadable"),
            // The proof of another student's exercise is of no use.
            _ if student == 60 => (proof_of(&sandbox, &assignment, 0).0.into(), "wrong"),
            Some("docx") => (as_word(&proof), verdict),
            Some("html") => (as_page(&proof), verdict),
            _ => (proof.into(), verdict),
        };
        files.push((name, content));
        verdicts.push(verdict);
    }
    verdicts.push("missing");
    sandbox.write("export.zip", zipped(files.iter().map(|(name, content)| (&name[..], &content[..]))));
    let command = "mark week export.zip --points correct=20,partial=8,late=1.5 --report feedback";
    let report = sandbox.run(&format!("{command} --json")).exits(0).json();
    let csv = sandbox.run(&format!("{command} --csv")).exits(0).stdout;
    assert_eq!(csv.lines().count(), STUDENTS + 1);
    for (student, (row, line)) in report["students"].as_array().unwrap().iter().zip(csv.lines().skip(1)).enumerate() {
        assert_eq!(row["verdict"], verdicts[student], "{row}");
        assert!(line.starts_with(&format!("{},", identifier(student))), "{line}");
        let points = row["points"].as_f64();
        match verdicts[student] {
            "correct" => assert_eq!(points, Some(if entry(student).contains("LATE") { 18.5 } else { 20.0 })),
            "unreadable" => assert!(points.is_none() && line.contains("hand in the proof as")),
            "missing" => assert_eq!(points, Some(0.0)),
            _ => assert!(
                points.is_some_and(|points| points < 8.0 && (points > 0.0 || verdicts[student] == "wrong")),
                "{row}"
            ),
        }
    }
    for ((name, content), verdict) in files.iter().zip(verdicts) {
        assert!(sandbox.text(&format!("feedback/{name}.html")).contains(&format!(">{verdict}</span>")));
        let path = sandbox.path("unpacked").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    assert_eq!(sandbox.run(&format!("{command} --csv").replace("export.zip", "unpacked")).exits(0).stdout, csv);
}

#[test]
fn two_hundred_students_hand_in_through_moodle() {
    let row = |student| format!("\"Participant {}\",\"{}\",,\r\n", 900 + student, name_of(student).join(" "));
    let roster =
        "\u{feff}Identifier,\"Full name\",Status,Grade\r\n".to_owned() + &String::from_iter((0..STUDENTS).map(row));
    week(
        roster,
        |student| format!("Participant {}", 900 + student),
        |student| {
            let kinds =
                ["file_/proof.txt", "file/my proof.docx", "onlinetext_/onlinetext.html", "onlinetext/onlinetext.html"];
            format!("{}_{}_assignsubmission_{}", name_of(student).join(" "), 900 + student, kinds[student % 4])
        },
    );
}

#[test]
fn two_hundred_students_hand_in_through_canvas() {
    let row = |student| format!("\"{}, {}\",{},s{student},A\n", name_of(student)[1], name_of(student)[0], 40 + student);
    let roster = "Student,ID,SIS User ID,Section\n    Points Possible,,,\n".to_owned()
        + &String::from_iter((0..STUDENTS).map(row));
    week(
        roster,
        |student| (40 + student).to_string(),
        |student| {
            let [first, last] = name_of(student).map(|name| name.to_lowercase().replace([' ', '\'', '-'], ""));
            let late = if student % 7 == 0 { "LATE_" } else { "" };
            format!(
                "{last}{first}_{late}{}_{}",
                40 + student,
                ["7001_hw_3.txt", "7002_proof.docx", "text.html"][student % 3]
            )
        },
    );
}

#[test]
fn a_roster_without_the_platforms_numbers_goes_by_names_and_keeps_its_exercises() {
    let sandbox = Sandbox::new();
    sandbox.write("roster", "First name;Last name;ID number\nAda;One;2\nBen;Two;1\nCy;Three;3\nCy;Three;4\n");
    sandbox.run("assign roster week").exits(0);
    let before = sandbox.text("week/Ada One_2/exercise.txt");
    sandbox.write("roster", sandbox.text("roster") + "../Di;Four;5\n");
    assert!(
        sandbox.run("assign roster week --steps 9").exits(0).stdout.ends_with("1 student to week; 4 kept theirs\n")
    );
    assert_eq!(sandbox.text("week/Ada One_2/exercise.txt"), before);
    let answer = sandbox.run("explain 'week/Ada One_2/exercise.txt'").stdout;
    let entries = [
        ("Ada One_1_assignsubmission_file/exercise.txt", before.as_bytes()),
        ("Ada One_1_assignsubmission_file/proof.txt", answer.as_bytes()),
        ("Ben Two_2_assignsubmission_file/huge.txt", &vec![b' '; 17 << 20]),
        ("Cy Three_9_assignsubmission_file/proof.txt", b""),
    ];
    sandbox.write("export.zip", zipped(entries));
    let ran = sandbox.run("mark week export.zip --csv").exits(1);
    let rows = Vec::from_iter(ran.stdout.lines());
    assert!(rows[1].starts_with("2,Ada One,correct,10,") && rows[2].contains("limit of 16 MiB"), "{}", ran.stdout);
    assert!(
        rows[3].contains("missing") && ran.stderr.contains("Cy Three_9_assignsubmission_file/proof.txt: not marked")
    );

    for (roster, cause) in [
        ("Name\nAda\nada\n", "roster:3: an earlier row has this student"),
        ("One, Ada\n", "roster:1: the columns are unclear"),
        ("ID,Name\n1,One, Ada\n", "roster:2: this row has 3 cells"),
        ("\n", "no student"),
    ] {
        sandbox.write("roster", roster);
        sandbox.run("assign roster other").fails_with(cause);
    }
    sandbox.write("cut.zip", &sandbox.read("export.zip")[..500]);
    sandbox.run("mark week cut.zip").fails_with("cut.zip: ");
}

#[test]
fn an_assignment_of_the_first_version_still_opens() {
    let sandbox = Sandbox::new();
    let student = r#"{"identifier": "7", "name": "Ada", "folder": "Ada_7", "exercise": "1. p\n2. ~p\n"}"#;
    sandbox.write("assignment.json", format!(r#"{{"format": "certsat assignment 1", "students": [{student}]}}"#));
    sandbox.write("ada.txt", "3. false from 1, 2");
    assert_eq!(sandbox.run("mark . ada.txt --json").exits(0).json()["students"][0]["points"], 10.0);
}

#[test]
fn a_file_without_a_step_is_told_what_to_hand_in() {
    let sandbox = Sandbox::new();
    for content in [&b""[..], b"I ran out of time, sorry.", b"\xff\xd8\xff\xe0\0"] {
        sandbox.write("work", content);
        let alone = sandbox.run("grade four.cnf work");
        assert!(alone.code != 0 && (alone.stdout + &alone.stderr).contains("hand in the proof as"));
        sandbox.run("grade four.cnf work --report pages").exits(1);
        assert!(sandbox.text("pages/work.html").contains("hand in the proof as"));
    }
}

#[test]
fn a_class_of_three_hundred_is_marked_in_one_command() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("class/late")).unwrap();
    sandbox.run("generate exercise 6 -o set --answer answer").exits(0);
    let answer = sandbox.text("answer");
    (0..296).for_each(|student| sandbox.write(&format!("class/s{student:03}.txt"), &answer));
    sandbox.write("class/late/<b>\",x", answer.replacen("   from", " | k   from", 1));
    sandbox.write("class/scan.pdf", "%PDF-1.4");
    sandbox.write("class/short", "1. <script> premise\n");
    sandbox.write("class/.hidden", "");
    sandbox.write("=1+1", answer.lines().take(3).map(|line| format!("{line}\n")).collect::<String>());
    let ran = sandbox.run("grade set class =1+1 --csv --report pages").exits(1);
    let rows = Vec::from_iter(ran.stdout.lines());
    assert!(rows.len() == 301 && ran.stderr.contains(".hidden: not marked"), "{}", ran.stderr);
    assert_eq!(rows[0], "file,verdict,right,wrong,inherited,unreadable,unused,resolutions,shortest,mistakes");
    assert!(
        rows[1].starts_with("\"class/late/<b>\"\",x\",wrong,") && rows[1].contains("extra literal: k"),
        "{}",
        rows[1]
    );
    assert!(
        rows[2].ends_with("correct,13,0,0,0,0,6,6,") && rows[300].starts_with("'=1+1,unfinished,2,"),
        "{}",
        rows[2]
    );
    assert!(
        rows[298].contains("unreadable,0,0,0,0,0,0,6,\"this is no plain text")
            && rows[299].contains("the file has no step; hand in")
    );
    assert_eq!(std::fs::read_dir(sandbox.path("pages/class")).unwrap().count(), 299);
    assert!(sandbox.text("pages/class/short.html").contains("&lt;script&gt;"));
    let json = sandbox.run("grade set class/short answer --json").exits(1).json();
    assert_eq!(
        [&json["submissions"][0]["notes"][0]["kind"], &json["submissions"][1]["verdict"]],
        ["remark", "correct"]
    );
    assert!(sandbox.run("grade set answer --class").exits(0).stdout.starts_with("file    verdict  right"));
}
