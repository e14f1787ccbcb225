//! A snapshot and a drawing to a plan. [`read_edits`] has the steps, in the order of
//! `docs/rules.md`.
//!
//! A *face* is a polygon of the snapshot, and has *corners*, each on a shared *point*. A *shape* is
//! an outline in the drawing, and has *vertices*.

mod additions;
mod alignment;
mod anchors;
mod audit;
mod clusters;
mod file_notices;
mod frame;
mod identity;
mod index;
mod keys;
mod labels;
mod leftovers;
mod mesh;
mod names;
mod options;
mod pairing;
mod places;
mod resolutions;
mod scene;
mod shape;
mod votes;

pub use options::{Frame, Options};

use crate::base::error::{Error, Result};
use crate::map::Map;
use crate::plan::{self, Change, Code, Draft, Edit, Notice, Plan, Tolerances};
use crate::svg::Drawing;
use anchors::Anchors;
use leftovers::Leftovers;
use names::NameIndex;
use places::Places;
use scene::Scene;

/// Works out what was meant by the edits in a drawing. The plan applies to the snapshot.
///
/// The snapshot is the map as it was exported: usually [`Drawing::snapshot`].
///
/// # Errors
/// When a distance is in metres, and neither the map nor the options give a scale.
pub fn diff(snapshot: &Map, drawing: &Drawing, options: &Options) -> Result<Plan> {
    let tolerances = options.tolerances([snapshot]).map_err(|error| drawing.name_file(error))?;
    let maps = Maps { as_exported: snapshot, snapshot, state: None };
    let (edits, notices) = read_edits(maps, drawing, options, tolerances);
    let drafts = edits.into_iter().map(Draft::from).collect();
    Ok(with_colours(Plan::assemble(drafts, notices, snapshot, snapshot, tolerances), drawing))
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
    let tolerances =
        options.tolerances([snapshot, state]).map_err(|error| drawing.name_file(error))?;
    let rekeyed = snapshot.keyed_like(state);
    let (as_exported, snapshot) = (snapshot, rekeyed.as_ref().unwrap_or(snapshot));
    let maps = Maps { as_exported, snapshot, state: Some(state) };
    let (edits, mut notices) = read_edits(maps, drawing, options, tolerances);
    let drafts = plan::rebase(edits, snapshot, state, options.prefer, tolerances, &mut notices);
    if std::ptr::eq(snapshot, state) && drawing.lacks_manifest {
        let message = "The drawing has no manifest, so it is compared with the state. What the \
                       app changed since the export shows as an edit back.";
        notices.push(Notice::info(Code::SnapshotFromState, message.into()));
    }
    Ok(with_colours(Plan::assemble(drafts, notices, snapshot, state, tolerances), drawing))
}

/// A saved plan must give a new group the colour that it was drawn in, as its drawing would.
fn with_colours(mut plan: Plan, drawing: &Drawing) -> Plan {
    let groups = plan.changes().iter().filter_map(Change::new_group);
    plan.body.group_colours = drawing.artwork().colours_of(groups);
    plan
}

fn expect_same_floor(snapshot: &Map, state: &Map) -> Result<()> {
    state.expect_location(snapshot.location())?;
    let shares_a_point = snapshot.points().any(|(id, _)| state.point(id).is_some());
    if shares_a_point || snapshot.points.is_empty() || state.points.is_empty() {
        return Ok(());
    }
    let cause =
        "it has none of the points that were exported, so it is another map of the same name";
    Err(state.name_file(Error::usage(cause, "Name the state of the floor that was exported.")))
}

struct Maps<'a> {
    /// The names in the drawing are this map's.
    as_exported: &'a Map,
    /// The same, but for the keys that the state has changed.
    snapshot: &'a Map,
    state: Option<&'a Map>,
}

fn read_edits(
    Maps { as_exported, snapshot, state }: Maps<'_>,
    drawing: &Drawing,
    options: &Options,
    tolerances: Tolerances,
) -> (Vec<Edit>, Vec<Notice>) {
    let (canvas, names, mut notices) = (&drawing.canvas, NameIndex::new(as_exported), Vec::new());
    let mut scene = Scene::new(snapshot, canvas, &names, tolerances);

    // Where is the map on the canvas?
    let frame = frame::choose(&scene, canvas, &names, options.frame, &mut notices);
    scene.settle(frame);
    notices.extend(shape::notices(&scene.shapes));
    notices.extend(file_notices::notices(drawing, snapshot, state, frame));

    // Which shape is which face, and which vertex is which corner?
    let identities = identity::identify(&scene, &names, &mut notices);
    let drawn = pairing::pair(&scene, |face| identities.shape_of(face));
    let Leftovers { is_deleted, skipped } =
        leftovers::report(&scene, &identities, options.sync_deletions, &mut notices);

    // Which points move, and which do faces leave?
    let tallies = votes::count(&scene, &drawn, &is_deleted, &mut notices);
    let mut anchors = Anchors::new(&scene, &tallies);
    if let Some(state) = state {
        anchors.by_state(state, options.prefer, &is_deleted, &identities.new_shapes);
    }
    anchors.by_new_shapes(&identities.new_shapes);
    anchors.by_skipped_shapes(&skipped);
    anchors.by_coincident_points(&is_deleted);
    anchors.by_arrivals();
    let anchors = anchors.found;
    let resolutions = resolutions::decide(&scene, &drawn, tallies, &anchors, &mut notices);

    // The edits.
    let mut places = Places::after(&scene, &resolutions, &is_deleted);
    let mut edits = labels::edits(&scene, &identities, &mut notices);
    let deleted = scene.mesh.faces.iter().zip(&is_deleted).filter(|(_, is_deleted)| **is_deleted);
    edits.extend(deleted.map(|(face, _)| Edit::Delete { polygon: face.reference() }));
    edits.extend(
        resolutions.into_iter().map(|resolution| places.carry_out(resolution, &mut notices)),
    );
    edits.extend(additions::edits(&scene, &identities, &drawn, state, &mut places, &mut notices));

    notices.extend(audit::breaches(&scene, &edits, &notices));
    (edits, notices)
}
