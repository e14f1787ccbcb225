//! The review: a plan drawn on its floor, beside a list of its changes and notices.
//!
//! It has two hosts. The *standalone* page is one file that [`Plan::to_html`] writes, and it reads
//! and prints without its script. The *live* page, in `live` and `web/`, has the library beside it, and
//! renders the parts that depend on the ticks again after each one. Both use these templates,
//! styles and scripts. The scripts decide nothing about a plan: they look up what is rendered here.

mod extras;
mod labels;
mod marks;
mod mesh;
mod notices;
mod outlines;
mod preview;
mod rows;
mod spare;
mod symbol;
mod templates;
mod viewport;

use std::collections::{BTreeMap, BTreeSet};

use minijinja::{Value, context};
use serde::Serialize;

pub(crate) use extras::{Extras, Foresight, Remark, Title, Tone};
pub use preview::Preview;

use super::wording;
use crate::app;
use crate::base::error::Result;
use crate::base::json;
use crate::base::words::count;
use crate::map::Map;
use crate::plan::{Gate, Outcome, Plan, Purpose};
use crate::svg::{Artwork, Background};
use labels::Room;
use marks::{Mark, ZoneName};
use mesh::MeshPaths;
use notices::NoticeRow;
use spare::Dots;
use templates::{Templates, value};
use viewport::Viewport;

/// Where a plan's changes lie on the page. It holds for every selection from that plan.
pub struct Review {
    viewport: Viewport,
    marks: Vec<Mark>,
    names: Vec<ZoneName>,
    /// What the marks of the changes take up. Notices find their room around it.
    room: Room,
    templates: Templates,
    pub(crate) extras: Extras,
}

/// The parts of a review that depend on which changes are ticked, as HTML.
#[derive(Serialize)]
pub struct ReviewParts {
    /// The content of each element, by its `id`.
    elements: BTreeMap<&'static str, String>,
    /// The warnings and errors in the row of each change that has any, by its number.
    alerts: BTreeMap<usize, String>,
}

impl Review {
    /// Lays out `plan` on `state`, the map that it applies to.
    pub fn new(plan: &Plan, state: &Map) -> Result<Self> {
        Self::with(plan, state, Extras::default())
    }

    pub(crate) fn with(plan: &Plan, state: &Map, extras: Extras) -> Result<Self> {
        state.expect_location(plan.location())?;
        let whole = Outcome::of(plan.numbered().into_iter().map(|(it, _)| &it.edit), state);
        let mut marks = marks::of_changes(plan, &whole);
        let mut noticed = marks::of_notices(plan, &notices::rows(plan, &whole, &extras), state);
        let viewport = Viewport::around(state, &marks, &noticed, plan.scale());

        let mut room = Room::around_symbols(&viewport, marks.iter().chain(&noticed));
        room.label_marks(&mut marks);
        let mut names = marks::zone_names(plan, &whole);
        let mut left_over = room.clone();
        left_over.label_marks(&mut noticed);
        left_over.label_names(&mut names);
        Ok(Self { viewport, marks, names, room, templates: Templates::new()?, extras })
    }

    /// The map and the list for the live page, which supplies the floor plan and the buttons.
    pub fn to_html(
        &self,
        plan: &Plan,
        state: &Map,
        artwork: &Artwork,
        gate: Gate,
    ) -> Result<String> {
        let is_linked = matches!(artwork.background, Some(Background::Linked { .. }));
        let host = context! { is_live => true, floor_plan => (), lacks_floor_plan => is_linked };
        self.render("review.html", plan, state, gate, host)
    }

    /// What to replace in [`Review::to_html`] to show `plan`, a selection from the same plan.
    pub fn parts(&self, plan: &Plan, state: &Map, gate: Gate) -> Result<ReviewParts> {
        let notices = notices::rows(plan, &plan.outcome(state), &self.extras);
        let values =
            context! { is_live => true, ..self.selection_values(plan, state, gate, &notices) };
        let mut parts = ReviewParts { elements: BTreeMap::new(), alerts: BTreeMap::new() };
        for id in ["verdicts", "notices", "notice-lines", "notice-marks"] {
            let html = self.templates.render(&format!("{id}.html"), values.clone())?;
            parts.elements.insert(id, html);
        }
        if self.extras.title.is_none() && plan.changes().len() + plan.skipped().len() > 0 {
            // Words and numbers of tapdiff's own, so it needs no escaping.
            parts.elements.insert("tally", wording::tally(plan));
        }
        if !self.is_read_only(plan) {
            parts.elements.insert("plan-code", wording::code(plan));
        }
        for (number, alerts) in notices::alerts_by_change(&notices, &self.extras) {
            let html =
                self.templates.render("alerts.html", context! { alerts => value(&alerts) })?;
            parts.alerts.insert(number, html);
        }
        Ok(parts)
    }

    /// The floor plan, if it is a PNG, JPEG, GIF or WebP image.
    pub fn floor_plan(artwork: &Artwork) -> Option<Vec<u8>> {
        artwork.background.as_ref()?.image().map(|(_, bytes)| bytes)
    }

    /// Whether the plan's notices keep it from being applied.
    pub fn is_blocked(plan: &Plan, gate: Gate) -> bool {
        plan.pass(gate).is_err()
    }

    fn is_read_only(&self, plan: &Plan) -> bool {
        plan.body.purpose == Some(Purpose::Compare) || self.extras.title.is_some()
    }

    fn selection_values(
        &self,
        plan: &Plan,
        state: &Map,
        gate: Gate,
        notices: &[NoticeRow],
    ) -> Value {
        let mut notice_marks = marks::of_notices(plan, notices, state);
        if !notice_marks.is_empty() {
            self.room.clone().label_marks(&mut notice_marks);
        }
        let is_comparison = plan.body.purpose == Some(Purpose::Compare);
        let losses = wording::losses(plan);
        let losses_in_app = match &self.extras.foresight.losses {
            _ if is_comparison => Vec::new(),
            Some(losses) => losses.clone(),
            None => app::foreseen_losses(plan, state),
        };
        let taken: Vec<_> = plan.choices().iter().filter(|choice| choice.is_taken()).collect();
        let undelivered = match &self.extras.foresight.undelivered[..] {
            [] => None,
            [only] => Some(format!("Change {}", only.change)),
            several => Some(count(several.len(), "change")),
        };
        context! {
            viewport => value(&self.viewport),
            title => value(&self.extras.title),
            is_read_only => self.is_read_only(plan),
            is_harmless => wording::is_harmless(plan, &[&losses[..], &losses_in_app].concat()),
            losses,
            losses_in_app,
            unused_points => wording::unused_points(plan),
            doubts => notices::doubts(plan),
            cautions => self.extras.cautions.clone(),
            undelivered,
            taken_count => count(taken.len(), "choice"),
            taken_choices => value(&taken),
            alert_count => notices::alert_count(plan, &self.extras),
            is_blocked => Self::is_blocked(plan, gate),
            notices => value(&notices),
            notice_marks => value(&notice_marks),
            left_unused => value(&Dots::left_unused(plan, state, &self.viewport)),
        }
    }

    fn render(
        &self,
        name: &str,
        plan: &Plan,
        state: &Map,
        gate: Gate,
        host: Value,
    ) -> Result<String> {
        let outcome = plan.outcome(state);
        let outlines = outlines::touched(plan, &outcome);
        let variants: Vec<_> = outlines.iter().map(|outline| &outline.variants).collect();
        let notices = notices::rows(plan, &outcome, &self.extras);
        let rows = rows::of_changes(plan, notices::alerts_by_change(&notices, &self.extras));
        let ticked = plan.changes().len();
        let symbols = self.marks.iter().flat_map(Mark::symbols);
        let values = context! {
            location => plan.location(),
            tally => wording::tally(plan),
            heading => wording::heading(plan),
            sources => self.extras.sources.clone(),
            code => wording::code(plan),
            is_undo => plan.body.purpose == Some(Purpose::Undo),
            ticked_count => if ticked < rows.len() { format!("{ticked} of ") } else { String::new() },
            change_count => count(rows.len(), "change"),
            list => value(&rows::List::new(plan, rows)),
            scale_bar => value(&self.viewport.scale_bar()),
            mesh => value(&MeshPaths::untouched(state, &outlines, &self.viewport)),
            outlines => value(&outlines),
            // Numbers and nothing else, so it needs no escaping.
            variants => Value::from_safe_string(json::compact(&variants)),
            unused => value(&Dots::unused(state, &self.viewport)),
            twins => value(&Dots::twins(state, &self.viewport)),
            marks => value(&self.marks),
            names => value(&self.names),
            legend => value(&BTreeSet::from_iter(symbols.chain(notices::marked_symbols(&notices)))),
            ..self.selection_values(plan, state, gate, &notices)
        };
        self.templates.render(name, context! { ..minijinja::value::merge_maps([values, host]) })
    }
}

impl Plan {
    /// The review page: one HTML file that shows the changes on the floor, and works offline.
    ///
    /// `state` is the map that the plan applies to. `command` is a shell command that applies the
    /// plan; the page shows it with `--skip` for the changes that its reader unticks.
    ///
    /// ```
    /// let drawing = tapdiff::Drawing::open("fixtures/demo/edited.svg")?;
    /// let snapshot = drawing.snapshot()?;
    /// let plan = tapdiff::diff(snapshot, &drawing, &Default::default())?;
    /// let command = "tapdiff apply edited.svg -o new.svg";
    /// let page = plan.to_html(snapshot, drawing.artwork(), command)?;
    /// assert!(page.contains("North Pillar"));
    /// # Ok::<(), tapdiff::Error>(())
    /// ```
    pub fn to_html(&self, state: &Map, artwork: &Artwork, command: &str) -> Result<String> {
        self.review_page(state, artwork, command, Gate::Normal, Extras::default())
    }

    /// Like [`Plan::to_html`], for a command that passes `gate`.
    pub(crate) fn review_page(
        &self,
        state: &Map,
        artwork: &Artwork,
        command: &str,
        gate: Gate,
        extras: Extras,
    ) -> Result<String> {
        let review = Review::with(self, state, extras)?;
        let floor_plan = artwork.background.as_ref().and_then(Background::to_data_uri);
        let host = context! {
            is_live => false,
            lacks_floor_plan => artwork.background.is_some() && floor_plan.is_none(),
            floor_plan => floor_plan.map(Value::from_safe_string),
            command,
            skipped => wording::skipped(self),
            ..templates::standalone_assets()
        };
        review.render("page.html", self, state, gate, host)
    }
}
