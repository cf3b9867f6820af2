//! Whose work a file is, by the names that Moodle and Canvas give to what they export.

use unicode_normalization::UnicodeNormalization;

use super::roster::Student;

/// What the name of an exported file says of its author.
#[derive(Debug, PartialEq)]
pub(super) struct Author<'a> {
    name: String,
    pub number: &'a str,
    pub is_late: bool,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Moodle's `mod/assign/classes/downloader.php` starts a folder or a file with `Full Name_ID_assignsubmission_`.
fn of_moodle(part: &str) -> Option<Author<'_>> {
    let (name, number) = part.split_once("_assignsubmission_")?.0.rsplit_once('_')?;
    is_number(number).then(|| Author { name: name.to_owned(), number, is_late: false })
}

/// Canvas's `lib/content_zipper.rb` writes `lastfirst_LATE_USER_FILE_NAME`, or `text.html` or `link.html` after the
/// user.
fn of_canvas(part: &str) -> Option<Author<'_>> {
    let fields = Vec::from_iter(part.split('_'));
    let follows_user = |field: &str| is_number(field) || ["text.html", "link.html"].contains(&field);
    let user = (1..fields.len() - 1).find(|&at| is_number(fields[at]) && follows_user(fields[at + 1]))?;
    let is_late = user > 1 && fields[user - 1].eq_ignore_ascii_case("late");
    Some(Author { name: fields[..user - usize::from(is_late)].concat(), number: fields[user], is_late })
}

pub(super) fn author_of(path: &str) -> Option<Author<'_>> {
    path.split('/').find_map(of_moodle).or_else(|| of_canvas(path.rsplit('/').next()?))
}

/// A name without its case, accents, spaces and punctuation, which the platforms treat in their own ways.
fn letters(name: &str) -> String {
    name.nfkd().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Tells which student of a roster each file is from.
pub(super) struct Register<'a> {
    students: &'a [Student],
    /// Each name comes twice in a row, so that it has `lastfirst` in it as well as `firstlast`.
    names: Vec<String>,
    /// Whether the roster has the platform's numbers, and not those of the university.
    shares_numbers: bool,
}

impl<'a> Register<'a> {
    pub fn new(students: &'a [Student], paths: &[&str]) -> Register<'a> {
        let names = students.iter().map(|student| letters(&student.name).repeat(2)).collect();
        let mut register = Register { students, names, shares_numbers: false };
        let (mut agreeing, mut differing) = (0, 0);
        for author in paths.iter().filter_map(|path| author_of(path)) {
            match &register.called(&author.name)[..] {
                [] => {}
                found if found.iter().any(|&at| students[at].number() == author.number) => agreeing += 1,
                _ => differing += 1,
            }
        }
        register.shares_numbers = agreeing >= differing;
        register
    }

    fn called(&self, name: &str) -> Vec<usize> {
        let name = letters(name);
        let fits = |&at: &usize| self.names[at].len() == 2 * name.len() && self.names[at].contains(&name);
        (0..self.names.len()).filter(|_| !name.is_empty()).filter(fits).collect()
    }

    fn those(&self, fits: impl Fn(&Student) -> bool) -> Vec<usize> {
        (0..self.students.len()).filter(|&at| fits(&self.students[at])).collect()
    }

    /// The position of the one student who can have handed in `path`. A file that no platform has named must be called
    /// after its student, or be in a folder that is.
    pub fn find(&self, path: &str) -> Option<usize> {
        let by_part = |part: &str| {
            let stem = part.rsplit_once('.').map_or(part, |(stem, _)| stem);
            let exact = self.those(|own| own.folder == part || [part, stem].contains(&&own.identifier[..]));
            if exact.is_empty() { self.called(stem) } else { exact }
        };
        let found = match author_of(path) {
            Some(author) if self.shares_numbers => self.those(|student| student.number() == author.number),
            Some(author) => self.called(&author.name),
            None => path.split('/').map(by_part).find(|found| !found.is_empty())?,
        };
        if let [only] = found[..] { Some(only) } else { None }
    }
}

#[test]
fn each_platforms_names_are_read() {
    for (path, name, is_late) in [
        ("Ada King_17_assignsubmission_file_/hw_1_2.txt", "Ada King", false),
        ("export/Ada King_17_assignsubmission_onlinetext/onlinetext.html", "Ada King", false),
        ("Ada King_17_assignsubmission_file_proof.txt", "Ada King", false),
        ("kingada_17_905_hw_1_2.txt", "kingada", false),
        ("export/king_ada_LATE_17_text.html", "kingada", true),
    ] {
        assert_eq!(author_of(path), Some(Author { name: name.to_owned(), number: "17", is_late }));
    }
    assert_eq!([author_of("proof.txt"), author_of("Ada King_17/proof_2.txt"), author_of("")], [None, None, None]);
}
