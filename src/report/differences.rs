//! The differences of `diff`, in the style of a plan.

use serde_json::Value;

use super::page::{ADDED, CHANGED, FAINT, LOST, Page, STRONG};
use crate::base::difference::{Difference, DifferenceOp, PropertyChange};
use crate::base::words::{excerpt, short_list};

pub(crate) fn write(page: &mut Page, differences: &[Difference]) {
    if differences.is_empty() {
        page.put(STRONG, "No differences.").end_line();
        return;
    }
    let width = differences.iter().map(|difference| difference.subject.len()).max().unwrap_or(0);
    for difference in differences {
        let (style, sign) = match difference.op {
            DifferenceOp::Added => (ADDED, '+'),
            DifferenceOp::Removed => (LOST, '-'),
            DifferenceOp::Changed => (CHANGED, '~'),
        };
        page.plain("  ").put(style, format!("{sign} {:width$}", difference.subject)).plain("  ");
        match &difference.name {
            Some(name) if *name != difference.id => {
                page.put(STRONG, name).put(FAINT, format!(" ({})", difference.id))
            }
            _ => page.put(STRONG, &difference.id),
        };
        if let Some(meters) = difference.meters {
            page.plain(format!("  {meters:.2} m"));
        }
        page.end_line();
        if !difference.members.is_empty() {
            page.plain(format!("{:1$}{2}", "", width + 6, short_list(&difference.members)))
                .end_line();
        }
        for change in &difference.properties {
            page.plain(" ".repeat(width + 6) + &describe(change)).end_line();
        }
    }
    let mut tallies = Vec::new();
    for (op, word) in [
        (DifferenceOp::Added, "added"),
        (DifferenceOp::Removed, "removed"),
        (DifferenceOp::Changed, "changed"),
    ] {
        if let n @ 1.. = differences.iter().filter(|difference| difference.op == op).count() {
            tallies.push(format!("{n} {word}"));
        }
    }
    page.gap().put(STRONG, format!("Diff: {}.", tallies.join(", "))).end_line();
}

fn describe(PropertyChange { property, old, new }: &PropertyChange) -> String {
    let label = if property.is_empty() { String::new() } else { format!("{property}: ") };
    let (before, after) = (show(old), show(new));
    let is_short = |text: &str| excerpt(text).len() == text.len();
    if let (Value::Array(old), Value::Array(new), false) =
        (old, new, is_short(&before) && is_short(&after))
    {
        return label + &describe_lists(old, new);
    }
    // Long values may differ only past the excerpt, so it starts just before they part.
    let shared = before.chars().zip(after.chars()).take_while(|(a, b)| a == b).count();
    let skip = if is_short(&before) && is_short(&after) { 0 } else { shared.saturating_sub(20) };
    let cut = |text: &str| {
        let rest: String = text.chars().skip(skip).collect();
        format!("{}{}", if skip > 0 { "…" } else { "" }, excerpt(&rest))
    };
    format!("{label}{} → {}", cut(&before), cut(&after))
}

/// Long lists are shown by what left and what came.
fn describe_lists(old: &[Value], new: &[Value]) -> String {
    let parts: Vec<_> =
        [only_in('-', old, new), only_in('+', new, old)].into_iter().flatten().collect();
    if parts.is_empty() { "the same items, in another order".into() } else { parts.join("  ") }
}

/// The items that `other` lacks, each once, after the sign.
fn only_in(sign: char, list: &[Value], other: &[Value]) -> Option<String> {
    let mut known: std::collections::BTreeSet<_> = other.iter().map(show).collect();
    let mut items = Vec::new();
    for item in list.iter().map(show) {
        if known.insert(item.clone()) {
            items.push(excerpt(&item).into_owned());
        }
    }
    (!items.is_empty()).then(|| format!("{sign} {}", short_list(&items)))
}

fn show(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(show).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}
