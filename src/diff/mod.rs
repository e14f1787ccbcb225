//! A snapshot and a drawing to a plan. [`read`] has the steps, in the order of `docs/rules.md`.
//!
//! A *face* is a polygon of the snapshot, and has *corners*, each on a shared *point*. A *shape* is
//! an outline in the drawing, and has *vertices*.

mod additions;
mod alignment;
mod anchors;
mod audit;
mod choices;
mod clusters;
mod evidence;
#[cfg(test)]
mod example;
mod files;
mod frame;
mod identity;
mod index;
mod keys;
mod labels;
mod leftovers;
mod mesh;
mod names;
mod observations;
mod options;
mod pairing;
mod places;
mod resolutions;
mod rounds;
mod scene;
mod shape;
mod tolerances;
mod votes;
mod wording;

use indexmap::IndexSet;

pub use options::{Frame, Options};

use crate::base::error::{Error, Result};
use crate::map::Map;
use crate::plan::{
    self, Change, ChoiceKind, Draft, Edit, Landmarks, Notice, Offer, Plan, Rebased, Tolerances,
};
use crate::svg::Drawing;
use choices::Chosen;
use mesh::Mesh;
use names::NameIndex;
use observations::{Observations, OfPoint};
use places::Places;
use scene::Scene;

/// Works out what was meant by the edits in a drawing. The plan applies to the snapshot.
///
/// The snapshot is the map as it was exported: usually [`Drawing::snapshot`].
///
/// # Errors
/// When a distance is in metres, and neither the map nor the options give a scale. When one of
/// the options' choices is not on offer.
pub fn diff(snapshot: &Map, drawing: &Drawing, options: &Options) -> Result<Plan> {
    Task::new(drawing, snapshot, snapshot, None, options)?.plan()
}

/// Like [`diff`], for a state that may have changed since the export. The plan applies to the
/// state: what changed only there is kept, and what both changed differently is a conflict.
///
/// # Errors
/// As for [`diff`], and when the state is of another location or shares no point with the snapshot.
pub fn diff_against(
    snapshot: &Map,
    drawing: &Drawing,
    state: &Map,
    options: &Options,
) -> Result<Plan> {
    expect_same_floor(snapshot, state)?;
    let rekeyed = snapshot.keyed_like(state);
    Task::new(drawing, snapshot, rekeyed.as_ref().unwrap_or(snapshot), Some(state), options)?.plan()
}

fn expect_same_floor(snapshot: &Map, state: &Map) -> Result<()> {
    state.expect_location(snapshot.location())?;
    let shares_a_point = snapshot.points().any(|(id, _)| state.point(id).is_some());
    if shares_a_point || snapshot.points.is_empty() || state.points.is_empty() {
        return Ok(());
    }
    let cause =
        "it has none of the points that were exported, so it is another map of the same name";
    Err(state.name_file(Error::usage(cause, "Use a backup or an export of the same floor.")))
}

/// The inputs of a diff that no choice alters.
struct Task<'a> {
    drawing: &'a Drawing,
    mesh: Mesh<'a>,
    /// As they were exported, and so as the drawing has them.
    names: NameIndex<'a>,
    state: Option<&'a Map>,
    options: &'a Options,
    tolerances: Tolerances,
    landmarks: Landmarks<'a>,
    state_landmarks: Option<Landmarks<'a>>,
}

/// What the rules made of the drawing.
struct Reading {
    /// To the snapshot.
    edits: Vec<Edit>,
    seen: Observations,
}

impl<'a> Task<'a> {
    /// `rekeyed` is the `snapshot` with the keys that the state has for its polygons.
    fn new(
        drawing: &'a Drawing,
        snapshot: &'a Map,
        rekeyed: &'a Map,
        state: Option<&'a Map>,
        options: &'a Options,
    ) -> Result<Self> {
        let tolerances =
            options.tolerances(snapshot, state).map_err(|error| drawing.name_file(error))?;
        let (mesh, names) = (Mesh::new(rekeyed), NameIndex::new(snapshot));
        let (landmarks, state_landmarks) = (Landmarks::of(rekeyed), state.map(Landmarks::of));
        Ok(Self { drawing, mesh, names, state, options, tolerances, landmarks, state_landmarks })
    }

    /// A choice counts only if the plan without it offers it. So the drawing is read with none,
    /// then with those that the state has settled, then with those on offer, until all are taken.
    fn plan(&self) -> Result<Plan> {
        let wanted: IndexSet<_> = self.options.choices.iter().map(String::as_str).collect();
        let (mut wanted, mut chosen) = (Vec::from_iter(wanted), Chosen::default());
        loop {
            let mut seen = Observations::default();
            let scene = self.scene(&chosen, &mut seen);
            let mut reading = read(&scene, seen);
            // Nothing is assumed on top of a choice, which could make a move of it.
            if chosen.offers.is_empty() {
                let settled = rounds::settled(&scene, &reading.edits);
                if !settled.is_empty() {
                    chosen.assume(settled);
                    continue;
                }
            }
            let (plan, offers) = self.propose(&scene, &mut reading);
            let picked = choices::pick(&mut wanted, &plan, &offers);
            if !picked.is_empty() {
                chosen.take(picked);
                continue;
            }
            if !wanted.is_empty() && !self.options.passes_over_choices_not_on_offer {
                let earlier = rounds::earlier_ids(&scene, &reading.edits);
                if let Some(id) = wanted.iter().find(|id| !earlier.contains(**id)) {
                    return Err(self.drawing.name_file(choices::not_on_offer(id, &plan)));
                }
            }
            return Ok(self.finish(&scene, &reading, plan));
        }
    }

    /// Finds the map on the canvas.
    fn scene<'s>(&'s self, chosen: &'s Chosen, seen: &mut Observations) -> Scene<'s> {
        let mut scene = Scene::new(self, chosen);
        let frame = frame::choose(&scene, &mut seen.file);
        scene.settle(frame);
        files::observe(&scene, self.drawing, frame, &mut seen.file);
        scene
    }

    /// Merges the edits with the state, and puts all into words. That is enough to tell which
    /// choices are on offer, so only the last plan is [finished](Self::finish).
    fn propose(&self, scene: &Scene<'_>, reading: &mut Reading) -> (Plan, Vec<Offer>) {
        let (drafts, mut notices) = self.merge(scene, reading.edits.clone(), &mut reading.seen);
        let (worded, offers) = wording::words(scene, &self.landmarks, &reading.seen);
        notices.extend(worded);
        let plan = Plan::unchecked(
            drafts,
            notices,
            &offers,
            self.mesh.map,
            self.target(),
            self.tolerances,
        );
        (plan, offers)
    }

    /// Has the plan checked and audited.
    fn finish(&self, scene: &Scene<'_>, Reading { edits, seen }: &Reading, plan: Plan) -> Plan {
        let mut plan = plan.checked(self.target());
        // A saved plan must give a new group the colour that it was drawn in, as its drawing would.
        let groups = plan.changes().iter().filter_map(Change::new_group);
        plan.body.group_colours = self.drawing.artwork().colours_of(groups);

        let case = audit::Case { scene, seen, edits, plan: &plan };
        let mut last = Vec::new();
        for breach in audit::breaches(&case) {
            last.push(wording::breach(scene, breach));
        }
        // The audit's searches have caps too.
        last.extend(scene.mesh.cap_reached().map(wording::search_capped));
        plan.with_notices(last)
    }

    /// The landmarks of the map that the plan applies to.
    fn target(&self) -> &Landmarks<'a> {
        self.state_landmarks.as_ref().unwrap_or(&self.landmarks)
    }

    fn merge(
        &self,
        scene: &Scene<'_>,
        edits: Vec<Edit>,
        seen: &mut Observations,
    ) -> (Vec<Draft>, Vec<Notice>) {
        let mut notices = Vec::new();
        let Some(state) = self.state else {
            return (edits.into_iter().map(Draft::from).collect(), notices);
        };
        let missing = seen.missing_faces().map(|face| scene.mesh.faces[face].id).collect();
        let (maps, prefer) = ([self.mesh.map, state], self.options.prefer);
        let Rebased { mut drafts, nudges } =
            plan::rebase(edits, &missing, maps, prefer, self.tolerances, &mut notices);
        for nudge in nudges {
            if scene.chosen.for_point(ChoiceKind::Nudge, &nudge.point.id) {
                drafts.push(Edit::moving(nudge.point, nudge.from, nudge.to).into());
            } else {
                seen.points.push(OfPoint::NudgedSinceState(nudge));
            }
        }
        (drafts, notices)
    }
}

fn read(scene: &Scene<'_>, mut seen: Observations) -> Reading {
    // Which shape is which face, and which vertex is which corner?
    let identities = identity::identify(scene, &mut seen.shapes);
    let drawn = pairing::pair(scene, |face| identities.shape_of(face));
    let leftovers = leftovers::sort_out(scene, &identities, &mut seen.shapes);
    let is_deleted = &leftovers.is_deleted;

    // Which points move, and which do faces leave?
    let votes = votes::count(scene, &drawn, is_deleted, &identities.new_shapes, &mut seen.points);
    let pieces = leftovers.pieces_outside(scene, &votes.tallies, &mut seen.shapes);
    let anchors = anchors::find(scene, &votes.tallies, &identities.new_shapes, &leftovers, &pieces);
    let resolutions = resolutions::decide(scene, &drawn, votes, &anchors, &mut seen.points);

    // The edits.
    let mut places = Places::after(scene, &drawn, &resolutions, is_deleted);
    let mut edits = labels::edits(scene, &identities, &mut seen.shapes);
    for (face, &is_deleted) in scene.mesh.faces.iter().zip(is_deleted) {
        if is_deleted {
            edits.push(Edit::Delete { polygon: face.reference() });
        }
    }
    for resolution in resolutions {
        edits.push(places.carry_out(resolution, &mut seen.points));
    }
    edits.extend(additions::edits(scene, &identities, &mut places, &mut seen));
    Reading { edits, seen }
}
