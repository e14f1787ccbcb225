//! The page's help: the designer's guide, without its opening.
//!
//! What the guide marks as [`GUIDE_ONLY`] is left out. It is an error if what remains speaks of the
//! terminal, or links to something that the help does not hold.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};

use crate::read;

/// The first words of the paragraph that says what was not tried.
const WARNING: &str = "**Neither the app nor Illustrator was run";
const GUIDE_ONLY: [&str; 2] = ["<!-- guide only -->", "<!-- end -->"];
/// Keeps the ids of the headings apart from those of the page.
const ID_PREFIX: &str = "help-";

struct Heading {
    level: HeadingLevel,
    title: String,
    id: String,
}

/// The help as HTML, from the guide's Markdown and the folder that its pictures are relative to.
pub fn render(guide: &str, folder: &Path) -> Result<String> {
    let guide = without_guide_only(&guide.replace("\r\n", "\n"))?;
    let warning = guide.split("\n\n").find(|paragraph| paragraph.starts_with(WARNING));
    let warning = warning.with_context(|| format!("expected a paragraph that starts {WARNING}"))?;
    let (_opening, sections) = guide.split_once("\n## ").context("expected a section")?;
    let markdown = format!("<div class=\"untried\">\n\n{warning}\n\n</div>\n\n## {sections}");

    let mut events = Vec::new();
    let mut headings = Vec::new();
    let mut anchors = Vec::new();
    let mut parser = Parser::new_ext(&markdown, Options::ENABLE_TABLES);
    while let Some(event) = parser.next() {
        match event {
            Event::Start(Tag::Heading { level, .. }) => {
                let title = text_until(TagEnd::Heading(level), &mut parser);
                let (id, title) = (format!("{ID_PREFIX}{}", anchor_of(&title)), escape(&title));
                events
                    .push(Event::Html(format!("<{level} id=\"{id}\">{title}</{level}>\n").into()));
                headings.push(Heading { level, title, id });
            }
            Event::Start(Tag::Image { dest_url, .. }) => {
                let alt = text_until(TagEnd::Image, &mut parser);
                events.push(Event::InlineHtml(picture(&folder.join(&*dest_url), &alt)?.into()));
            }
            Event::Start(Tag::Link { link_type, dest_url, title, id }) => {
                let Some(anchor) = dest_url.strip_prefix('#') else {
                    bail!("the help cannot link to {dest_url}: mark that as {}", GUIDE_ONLY[0]);
                };
                let dest_url = format!("#{ID_PREFIX}{anchor}").into();
                anchors.push(anchor.to_owned());
                events.push(Event::Start(Tag::Link { link_type, dest_url, title, id }));
            }
            Event::Text(ref text) | Event::Code(ref text) if is_for_the_terminal(text) => {
                bail!("the help has no terminal: mark “{text}” as {}", GUIDE_ONLY[0]);
            }
            _ => events.push(event),
        }
    }
    for anchor in anchors {
        let id = format!("{ID_PREFIX}{anchor}");
        let is_there = headings.iter().any(|heading| heading.id == id);
        ensure!(is_there, "the help cannot link to #{anchor}: mark that as {}", GUIDE_ONLY[0]);
    }

    let mut help = format!("<h1 tabindex=\"-1\">Editing a floor</h1>\n{}", contents(&headings));
    html::push_html(&mut help, events.into_iter());
    Ok(help)
}

fn without_guide_only(guide: &str) -> Result<String> {
    let [start, end] = GUIDE_ONLY;
    let mut parts = guide.split(start);
    let mut kept = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (_, rest) = part.split_once(end).with_context(|| format!("{start} needs an {end}"))?;
        kept += rest;
    }
    Ok(kept)
}

/// Takes the rest of an element from the parser, and gives its plain text.
fn text_until(end: TagEnd, parser: &mut Parser<'_>) -> String {
    let mut plain = String::new();
    for event in parser {
        match event {
            Event::Text(text) | Event::Code(text) => plain += &text,
            Event::SoftBreak => plain += " ",
            Event::End(tag) if tag == end => break,
            _ => {}
        }
    }
    plain
}

fn is_for_the_terminal(text: &str) -> bool {
    ["--", "`", "terminal"].iter().any(|sign| text.contains(sign))
}

/// As GitHub makes it, which is what the guide's links use.
fn anchor_of(title: &str) -> String {
    let mut words = title.to_lowercase();
    words.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
    words.replace(' ', "-")
}

/// The sections, each with its subsections after it.
fn contents(headings: &[Heading]) -> String {
    let mut items = String::new();
    for section in headings.chunk_by(|_, next| next.level != HeadingLevel::H2) {
        let [heading, subsections @ ..] = section else { continue };
        items += &format!("<li>{}", heading.link());
        if !subsections.is_empty() {
            let links = subsections.iter().map(|it| format!("<li>{}</li>\n", it.link()));
            items += &format!("<ul>\n{}</ul>", links.collect::<String>());
        }
        items += "</li>\n";
    }
    format!("<nav aria-label=\"Contents of the help\"><ul>\n{items}</ul></nav>\n")
}

impl Heading {
    fn link(&self) -> String {
        format!("<a href=\"#{}\">{}</a>", self.id, self.title)
    }
}

/// An SVG stays text in its data URI, since base64 would make it a third larger.
fn picture(path: &Path, alt: &str) -> Result<String> {
    let mut uri = String::from("data:image/svg+xml,");
    for letter in read(path)?.chars() {
        match letter {
            '%' | '#' | '&' | '\'' => uri += &format!("%{:02X}", u32::from(letter)),
            '\r' | '\n' => uri.push(' '),
            _ => uri.push(letter),
        }
    }
    Ok(format!("<img alt=\"{}\" src='{uri}'>", escape(alt)))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    const GUIDE: &str = include_str!("../../../docs/guide.md");
    const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs");

    #[test]
    fn the_help_has_each_section_and_each_drawn_picture() -> Result<()> {
        let help = render(GUIDE, Path::new(FOLDER))?;
        assert_eq!(help.matches("<img alt=").count(), GUIDE.matches("](guide/").count());
        assert_eq!(help.matches("<h2 ").count(), GUIDE.matches("\n## ").count());
        assert!(help.len() < 300_000, "the help has {} bytes", help.len());
        assert!(help.contains("<h3 id=\"help-add-a-zone\">"));
        assert!(help.contains("<a href=\"#help-add-a-zone\">"));
        assert_eq!(render(&GUIDE.replace('\n', "\r\n"), Path::new(FOLDER))?, help);
        Ok(())
    }

    #[test]
    fn a_guide_that_no_longer_fits_is_refused() {
        let sentence = "Keep every edge straight.";
        for (old, new, complaint) in [
            (WARNING, "**Nothing was run", "a paragraph that starts"),
            (sentence, "Add `--force`.", "no terminal"),
            (sentence, "See [the rules](rules.md).", "rules.md"),
            (sentence, "See [below](#a-third-round).", "#a-third-round"),
            (sentence, "![Gone](guide/gone.svg)", "gone.svg"),
            (sentence, GUIDE_ONLY[0], "needs an"),
        ] {
            let outcome = render(&GUIDE.replace(old, new), Path::new(FOLDER));
            assert!(outcome.is_err_and(|error| error.to_string().contains(complaint)), "{new}");
        }
    }
}
