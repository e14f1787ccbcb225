//! Another reading of the drawing, beside the one on show: what taking a choice would alter.

use foldhash::HashSet;
use indexmap::IndexSet;
use kurbo::{Point, Rect};
use minijinja::context;
use serde::Serialize;

use super::outlines::last_ring;
use super::templates::value;
use super::{Review, notices};
use crate::base::error::Result;
use crate::base::finding::Level;
use crate::map::Map;
use crate::map::geometry::{bounds, svg_points};
use crate::plan::{Change, Plan};
use crate::report::wording;

/// A choice about the frame alters every change.
const MAX_LISTED: usize = 5;

/// The other reading, as HTML.
#[derive(Debug, Serialize)]
pub struct Preview {
    /// For the place of the choice's button.
    pub words: String,
    /// For the map.
    pub lines: String,
    /// What to bring into view: left, top, right, bottom.
    pub focus: Option<[f64; 4]>,
}

impl Review {
    /// `plan` has the ticks, and `other` is the whole plan with the choice.
    pub(crate) fn preview(&self, plan: &Plan, other: &Plan, state: &Map) -> Result<Preview> {
        let own = fingerprints(plan.changes().iter().chain(plan.skipped()));
        let (unticked, others) = (fingerprints(plan.skipped()), fingerprints(other.changes()));
        let come = not_among(other.changes(), &own);
        let gone = not_among(plan.changes(), &others);

        let outcome = other.outcome_of(state, |change| !unticked.contains(&change.fingerprint()));
        let now = plan.outcome(state);
        let touched: IndexSet<_> = come.iter().chain(&gone).flat_map(|it| it.polygons()).collect();
        let (mut rings, mut deleted, mut in_view) = (Vec::new(), Vec::new(), Vec::new());
        for id in touched {
            let (ring, list) = match outcome.points(id) {
                Some(points) => (outcome.ring(points), &mut rings),
                None => (last_ring(id, &now), &mut deleted),
            };
            list.push(svg_points(&ring));
            in_view.extend(ring);
        }
        let (mut drags, mut ends) = (Vec::new(), Vec::new());
        for change in &come {
            if let Some((from, to)) = change.origin().zip(change.destination()) {
                let [from, to] = [from, to].map(|[x, y]| Point::new(x, y));
                drags.push(svg_points(&[from, to]));
                ends.push(svg_points(&[to, to]));
                in_view.extend([from, to]);
            }
        }

        let words = context! {
            come => value(&described(other, &come)),
            gone => value(&described(plan, &gone)),
            more => come.len().saturating_sub(MAX_LISTED) + gone.len().saturating_sub(MAX_LISTED),
            alerts => new_alerts(plan, other, &come),
        };
        let lines = context! { rings, deleted, drags, ends };
        Ok(Preview {
            words: self.templates.render("preview.html", words)?,
            lines: self.templates.render("preview-lines.html", lines)?,
            focus: (!in_view.is_empty()).then(|| with_margin(bounds(&in_view))),
        })
    }
}

fn fingerprints<'a>(changes: impl IntoIterator<Item = &'a Change>) -> HashSet<String> {
    changes.into_iter().map(Change::fingerprint).collect()
}

fn not_among<'a>(changes: &'a [Change], fingerprints: &HashSet<String>) -> Vec<&'a Change> {
    changes.iter().filter(|change| !fingerprints.contains(&change.fingerprint())).collect()
}

fn described(plan: &Plan, changes: &[&Change]) -> Vec<wording::Description> {
    changes.iter().take(MAX_LISTED).map(|change| wording::describe(plan, change)).collect()
}

/// The warnings and errors that only the other reading has.
fn new_alerts(plan: &Plan, other: &Plan, come: &[&Change]) -> Vec<String> {
    let known: HashSet<_> = plan.notices().iter().map(|notice| notice.message()).collect();
    let mut alerts = Vec::new();
    for notice in other.notices().iter().filter(|notice| notice.level > Level::Info) {
        // One about a change that both have may be gone from `plan` only with its tick.
        let is_of_news = notice.change.is_none_or(|n| come.iter().any(|it| it.number() == n));
        if is_of_news && !known.contains(notice.message()) && alerts.len() < MAX_LISTED {
            alerts.push(notices::with_quotation_marks(notice.message()));
        }
    }
    alerts
}

fn with_margin(area: Rect) -> [f64; 4] {
    let margin = (area.size().max_side() / 4.0).max(1.0);
    let Rect { x0, y0, x1, y1 } = area.inflate(margin, margin);
    [x0, y0, x1, y1]
}
