//! A snapshot and a drawing to a plan. Each file here is one rule of `docs/rules.md`.

mod additions;
mod alignment;
mod clusters;
mod file_notices;
mod frame;
mod identity;
mod labels;
mod leftovers;
mod matching;
mod mesh;
mod names;
mod options;
mod places;
mod shape;
mod votes;

pub use options::{Frame, Options};

use crate::base::error::{Error, Result};
use crate::map::{Map, PolygonKind};
use crate::plan::{self, Code, Draft, Edit, Notice, Plan, Tolerances};
use crate::svg::Drawing;
use mesh::Mesh;
use shape::Shape;

/// Works out what was meant by the edits in a drawing. The plan applies to the snapshot.
///
/// The snapshot is the map as it was exported: usually [`Drawing::snapshot`].
///
/// # Errors
/// When a distance is in metres, and neither the map nor the options give a scale.
pub fn diff(snapshot: &Map, drawing: &Drawing, options: &Options) -> Result<Plan> {
    let tolerances = options.tolerances([snapshot]).map_err(|error| drawing.name_file(error))?;
    let (edits, notices) = read_edits([snapshot; 2], drawing, None, options, tolerances);
    Ok(Plan::assemble(
        edits.into_iter().map(Draft::from).collect(),
        notices,
        snapshot,
        snapshot,
        tolerances,
    ))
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
    state.expect_location(snapshot.location())?;
    if !snapshot.points.is_empty()
        && !state.points.is_empty()
        && snapshot.points().all(|(id, _)| state.point(id).is_none())
    {
        let cause =
            "it has none of the points that were exported, so it is another map of the same name";
        return Err(
            state.name_file(Error::usage(cause, "Name the state of the floor that was exported."))
        );
    }
    let tolerances =
        options.tolerances([snapshot, state]).map_err(|error| drawing.name_file(error))?;
    let rekeyed = snapshot.keyed_like(state);
    let (as_exported, snapshot) = (snapshot, rekeyed.as_ref().unwrap_or(snapshot));
    let (edits, mut notices) =
        read_edits([as_exported, snapshot], drawing, Some(state), options, tolerances);
    let (drafts, merged) = plan::rebase(edits, snapshot, state, options.prefer, tolerances);
    notices.extend(merged);
    if std::ptr::eq(snapshot, state) && drawing.lacks_manifest {
        let message = "The drawing has no manifest, so it is compared with the state. What the app changed since the export \
                       shows as an edit back. --base FILE with the untouched export avoids that.";
        notices.push(Notice::info(Code::SnapshotFromState, message.into()));
    }
    Ok(Plan::assemble(drafts, notices, snapshot, state, tolerances))
}

/// What every rule looks at.
struct Scene<'a> {
    mesh: Mesh<'a>,
    figures: Vec<Shape<'a>>,
    /// The kinds whose layer the drawing has.
    layers: &'a [PolygonKind],
    tolerances: Tolerances,
}

/// `snapshot` is `as_exported`, but for the keys that the state has changed.
fn read_edits(
    [as_exported, snapshot]: [&Map; 2],
    drawing: &Drawing,
    state: Option<&Map>,
    options: &Options,
    tolerances: Tolerances,
) -> (Vec<Edit>, Vec<Notice>) {
    let mesh = Mesh::new(snapshot);
    let names = names::NameIndex::new(as_exported);
    let mut notices = Vec::new();
    let mut figures = shape::shapes(&drawing.canvas, snapshot, &names);
    let frame =
        frame::choose(&drawing.canvas, &figures, &mesh, &names, tolerances.threshold, &mut notices);
    figures.iter_mut().for_each(|figure| figure.settle(frame));
    notices.extend(file_notices::notices(drawing, snapshot, state, frame));
    let scene = Scene { mesh, figures, layers: &drawing.canvas.layers, tolerances };

    let identities = identity::identify(&scene, &names, &mut notices);
    let mut edits = labels::edits(&scene, &identities, &mut notices);
    let deleted =
        leftovers::report(&scene, &identities, options.sync_deletions, &mut edits, &mut notices);
    let verdicts = votes::count(&scene, &identities, &deleted, state, options.prefer, &mut notices);
    let mut places = places::Places::after(&scene, &verdicts, &deleted);
    edits.extend(verdicts.into_iter().flat_map(|verdict| places.carry_out(verdict)));
    edits.extend(additions::edits(&scene, &identities.newcomers, &mut places));
    (edits, notices)
}
