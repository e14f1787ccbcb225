//! The review page: the plan drawn on the floor, in one file that asks for nothing else.
//!
//! All of it is rendered here, so that it reads and prints without its script.

mod entries;
mod frame;
mod labels;
mod marks;
mod outlines;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context, escape_formatter};
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::wording;
use crate::base::error::{Error, Result};
use crate::base::json;
use crate::base::words::printable;
use crate::map::Map;
use crate::plan::{Gate, Outcome, Plan};
use crate::svg::{Artwork, Background};
use entries::{ChangeEntry, NoticeEntry};
use frame::{Frame, ScaleBar};
use marks::{Mark, Symbol, ZoneName};
use outlines::{Mesh, Outline};

const SCRIPT: &str =
    concat!(include_str!("camera.js"), include_str!("choice.js"), include_str!("review.js"));

#[derive(Serialize)]
struct Review<'a> {
    location: &'a str,
    heading: String,
    tally: String,
    losses: Vec<String>,
    /// `1 error and 2 warnings`.
    alerts: Option<String>,
    is_blocked: bool,
    changes: Vec<ChangeEntry>,
    notices: Vec<NoticeEntry>,
    command: &'a str,
    /// The changes that the plan leaves out, as `--skip` takes them.
    skipped: String,
    frame: Frame,
    scale_bar: ScaleBar,
    /// Why the floor plan is not shown, if there is one.
    floor_plan_note: Option<&'static str>,
    mesh: Mesh,
    outlines: &'a [Outline],
    marks: Vec<Mark>,
    names: Vec<ZoneName>,
    legend: Vec<Symbol>,
}

impl Plan {
    /// The review page: one HTML file that shows the changes on the floor, and works offline.
    ///
    /// `state` is the map that the plan applies to. `command` is a shell command that applies the
    /// plan; the page shows it with `--skip` for the changes that its reader unticks.
    ///
    /// ```
    /// let drawing = tapdiff::Drawing::open("fixtures/demo/edited.svg")?;
    /// let plan = tapdiff::diff(drawing.snapshot()?, &drawing, &Default::default())?;
    /// let page = plan.to_html(drawing.snapshot()?, drawing.artwork(), "tapdiff apply edited.svg -o new.svg")?;
    /// assert!(page.contains("North Pillar"));
    /// # Ok::<(), tapdiff::Error>(())
    /// ```
    pub fn to_html(&self, state: &Map, artwork: &Artwork, command: &str) -> Result<String> {
        self.review_page(state, artwork, command, Gate::Normal)
    }

    /// Like [`Plan::to_html`], for a command that passes `gate`.
    pub(crate) fn review_page(
        &self,
        state: &Map,
        artwork: &Artwork,
        command: &str,
        gate: Gate,
    ) -> Result<String> {
        state.expect_location(self.location())?;
        let outcome = Outcome::of(self.changes().iter().map(|change| &change.edit), state);
        let outlines = outlines::touched(self, &outcome);
        let notices = entries::notices(self, &outcome);
        let mut marks = marks::of(self, &notices, &outcome);
        let frame = Frame::around(&outcome, marks.iter().flat_map(Mark::places), self.scale());
        let mut names = marks::zone_names(self, &outcome);
        labels::place(&frame, &mut marks, &mut names);
        let floor_plan = artwork.background.as_ref().and_then(Background::to_data_uri);

        let review = Review {
            location: self.location(),
            heading: wording::heading(self),
            tally: wording::tally(self),
            losses: wording::losses(self),
            alerts: entries::alerts(self),
            is_blocked: self.pass(gate).is_err(),
            changes: entries::changes(self, &notices),
            command,
            skipped: wording::skipped(self),
            scale_bar: frame.scale_bar(),
            floor_plan_note: artwork
                .background
                .as_ref()
                .filter(|_| floor_plan.is_none())
                .map(why_not_shown),
            mesh: Mesh::around(&outlines, state, &frame),
            outlines: &outlines,
            legend: marks::legend(&marks),
            notices,
            frame,
            marks,
            names,
        };
        render(&review, floor_plan).map_err(|error| {
            Error::invalid(
                format!("the review page could not be made: {error}"),
                "Report this as a bug in tapdiff.",
            )
        })
    }
}

fn render(review: &Review<'_>, floor_plan: Option<String>) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_formatter(|out, state, value| {
        match value.as_str().filter(|_| !value.is_safe()) {
            Some(text) => escape_formatter(out, state, &Value::from(printable(text).as_ref())),
            None => escape_formatter(out, state, value),
        }
    });
    environment.add_template("symbols.html", include_str!("symbols.html"))?;
    environment.add_template("map.html", include_str!("map.html"))?;
    // A browser hashes the script after it has turned every line end into a line feed.
    let script = SCRIPT.replace("\r\n", "\n");
    let values = context! {
        review => Value::from(Serde(review)),
        floor_plan => floor_plan.map(Value::from_safe_string),
        histories => Value::from_safe_string(json::compact(&review.outlines.iter().map(|outline| &outline.history).collect::<Vec<_>>())),
        style => Value::from_safe_string(concat!(include_str!("page.css"), include_str!("map.css"), include_str!("print.css")).into()),
        script_hash => Value::from_safe_string(base64_simd::STANDARD.encode_to_string(Sha256::digest(&script))),
        script => Value::from_safe_string(script),
    };
    environment.render_named_str("page.html", include_str!("page.html"), values)
}

fn why_not_shown(background: &Background) -> &'static str {
    match background {
        Background::Embedded { .. } => {
            "The floor plan is not shown: it is no PNG, JPEG, GIF or WebP image."
        }
        Background::Linked { .. } => {
            "The floor plan is not shown: its link leads to no image beside the SVG."
        }
    }
}
