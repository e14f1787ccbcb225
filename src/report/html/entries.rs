//! The list beside the map: the changes, and the notices.

use foldhash::HashMap;
use kurbo::Point;
use serde::Serialize;

use super::marks::Symbol;
use super::outlines::last_ring;
use crate::base::finding::Level;
use crate::base::words::{count, list};
use crate::map::geometry::{Ring, centre, is_usable, svg_points};
use crate::plan::{Change, Notice, Op, Outcome, Plan};
use crate::report::wording::{self, Description};

/// Further notices of one kind are outlined on the map, but share one entry.
const MAX_OF_A_KIND: usize = 500;

#[derive(Serialize)]
pub(super) struct ChangeEntry {
    number: usize,
    symbol: Symbol,
    words: Description,
    is_skipped: bool,
    deletes: bool,
    needs: Vec<usize>,
    /// Its warnings and errors.
    alerts: Vec<Alert>,
}

#[derive(Clone, Serialize)]
struct Alert {
    level: Level,
    message: String,
}

#[derive(Serialize)]
pub(super) struct NoticeEntry {
    /// Ties it to its mark, if it has a place. Numbers are the changes'.
    pub letter: Option<String>,
    pub symbol: Symbol,
    level: Level,
    message: String,
    change: Option<usize>,
    /// Its polygons, as SVG path data.
    outline: String,
    #[serde(skip)]
    pub rings: Vec<Ring>,
    #[serde(skip)]
    pub at: Option<Point>,
    #[serde(skip)]
    pub dragged_to: Option<Point>,
}

pub(super) fn changes(plan: &Plan, notices: &[NoticeEntry]) -> Vec<ChangeEntry> {
    let mut alerts: HashMap<_, Vec<_>> = HashMap::default();
    for notice in notices.iter().filter(|notice| notice.level > Level::Info) {
        alerts
            .entry(notice.change)
            .or_default()
            .push(Alert { level: notice.level, message: notice.message.clone() });
    }
    let entry = |(change, is_kept): (&Change, bool)| ChangeEntry {
        number: change.number,
        symbol: Symbol::of_change(change.op()),
        words: wording::describe(plan, change),
        is_skipped: !is_kept,
        deletes: change.op() == Op::Delete,
        needs: change.needs.clone(),
        alerts: alerts.remove(&Some(change.number)).unwrap_or_default(),
    };
    plan.numbered().into_iter().map(entry).collect()
}

pub(super) fn notices(plan: &Plan, outcome: &Outcome<'_>) -> Vec<NoticeEntry> {
    let rings = |notices: &[Notice]| -> Vec<_> {
        let polygons = notices.iter().flat_map(|notice| &notice.polygons);
        polygons.map(|id| last_ring(id, outcome)).filter(|ring| !ring.is_empty()).collect()
    };
    let unplaced = |like: &Notice, message, rings: Vec<Ring>| NoticeEntry {
        letter: None,
        symbol: Symbol::of_notice(like),
        level: like.level,
        message,
        change: None,
        outline: rings.iter().map(|ring| format!("M{}Z", svg_points(ring))).collect(),
        rings,
        at: None,
        dragged_to: None,
    };
    let place =
        |pair: Option<[f64; 2]>| pair.map(|[x, y]| Point::new(x, y)).filter(|at| is_usable(*at));
    let (mut entries, mut letters) = (Vec::new(), (0..).map(letter));
    for kind in plan.notices().chunk_by(Notice::is_like) {
        let (shown, rest) = kind.split_at(kind.len().min(MAX_OF_A_KIND));
        for notice in shown {
            let entry =
                unplaced(notice, notice.message.clone(), rings(std::slice::from_ref(notice)));
            let at = place(notice.at).or(entry.rings.first().map(|ring| centre(ring)));
            let letter = at.and_then(|_| letters.next());
            entries.push(NoticeEntry {
                letter,
                at,
                dragged_to: place(notice.to),
                change: notice.change,
                ..entry
            });
        }
        entries
            .extend(rest.first().map(|like| {
                unplaced(like, wording::more_of_a_kind(like, rest.len()), rings(rest))
            }));
    }
    entries
}

/// `1 error and 2 warnings`, if there are any.
pub(super) fn alerts(plan: &Plan) -> Option<String> {
    let counted = [Level::Error, Level::Warning].into_iter().filter_map(|level| {
        let n = plan.notices().iter().filter(|notice| notice.level == level).count();
        (n > 0).then(|| count(n, &level.to_string()))
    });
    Some(list(&counted.collect::<Vec<_>>())).filter(|text| !text.is_empty())
}

/// `A` to `Z`, then `AA`, as a spreadsheet names its columns.
fn letter(index: usize) -> String {
    let mut letters = (index / 26).checked_sub(1).map(letter).unwrap_or_default();
    letters.push(char::from(b'A' + (index % 26) as u8));
    letters
}
