//! The steps as a page to read on the phone. It has no script, as the Files app runs none.

use super::{Delivery, STEPS_JSON, Words};
use crate::base::words::{count, printable};
use crate::base::xml::escape;

pub(super) fn html(delivery: &Delivery) -> String {
    let title = format!("Steps for {}", text(&delivery.steps.location));
    let checklist = delivery.checklist();
    let mut body = vec![format!("<h1>{title}</h1>")];
    body.push(match delivery.steps.expected.changes.len() {
        0 => {
            format!("<p>{}</p>", delivery.errand().unwrap_or("There is nothing to do in the app."))
        }
        n => format!("<p>These steps bring {} into TapResolver.</p>", count(n, "change")),
    });
    let undelivered = delivery.undelivered().iter().map(|change| {
        format!("<b>Change {}: {}.</b> {}", change.change, text(&change.what), text(&change.why))
    });
    body.extend(cautions("What will not arrive", undelivered));
    let side_effects = delivery.side_effects().iter().map(|effect| text(&effect.message));
    body.extend(cautions("What else will happen", side_effects));
    if !checklist.is_empty() {
        body.push("<h2>What to do</h2>\n<ol>".into());
        body.extend(checklist.iter().zip(0..).map(|(words, number)| step(number, words)));
        body.push(format!(
            "</ol>\n<p>For that check, drop the export on the tapdiff page that made these files. \
             Or, in their folder, run <code>tapdiff verify {STEPS_JSON} EXPORT.svg</code>.</p>"
        ));
    }
    let footer = format!(
        "<footer>These steps were worked out from the source of {}. They have not been tried on a \
         device, so do make the last check.</footer>",
        text(&delivery.steps.app)
    );
    document(&title, &body.join("\n"), &footer)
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
{style}</style>
<main>
{main}
</main>
{footer}
</html>
"#,
        style = include_str!("page.css"),
    )
}

pub(super) fn text(plain: &str) -> String {
    escape(&printable(plain))
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.map(|item| format!("<li>{item}</li>\n")).collect()
}

fn cautions(heading: &str, items: impl ExactSizeIterator<Item = String>) -> Option<String> {
    let section = |items| format!("<h2 class=\"caution\">{heading}</h2>\n<ul>\n{items}</ul>");
    (items.len() > 0).then(|| section(list(items)))
}

fn step(number: usize, words: &Words) -> String {
    let title = text(&words.numbered(number));
    let details = list(words.details.iter().map(|detail| text(detail)));
    let answer = words.answer.as_ref().map(|answer| {
        format!("<samp>{}</samp>", answer.lines().map(text).collect::<Vec<_>>().join("\n"))
    });
    format!(
        "<li><label><input type=\"checkbox\"><span>{title}</span></label>\n\
         <ul>\n{details}</ul>{}</li>",
        answer.unwrap_or_default()
    )
}
