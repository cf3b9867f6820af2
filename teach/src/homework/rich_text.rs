//! The lines of an HTML or Word document, as a reader sees them. A proof needs what converters to plain text drop: the
//! numbers of a list, a table's rows, and bars over letters. One tokeniser serves both, as Word's XML is well-formed.

use std::collections::HashMap;

use html5gum::{StartTag, Token, Tokenizer};

/// Text in which a table's row is one line, though each cell is a paragraph.
#[derive(Default)]
struct Lines {
    text: String,
    /// What goes before the next text.
    gap: &'static str,
    is_at_cell: bool,
}

impl Lines {
    fn write(&mut self, text: &str) {
        self.text += std::mem::take(&mut self.gap);
        self.text += text;
        self.is_at_cell = false;
    }

    fn end_line(&mut self) {
        if !self.is_at_cell && !self.text.is_empty() {
            self.gap = "\n";
        }
    }

    fn end_cell(&mut self) {
        (self.gap, self.is_at_cell) = (if self.is_at_cell { self.gap } else { "   " }, true);
    }

    fn end_row(&mut self) {
        (self.gap, self.is_at_cell) = ("\n", true);
    }
}

fn attribute(tag: &StartTag<()>, name: &str) -> String {
    tag.attributes.get(name.as_bytes()).map(|value| String::from_utf8_lossy(value).into_owned()).unwrap_or_default()
}

pub(super) fn of_html(page: &str) -> String {
    const BLOCKS: &str = "p div br li ul ol pre h1 h2 h3 h4 h5 h6 hr blockquote dt dd";
    let is_block = |name: &[u8]| BLOCKS.split(' ').any(|block| block.as_bytes() == name);
    // Each open list has the number of its next item, if it is numbered.
    let (mut lines, mut lists, mut is_hidden, mut is_verbatim) = (Lines::default(), Vec::new(), false, false);
    for Ok(token) in Tokenizer::new(page) {
        match token {
            Token::StartTag(tag) => {
                if is_block(&tag.name) {
                    lines.end_line();
                }
                match &tag.name[..] {
                    b"title" | b"script" | b"style" | b"del" | b"s" => is_hidden = true,
                    b"pre" => is_verbatim = true,
                    b"tr" => lines.end_row(),
                    b"ol" => lists.push(Some(attribute(&tag, "start").parse().unwrap_or(1u32))),
                    b"ul" => lists.push(None),
                    b"li" if let Some(Some(next)) = lists.last_mut() => {
                        let number = attribute(&tag, "value").parse().unwrap_or(*next);
                        lines.write(&format!("{number}. "));
                        (*next, lines.is_at_cell) = (number.saturating_add(1), true);
                    }
                    _ if attribute(&tag, "style").contains("overline") => lines.write("¬"),
                    _ => {}
                }
            }
            Token::EndTag(tag) => match &tag.name[..] {
                b"title" | b"script" | b"style" | b"del" | b"s" => is_hidden = false,
                b"td" | b"th" => lines.end_cell(),
                b"tr" | b"li" => lines.end_row(),
                name if is_block(name) => {
                    lists.pop_if(|_| matches!(name, b"ol" | b"ul"));
                    is_verbatim &= name != b"pre";
                    lines.end_line();
                }
                _ => {}
            },
            Token::String(text) if !is_hidden => {
                let text = String::from_utf8_lossy(&text);
                if !text.trim().is_empty() || lines.gap.is_empty() && !lines.is_at_cell {
                    lines.write(&if is_verbatim { text.into_owned() } else { text.replace(['\n', '\r'], " ") });
                }
            }
            _ => {}
        }
    }
    lines.text
}

/// The numbered lists of a Word file.
#[derive(Default)]
struct Numbering {
    /// A paragraph names its list by a number, or by its style.
    lists: HashMap<String, String>,
    next: HashMap<String, u32>,
}

impl Numbering {
    /// Only the top level of each list is read (ECMA-376, part 1, section 17.9).
    fn read(xml: &[u8]) -> Numbering {
        let (mut numbering, mut list, mut is_top) = (Numbering::default(), String::new(), false);
        for Ok(token) in Tokenizer::new(xml) {
            let Token::StartTag(tag) = token else { continue };
            let value = attribute(&tag, "w:val");
            match &tag.name[..] {
                b"w:abstractnum" => list = format!("abstract {}", attribute(&tag, "w:abstractnumid")),
                b"w:num" => list = attribute(&tag, "w:numid"),
                b"w:lvl" | b"w:lvloverride" => is_top = attribute(&tag, "w:ilvl") == "0",
                b"w:abstractnumid" => _ = numbering.lists.insert(list.clone(), format!("abstract {value}")),
                b"w:pstyle" if is_top => _ = numbering.lists.insert(value, list.clone()),
                b"w:start" | b"w:startoverride" if is_top => {
                    numbering.lists.insert(list.clone(), list.clone());
                    numbering.next.insert(list.clone(), value.parse().unwrap_or(1));
                }
                b"w:numfmt" if is_top && !value.starts_with("decimal") => _ = numbering.next.remove(&list),
                _ => {}
            }
        }
        numbering
    }

    fn take(&mut self, list_or_style: &str) -> Option<u32> {
        let next = self.next.get_mut(self.lists.get(list_or_style)?)?;
        Some(std::mem::replace(next, next.saturating_add(1)))
    }
}

/// Word keeps the signs of the font Symbol in a private area of Unicode.
fn from_symbol_font(character: char) -> char {
    let signs =
        [(0xd8, '¬'), (0xd9, '∧'), (0xda, '∨'), (0x5e, '⊥'), (0xc6, '∅'), (0xae, '→'), (0x20, ' '), (0x2d, '-')];
    signs.into_iter().find(|&(code, _)| u32::from(character) == 0xf000 + code).map_or(character, |(_, sign)| sign)
}

pub(super) fn of_word(document: &[u8], numbering: &[u8]) -> String {
    let (mut lines, mut numbering) = (Lines::default(), Numbering::read(numbering));
    let (mut list, mut is_text, mut follows_member) = (String::new(), false, false);
    for Ok(token) in Tokenizer::new(document) {
        match &token {
            Token::StartTag(tag) => match &tag.name[..] {
                b"w:t" | b"m:t" => is_text = !tag.self_closing,
                b"w:pstyle" | b"w:numid" => list = attribute(tag, "w:val"),
                b"w:tr" => lines.end_row(),
                b"w:br" | b"w:cr" => lines.end_line(),
                b"w:tab" if tag.attributes.is_empty() => lines.write("   "),
                b"w:nobreakhyphen" => lines.write("-"),
                b"w:sym" => {
                    let code = u32::from_str_radix(&attribute(tag, "w:char"), 16).ok();
                    let sign = code.and_then(|code| char::from_u32(code | 0xf000)).map_or('\u{fffd}', from_symbol_font);
                    lines.write(sign.encode_utf8(&mut [0; 4]));
                }
                // In an equation, brackets and bars are elements and no text.
                b"m:d" => lines.write("("),
                b"m:bar" | b"m:acc" => lines.write("¬("),
                b"m:e" if follows_member => lines.write(","),
                _ => {}
            },
            Token::EndTag(tag) => match &tag.name[..] {
                b"w:t" | b"m:t" => is_text = false,
                b"w:ppr" if let Some(number) = numbering.take(&std::mem::take(&mut list)) => {
                    lines.write(&format!("{number}. "));
                }
                b"w:p" => lines.end_line(),
                b"w:tc" => lines.end_cell(),
                b"w:tr" => lines.end_row(),
                b"m:d" | b"m:bar" | b"m:acc" => lines.write(")"),
                _ => {}
            },
            Token::String(text) if is_text => {
                lines.write(&String::from_iter(String::from_utf8_lossy(text).chars().map(from_symbol_font)));
            }
            _ => {}
        }
        follows_member = matches!(token, Token::EndTag(tag) if &tag.name[..] == b"m:e");
    }
    lines.text
}

#[test]
fn html_keeps_numbers_rows_and_bars() {
    let page = "<title>x</title><h1>Proof</h1>\n<ol start=5><li><p>q&nbsp;from\n1, 2</p></li><li>&not;q<del>r</del></li></ol>\
                <table><tr><td><p>7.</p></td>\n<td><span style='text-decoration:overline'>p</span></td></tr></table>\
                <ul><li>a<br>b</ul><pre>c\nd</pre>";
    assert_eq!(of_html(page), "Proof\n5. q\u{a0}from 1, 2\n6. ¬q\n7.   ¬p\na\nb\nc\nd");
}

#[test]
fn word_keeps_numbers_rows_and_signs() {
    let numbering =
        br#"<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="5"/><w:pStyle w:val="List"/>
        </w:lvl></w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>"#;
    let document = br#"<w:p><w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr><w:sym w:char="F0D8"/><w:t>p</w:t></w:p>
        <w:p><w:pPr><w:pStyle w:val="List"/></w:pPr><m:d><m:e><m:t>p</m:t></m:e><m:e><m:bar><m:t>q</m:t></m:bar></m:e></m:d>
        <w:delText>r</w:delText></w:p><w:tr><w:tc><w:p><w:t>7</w:t></w:p></w:tc><w:tc><w:p><w:t>&lt;</w:t></w:p></w:tc></w:tr>"#;
    assert_eq!(of_word(document, numbering), "5. ¬p\n6. (p,¬(q))\n7   <");
}
