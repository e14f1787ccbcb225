//! The notices, as rows of the list.

use std::collections::BTreeMap;

use kurbo::Point;
use serde::Serialize;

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
    message: String,
    change: Option<usize>,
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
}

pub(super) fn rows(plan: &Plan, outcome: &Outcome<'_>) -> Vec<NoticeRow> {
    let mut rows = Vec::new();
    let mut letters = (0..).map(letter);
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
                remedy: choices(plan, notice),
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
    rows
}

/// A page has no control for a choice, so it gives the command line's.
fn choices(plan: &Plan, notice: &Notice) -> Option<Remedy> {
    let sentence =
        |it: &&Choice| format!("{} Plan again with {} for that.", it.message(), flag(it.id()));
    let text = choices_in_doubt(plan, notice).iter().map(sentence).collect::<Vec<_>>().join(" ");
    (!text.is_empty()).then(|| Remedy {
        plain: text.clone(),
        settings: Vec::new(),
        with_flags: text,
    })
}

impl NoticeRow {
    fn unplaced(like: &Notice, message: &str, rings: Vec<Ring>) -> Self {
        Self {
            letter: None,
            symbol: Symbol::of_notice(like),
            level: like.level,
            message: with_quotation_marks(message),
            change: None,
            remedy: None,
            outline: rings.iter().map(|ring| format!("M{}Z", svg_points(ring))).collect(),
            sketch: None,
            rings,
            at: None,
            dragged_to: None,
        }
    }
}

/// Messages put names between backticks, as is usual in a terminal but not on a page.
fn with_quotation_marks(message: &str) -> String {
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
pub(super) fn alerts_by_change(rows: &[NoticeRow]) -> BTreeMap<usize, Vec<Alert>> {
    let mut alerts: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for row in rows.iter().filter(|row| row.level > Level::Info) {
        if let Some(number) = row.change {
            let alert = Alert { level: row.level, message: row.message.clone() };
            alerts.entry(number).or_default().push(alert);
        }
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
pub(super) fn alert_count(plan: &Plan) -> Option<String> {
    let mut counts = Vec::new();
    for level in [Level::Error, Level::Warning] {
        let n = plan.notices().iter().filter(|notice| notice.level == level).count();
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
