//! The steps as a page to read on the phone. It has no script, as the Files app runs none.

use super::checklist::{ChecklistEntry, Line, Switch};
use super::{CALIBRATION_SHEET, Delivery, STEPS_JSON, STEPS_PAGE};
use crate::base::words::{count, printable};
use crate::base::xml::escape;
use crate::plan::Purpose;

pub(super) fn html(delivery: &Delivery) -> String {
    let title = format!("Steps for {}", text(&delivery.steps.location));
    let mut main = format!("<h1>{title}</h1>\n{}", delivery.steps_html());
    if !delivery.steps().is_empty() {
        let folder = match delivery.steps.purpose {
            Some(Purpose::Finish) => "the folder of the first steps",
            _ => "their folder",
        };
        main += &format!(
            "\n<p>For that check, drop the export on the tapdiff page that made these files. Or, \
             in {folder}, run <code>tapdiff verify {STEPS_JSON} EXPORT.svg</code>.</p>"
        );
    }
    let footer = format!(
        "<footer>These steps were worked out from the source of {}. They have not been tried on a \
         device, so do make the last check.</footer>",
        text(&delivery.steps.app)
    );
    document(&title, &main, &footer)
}

impl Delivery {
    /// The cautions and the checklist, for [`STEPS_PAGE`] and for the web page. `steps.css` styles
    /// them. A step that takes a file names it in one element with a `data-file`.
    pub(crate) fn steps_html(&self) -> String {
        let purpose = match self.steps.expected.changes.len() {
            0 => self.errand().unwrap_or("There is nothing to do in the app.").into(),
            n => format!("These steps bring {} into TapResolver.", count(n, "change")),
        };
        let mut parts = vec![format!("<p class=\"purpose\">{purpose}</p>")];

        let mut undelivered = Vec::new();
        for (why, changes) in self.undelivered_by_reason() {
            let mut item = String::new();
            for change in changes {
                item += &format!("<b>Change {}: {}.</b><br>", change.change, text(&change.what));
            }
            undelivered.push(item + &text(why));
        }
        parts.extend(cautions("undelivered", "What will not arrive", &undelivered));
        let side_effects: Vec<_> = self.side_effects().iter().map(|it| text(&it.message)).collect();
        parts.extend(cautions("side-effects", "What else will happen", &side_effects));

        if !self.steps().is_empty() {
            let mut files = vec![STEPS_PAGE, CALIBRATION_SHEET];
            files.extend(self.steps().iter().filter_map(|step| step.action().file()));
            parts.push("<h2>What to do</h2>\n<ol class=\"checklist\">".into());
            parts.extend(self.entries().iter().map(|it| entry(it, &files)));
            parts.push("</ol>".into());
        }
        format!("<div class=\"steps\">\n{}\n</div>", parts.join("\n"))
    }
}

/// All three are HTML.
pub(super) fn document(title: &str, main: &str, footer: &str) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{page_style}{steps_style}</style>
<main>
{main}
</main>
{footer}
</html>
"#,
        page_style = include_str!("page.css"),
        steps_style = include_str!("steps.css"),
    )
}

pub(super) fn text(plain: &str) -> String {
    escape(&printable(plain))
}

/// Like [`text`], with the names of these files kept from breaking at their hyphens.
fn text_naming(plain: &str, files: &[&str]) -> String {
    let mut html = text(plain);
    for name in files.iter().map(|name| text(name)) {
        html = html.replace(&name, &format!("<span class=\"file-name\">{name}</span>"));
    }
    html
}

/// The items are HTML.
fn cautions(class: &str, heading: &str, items: &[String]) -> Option<String> {
    if items.is_empty() {
        return None;
    }
    let items: String = items.iter().map(|item| format!("<li>{item}</li>\n")).collect();
    Some(format!("<div class=\"{class}\"><h2>{heading}</h2>\n<ul>\n{items}</ul></div>"))
}

fn entry(entry: &ChecklistEntry, files: &[&str]) -> String {
    let title = text_naming(&entry.title, files);
    let mut parts = vec![format!("<label><input type=\"checkbox\"><span>{title}</span></label>")];
    parts.extend(entry.lines.iter().map(|it| line(it, files)));
    format!("<li>{}</li>", parts.join("\n"))
}

fn line(line: &Line, files: &[&str]) -> String {
    match line {
        Line::Text(plain) | Line::Once(plain) => format!("<p>{}</p>", text_naming(plain, files)),
        Line::Caution(plain) => format!("<p class=\"caution\">{}</p>", text(plain)),
        Line::Pick { how, file } => {
            let file = text(file);
            format!("<p>{how} <span class=\"file\" data-file=\"{file}\">{file}</span></p>")
        }
        Line::Answer(alert) => format!(
            "<p>The app answers:</p>\n<samp>{}</samp>",
            alert.lines().map(text).collect::<Vec<_>>().join("\n")
        ),
        Line::Switches { section, switches } => format!(
            "<p>Under “{section}”, set:</p>\n\
             <dl class=\"toggles\">\n{}</dl>",
            switches.map(switch).concat()
        ),
    }
}

fn switch(switch: Switch) -> String {
    let (name, position) = (switch.name, switch.position());
    let word = if switch.is_on { "On" } else { "Off" };
    let (class, remark) = match switch.unlike_step {
        Some(step) => (" class=\"flipped\"", format!(" <small>Not as in step {step}</small>")),
        None => ("", String::new()),
    };
    format!("<div{class}><dt>{name}{remark}</dt><dd class=\"is-{position}\">{word}</dd></div>\n")
}
