//! The notices, as rows of the list.

use std::collections::BTreeMap;

use foldhash::HashMap;
use kurbo::Point;
use serde::Serialize;

use super::extras::{Extras, Remark};
use super::outlines::noticed_rings;
use super::symbol::Symbol;
use crate::base::error::Setting;
use crate::base::finding::Level;
use crate::base::words::{count, list};
use crate::map::geometry::{Ring, centre, is_usable, svg_points};
use crate::plan::{Choice, Notice, Outcome, Plan, Sketch};
use crate::report::hints::{Hint, choices_in_doubt, flag, hint};
use crate::report::wording;

/// Further notices of one kind are outlined on the map, but share one row.
const MAX_OF_A_KIND: usize = 500;

#[derive(Serialize)]
pub(super) struct NoticeRow {
    /// Ties it to its mark, if it has a place. Numbers are the changes'.
    pub letter: Option<String>,
    pub symbol: Symbol,
    level: Level,
    /// What its message starts with: `note`, `warning`, `not planned`, …
    kind: &'static str,
    message: String,
    change: Option<usize>,
    /// The other readings that are on offer, for the live page.
    choices: Vec<Choice>,
    /// The same for the standalone page, which has no control for them.
    choices_with_flags: String,
    /// What the reader can do about notices of its kind. Only the last of a kind has it.
    remedy: Option<Remedy>,
    /// Its polygons, as SVG path data.
    outline: String,
    #[serde(skip)]
    pub sketch: Option<Box<Sketch>>,
    #[serde(skip)]
    pub rings: Vec<Ring>,
    #[serde(skip)]
    pub at: Option<Point>,
    #[serde(skip)]
    pub dragged_to: Option<Point>,
}

#[derive(Serialize)]
struct Remedy {
    /// For the live page, which adds its controls for the settings.
    plain: String,
    settings: Vec<Setting>,
    /// For the standalone page.
    with_flags: String,
}

/// A warning or an error, in the row of the change that it is about.
#[derive(Serialize)]
pub(super) struct Alert {
    level: Level,
    message: String,
    is_undelivered: bool,
    needs_replace: bool,
}

pub(super) fn rows(plan: &Plan, outcome: &Outcome<'_>, extras: &Extras) -> Vec<NoticeRow> {
    let mut rows = Vec::new();
    let mut letters = (0..).map(letter);
    let remarks = extras.remarks.iter().chain(&extras.foresight.costs);
    let (notes, alerts): (Vec<_>, Vec<_>) = remarks.partition(|it| it.level == Level::Info);
    rows.extend(alerts.into_iter().map(|it| NoticeRow::of_remark(it, &mut letters)));
    let open = plan.choices().iter().filter(|choice| !choice.is_taken());
    let open: HashMap<_, _> = open.map(|choice| (choice.id(), choice)).collect();
    for kind in plan.notices().chunk_by(Notice::is_like) {
        let (shown, rest) = kind.split_at(kind.len().min(MAX_OF_A_KIND));
        for notice in shown {
            let rings = rings(std::slice::from_ref(notice), outcome);
            let at = place(notice.at).or(rings.first().map(|ring| centre(ring)));
            rows.push(NoticeRow {
                letter: at.and_then(|_| letters.next()),
                at,
                dragged_to: place(notice.to),
                sketch: notice.sketch.clone(),
                change: notice.change,
                choices: choices(notice, &open),
                choices_with_flags: choices_with_flags(plan, notice),
                ..NoticeRow::unplaced(notice, &notice.message, rings)
            });
        }
        if let Some(like) = rest.first() {
            let message = wording::more_of_a_kind(rest.len()) + ".";
            rows.push(NoticeRow::unplaced(like, &message, rings(rest, outcome)));
        }
        if let Some((last, hint)) = rows.last_mut().zip(hint(plan, kind)) {
            let Hint { plain, with_flags } = hint;
            let settings = kind.iter().take(1).flat_map(Notice::settings).copied().collect();
            last.remedy = Some(Remedy { plain, settings, with_flags });
        }
    }
    rows.extend(notes.into_iter().map(|it| NoticeRow::of_remark(it, &mut letters)));
    rows
}

fn choices(notice: &Notice, open: &HashMap<&str, &Choice>) -> Vec<Choice> {
    notice.choices().iter().filter_map(|id| open.get(id.as_str()).copied()).cloned().collect()
}

fn choices_with_flags(plan: &Plan, notice: &Notice) -> String {
    let mut sentences = Vec::new();
    for choice in choices_in_doubt(plan, notice) {
        let (message, flag) = (choice.message(), flag(choice.id()));
        sentences.push(format!("{message} Plan again with {flag} for that."));
    }
    sentences.join(" ")
}

impl NoticeRow {
    fn new(level: Level, symbol: Symbol, message: &str) -> Self {
        Self {
            letter: None,
            symbol,
            level,
            kind: match level {
                Level::Info => "note",
                Level::Warning => "warning",
                Level::Error => "error",
            },
            message: with_quotation_marks(message),
            change: None,
            choices: Vec::new(),
            choices_with_flags: String::new(),
            remedy: None,
            outline: String::new(),
            sketch: None,
            rings: Vec::new(),
            at: None,
            dragged_to: None,
        }
    }

    fn unplaced(like: &Notice, message: &str, rings: Vec<Ring>) -> Self {
        Self {
            outline: rings.iter().map(|ring| format!("M{}Z", svg_points(ring))).collect(),
            rings,
            ..Self::new(like.level, Symbol::of_notice(like), message)
        }
    }

    fn of_remark(remark: &Remark, letters: &mut impl Iterator<Item = String>) -> Self {
        let remedy = |text: &String| Remedy {
            plain: text.clone(),
            settings: Vec::new(),
            with_flags: text.clone(),
        };
        Self {
            letter: remark.at.and_then(|_| letters.next()),
            kind: remark.kind,
            remedy: remark.remedy.as_ref().map(remedy),
            at: remark.from.or(remark.at),
            dragged_to: remark.from.and(remark.at),
            ..Self::new(remark.level, Symbol::of_level(remark.level), &remark.message)
        }
    }
}

/// Messages put names between backticks, as is usual in a terminal but not on a page.
pub(super) fn with_quotation_marks(message: &str) -> String {
    let (mut quoted, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once('`')
        && let Some((name, after)) = after.split_once('`')
    {
        quoted += &format!("{before}“{name}”");
        rest = after;
    }
    quoted + rest
}

fn rings(notices: &[Notice], outcome: &Outcome<'_>) -> Vec<Ring> {
    notices.iter().flat_map(|notice| noticed_rings(notice, outcome)).collect()
}

fn place(pair: Option<[f64; 2]>) -> Option<Point> {
    pair.map(|[x, y]| Point::new(x, y)).filter(|at| is_usable(*at))
}

/// The warnings and errors about each change, by its number.
pub(super) fn alerts_by_change(rows: &[NoticeRow], extras: &Extras) -> BTreeMap<usize, Vec<Alert>> {
    let mut alerts: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for row in rows.iter().filter(|row| row.level > Level::Info) {
        if let Some(number) = row.change {
            alerts.entry(number).or_default().push(Alert {
                level: row.level,
                message: row.message.clone(),
                is_undelivered: false,
                needs_replace: false,
            });
        }
    }
    for found in &extras.foresight.undelivered {
        alerts.entry(found.change).or_default().push(Alert {
            level: Level::Warning,
            message: format!("Will not arrive in the app. {}", with_quotation_marks(&found.why)),
            is_undelivered: true,
            needs_replace: found.needs_replace,
        });
    }
    alerts
}

/// The symbols of the notices that are on the map.
pub(super) fn marked_symbols(rows: &[NoticeRow]) -> impl Iterator<Item = Symbol> {
    rows.iter().filter(|row| row.letter.is_some()).map(|row| row.symbol)
}

/// The messages that put the reading of the whole drawing in doubt. They go above the list.
pub(super) fn doubts(plan: &Plan) -> Vec<String> {
    let doubts = plan.notices().iter().filter(|notice| notice.code.casts_doubt());
    doubts.map(|notice| with_quotation_marks(notice.message())).collect()
}

/// `1 error and 2 warnings`, if there are any.
pub(super) fn alert_count(plan: &Plan, extras: &Extras) -> Option<String> {
    let mut counts = Vec::new();
    for level in [Level::Error, Level::Warning] {
        let n = plan.notices().iter().filter(|notice| notice.level == level).count()
            + extras.foresight.costs.iter().filter(|cost| cost.level == level).count();
        if n > 0 {
            counts.push(count(n, &level.to_string()));
        }
    }
    (!counts.is_empty()).then(|| list(&counts))
}

/// `A` to `Z`, then `AA`, as a spreadsheet names its columns.
fn letter(index: usize) -> String {
    let mut letters = (index / 26).checked_sub(1).map(letter).unwrap_or_default();
    letters.push(char::from(b'A' + (index % 26) as u8));
    letters
}
