//! The final check: whether the app has what the steps promised, and has come to no harm.

use foldhash::HashMap;
use serde::Serialize;

use super::StepsFile;
use super::expected::{Fact, Promise, Spot};
use super::facts::ExportIndex;
use super::importer::screens;
use super::record::{KeptCalibration, Record};
use super::standing::Standing;
use super::unplanned::{self, Unplanned};
use crate::base::error::{Error, Result};
use crate::base::words::{agree, count, list};
use crate::map::geometry::format_position;
use crate::map::merge::merge;
use crate::map::{Map, Point, PointId, PolygonKind};
use crate::plan::{Landmarks, Plan, PointRef, Purpose};

pub(super) const FROM_BEFORE_THE_STEPS: &str =
    "This file is from before the steps: it is no newer than those that the plan was made from.";

/// Whether the changes arrived in the app, and what else has happened there.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Verdict {
    /// How many changes did.
    pub arrived: usize,
    /// The changes that the steps should have made, and that the export does not show.
    pub missing: Vec<Missing>,
    /// The changes whose point or polygon is neither as it was nor as planned. No steps overwrite
    /// that. What it is now counts as harm or as other work, like any other difference.
    pub changed_since: Vec<Missing>,
    /// The points and polygons that have moved, gone or been doubled, though that was not planned,
    /// and the zones that have got a name which a step had for another.
    pub harm: Vec<Unplanned>,
    /// What else was added or renamed in the app. It is no fault.
    pub other_work: Vec<Unplanned>,
    /// What could not be checked, in sentences.
    pub unchecked: Vec<String>,
    /// Whether the rest of the map was searched for harm. Steps from before there was an undo do
    /// not hold the map.
    pub looked_for_harm: bool,
    /// Whether more steps can bring the app nearer to the plan.
    pub can_finish: bool,
    /// Whether those steps must take the way through Replace, to bring calibration back.
    pub needs_replace: bool,
    /// Whether the last import leaves no trace in an export. The steps that finish the job repeat it.
    pub ends_in_recount: bool,
    /// How many changes of the plan were not part of the steps. The notes name them.
    pub undelivered: usize,
    /// What else is worth knowing. It does not count against the steps.
    pub notes: Vec<String>,
}

/// A change that did not arrive.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Missing {
    /// Its number in the plan, or 0 for calibration that was to return to a point that stays.
    pub change: usize,
    /// The change, in a few words.
    pub what: String,
    /// What the export shows instead.
    pub why: String,
}

impl Verdict {
    /// Whether all that the steps promised has arrived, and no harm was found.
    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.harm.is_empty()
    }

    /// The verdict in one line.
    pub fn summary(&self) -> String {
        let mut sentences = vec![self.arrivals()];
        if self.undelivered > 0 {
            let changes = count(self.undelivered, "change");
            sentences.push(format!("The steps left out {changes} of the plan."));
        }
        if !self.harm.is_empty() {
            sentences.push(format!("{} may be harm.", count(self.harm.len(), "unplanned change")));
        } else if self.missing.is_empty() && !self.unchecked.is_empty() {
            sentences.push("Not everything could be checked.".into());
        } else if self.missing.is_empty() && self.looked_for_harm {
            sentences.push("Nothing else has moved or gone.".into());
        }
        sentences.join(" ")
    }

    fn arrivals(&self) -> String {
        let (missing, altered) = (self.missing.len(), self.changed_since.len());
        let all = count(self.arrived + missing + altered, "change");
        let is_clean = self.harm.is_empty() && self.unchecked.is_empty();
        match (self.arrived, missing, altered) {
            (0, 0, 0) if !self.unchecked.is_empty() => "The steps had no shape to change.".into(),
            (0, 0, 0) => "The steps had no change to make.".into(),
            (_, 0, 0) if self.undelivered > 0 || !is_clean => format!("{all} arrived."),
            (_, 0, 0) => format!("Everything arrived: {all}."),
            (0, 1, 0) => "The change did not arrive.".into(),
            (0, _, 0) => format!("None of the {all} arrived."),
            (_, _, 0) => format!("Of {all}, {missing} did not arrive."),
            (0, 0, 1) => "The change has been altered since.".into(),
            (arrived, ..) => {
                let since = agree(altered, "has been altered since", "have been altered since");
                let parts = [(arrived, "arrived"), (missing, "did not arrive"), (altered, since)];
                let parts = parts.iter().filter(|(n, _)| *n > 0);
                let parts: Vec<_> = parts.map(|(n, what)| format!("{n} {what}")).collect();
                format!("Of {all}, {}.", list(&parts))
            }
        }
    }
}

/// For an export that was made with a switch off. `layers` is `zones`, `triangles`, or both.
pub(crate) fn export_lacks(layers: &str) -> Error {
    Error::usage(
        format!("it has no {layers}, so it cannot show what arrived"),
        format!("Export again. {}", screens::EXPORT_BOTH_LAYERS),
    )
}

impl StepsFile {
    pub(crate) fn verify(&self, now: &Map) -> Result<Verdict> {
        now.expect_location(&self.location)?;
        let mut verdict = match &self.record {
            Some(record) => self.verify_by_maps(record, now)?,
            None => self.verify_by_counts(now)?,
        };
        if self.has_yet_to_reach(now, &verdict) {
            let advice = "After the steps, export again from the app, and check that export.";
            verdict.notes = vec![format!("{FROM_BEFORE_THE_STEPS} {advice}")];
        }
        if self.purpose == Some(Purpose::Finish) {
            verdict.unchecked.push(
                "These steps only finish earlier ones, so harm from before them would not show. \
                 Check the first steps for the whole job."
                    .into(),
            );
        }
        for left_out in &self.undelivered {
            let (number, what) = (left_out.change, &left_out.what);
            verdict.notes.push(format!("Change {number} ({what}) was not part of the steps."));
        }
        Ok(verdict)
    }

    /// Whether `now` is from before the steps, by its date and by the verdict on it.
    pub(crate) fn has_yet_to_reach(&self, now: &Map, verdict: &Verdict) -> bool {
        verdict.arrived == 0 && !verdict.missing.is_empty() && self.is_later_than(now)
    }

    fn verify_by_maps(&self, record: &Record, now: &Map) -> Result<Verdict> {
        let standing = Standing::new(self, record, now);
        self.expect_layers(&standing.absent_layers, now)?;
        let finished = standing.finished().map;
        let rest = Plan::comparing(&standing.tidied, &finished, Purpose::Compare, Vec::new());
        let unplanned::Differences { harm, other_work } =
            unplanned::find(record, &standing, &finished);
        let stays = |id: &PointId| finished.point(id).is_none() && now.point(id).is_some();
        let export = ExportIndex::new(now, standing.keys.clone());
        let is_yet_to_return = |kept: &KeptCalibration| {
            kept.fits(&finished) && (now.origin.records_calibration || !kept.fits(now))
        };
        let needs_replace = record.returned.iter().any(is_yet_to_return);
        let mut verdict = Verdict {
            harm,
            other_work,
            unchecked: unchecked(record, &standing),
            looked_for_harm: true,
            can_finish: !rest.changes().is_empty() || !standing.strays.is_empty() || needs_replace,
            needs_replace,
            ends_in_recount: record.ends_in_recount,
            ..self.tally(&export, now, stays)
        };
        if !verdict.missing.is_empty() {
            let planned_only = merge(&finished, &standing.after, now).map;
            let planned_only = ExportIndex::new(&planned_only, standing.keys.clone());
            self.set_later_work_apart(&mut verdict, &export, &planned_only);
        }
        if now.origin.records_calibration {
            self.tally_calibration(&mut verdict, &record.returned, now);
        }
        // The facts say which change is missing, but the comparison has the last word.
        if verdict.is_complete() {
            let why = "The steps should have left no need for this.";
            let left = rest.changes().iter().map(super::what);
            verdict.harm.extend(left.map(|what| Unplanned::new(what, why.into(), None)));
        }
        if verdict.is_complete() && !standing.spares.is_empty() {
            verdict.notes.push(format!(
                "A step was left out or taken too early, so the app has {} that nothing uses, and \
                 may not have counted which triangles are in each zone. One more import mends both.",
                count(standing.spares.len(), "spare point")
            ));
        }
        Ok(verdict)
    }

    /// A change is missing only if it is so in `planned_only`, the export without all that was not
    /// planned.
    fn set_later_work_apart(
        &self,
        verdict: &mut Verdict,
        export: &ExportIndex<'_>,
        planned_only: &ExportIndex<'_>,
    ) {
        let promises: HashMap<_, _> =
            self.expected.changes.iter().map(|promise| (promise.change, promise)).collect();
        for missing in std::mem::take(&mut verdict.missing) {
            let Promise { facts, deletes, .. } = promises[&missing.change];
            if deletes.is_some() || facts.iter().any(|it| planned_only.contradicts(it).is_some()) {
                verdict.missing.push(missing);
                continue;
            }
            // A split has arrived, wherever the point that it left has gone since.
            let is_of_polygons = facts.iter().any(|fact| !matches!(fact, Fact::Point(_)));
            let mut own =
                facts.iter().filter(|it| !is_of_polygons || !matches!(it, Fact::Point(_)));
            match own.find_map(|fact| export.contradicts(fact)) {
                Some(why) => verdict.changed_since.push(Missing { why, ..missing }),
                None => verdict.arrived += 1,
            }
        }
    }

    /// Calibration that was to return belongs to the move of its point, or is a change of its own.
    fn tally_calibration(&self, verdict: &mut Verdict, returned: &[KeptCalibration], now: &Map) {
        let mut moves = HashMap::default();
        for promise in &self.expected.changes {
            if let [Fact::Point(Spot { id: Some(id), .. })] = &promise.facts[..] {
                moves.insert(id, promise);
            }
        }
        let landmarks = Landmarks::of(now);
        for kept in returned {
            let why = "The point is in its place, but its calibration has not returned.".into();
            match (moves.get(&kept.point), kept.fits(now)) {
                (Some(_), false) => {}
                (Some(Promise { change, what, .. }), true) => {
                    verdict.arrived = verdict.arrived.saturating_sub(1);
                    verdict.missing.push(Missing { change: *change, what: what.clone(), why });
                }
                (None, true) => {
                    let place = now.position(&kept.point).map(|at| landmarks.locate(at));
                    let point =
                        PointRef::of(&kept.point, now).title(&[], &place.unwrap_or_default());
                    let what = format!("bring back the calibration of {}", point.words);
                    verdict.missing.push(Missing { change: 0, what, why });
                }
                (None, false) => {
                    let has_some = |point: &Point| !point.calibration().is_empty();
                    verdict.arrived += usize::from(now.point(&kept.point).is_some_and(has_some));
                }
            }
        }
        verdict.missing.sort_by_key(|missing| missing.change);
    }

    /// For steps that keep no map, and say only how many points and polygons to expect.
    fn verify_by_counts(&self, now: &Map) -> Result<Verdict> {
        let expected = &self.expected;
        let mut totals = vec![("point", expected.points, now.points().len())];
        for (kind, planned) in
            [(PolygonKind::Triangle, expected.triangles), (PolygonKind::Zone, expected.zones)]
        {
            let found = now.listed_of_kind(kind).count();
            if found > 0 {
                totals.push((kind.noun(), planned, found));
            } else if planned > 0 {
                self.expect_layers(&[kind], now)?;
            }
        }
        let mut verdict = self.tally(&ExportIndex::new(now, Default::default()), now, |_| false);
        if !verdict.missing.is_empty() {
            verdict.notes.push(
                "To bring in the rest, plan the same drawing again, and add this export. \
                 That gives steps for only what is missing."
                    .into(),
            );
            return Ok(verdict);
        }
        for (noun, planned, found) in totals.into_iter().filter(|(_, a, b)| a != b) {
            verdict.notes.push(format!(
                "The app has {}, and {planned} {} expected. That is fine if it was changed in \
                 other ways too. If not, a step may have been left out or taken twice.",
                count(found, noun),
                agree(planned, "was", "were")
            ));
        }
        Ok(verdict)
    }

    fn expect_layers(&self, absent: &[PolygonKind], now: &Map) -> Result<()> {
        for kind in absent {
            if self.expected.changes.iter().any(|change| change.is_about(*kind)) {
                return Err(now.name_file(export_lacks(kind.layer())));
            }
        }
        Ok(())
    }

    /// Which changes arrived. `stays` tells whether a point is still there to delete.
    fn tally(
        &self,
        export: &ExportIndex<'_>,
        now: &Map,
        stays: impl Fn(&PointId) -> bool,
    ) -> Verdict {
        let mut missing = Vec::new();
        for Promise { change, what, facts, deletes } in &self.expected.changes {
            let mut why = facts.iter().find_map(|fact| export.contradicts(fact));
            if let Some(id) = deletes
                && stays(id)
                && let Some(at) = now.position(id)
            {
                why = Some(format!("The point at {} is still there.", format_position(at)));
            }
            missing.extend(why.map(|why| Missing { change: *change, what: what.clone(), why }));
        }
        Verdict {
            arrived: self.expected.changes.len() - missing.len(),
            missing,
            changed_since: Vec::new(),
            harm: Vec::new(),
            other_work: Vec::new(),
            unchecked: Vec::new(),
            looked_for_harm: false,
            can_finish: false,
            needs_replace: false,
            ends_in_recount: false,
            undelivered: self.undelivered.len(),
            notes: Vec::new(),
        }
    }
}

fn unchecked(record: &Record, standing: &Standing<'_>) -> Vec<String> {
    let mut sentences = Vec::new();
    for kind in PolygonKind::ALL {
        let layer = kind.layer();
        if standing.absent_layers.contains(&kind) {
            sentences.push(format!(
                "This file has no {layer}. Either it was exported without them, or they are all \
                 gone. Export again. {}",
                screens::EXPORT_BOTH_LAYERS
            ));
        } else if record.before.has_any(kind) && may_lack(standing.now, kind) {
            sentences.push(format!(
                "This file has no {layer}, and would look the same if it was exported without \
                 them. If it may have been, export again. {}",
                screens::EXPORT_BOTH_LAYERS
            ));
        } else if !record.before.has_any(kind)
            && standing.now.of_kind(kind).any(|(id, _)| standing.after.polygon(id).is_none())
        {
            sentences.push(format!(
                "The plan saw no {layer}, so harm to those that the app has would not show."
            ));
        }
    }
    if let n @ 1.. = standing.hidden_namesakes {
        sentences.push(format!(
            "An export leaves out a triangle if another has its name, so {} could not be seen.",
            count(n, "triangle")
        ));
    }
    if record.ends_in_recount {
        sentences.push(
            "An export cannot show whether the last import was made, and made last. It has the app \
             count anew which triangles are in each zone."
                .into(),
        );
    }
    if !record.returned.is_empty() && !standing.now.origin.records_calibration {
        sentences.push(format!(
            "An export does not show calibration. To see that it has returned to {}, check again \
             with a new backup.",
            count(record.returned.len(), "point")
        ));
    }
    sentences
}

/// Whether the map has none of a kind, and that can be due to a switch. A backup has every triangle.
fn may_lack(map: &Map, kind: PolygonKind) -> bool {
    let is_certain = kind == PolygonKind::Triangle && map.is_from_backup();
    !is_certain && map.listed_of_kind(kind).next().is_none()
}
