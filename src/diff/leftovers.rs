//! Shapes that could not be used, and entries that have no shape. None passes in silence.

use std::cell::LazyCell;

use kurbo::Point;
use rstar::RTree;
use rstar::primitives::Rectangle;

use super::Scene;
use super::identity::Identities;
use super::mesh::Face;
use crate::base::words::{agree, count};
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, bounds, centre, within};
use crate::map::spatial::{Nearby, envelope};
use crate::plan::{Code, Edit, Notice};

/// Adds the notices and the deletions. Says for each entry whether it is deleted.
pub(super) fn report(
    scene: &Scene<'_>,
    identities: &Identities,
    sync_deletions: bool,
    edits: &mut Vec<Edit>,
    notices: &mut Vec<Notice>,
) -> Vec<bool> {
    report_strays(scene, identities, notices);
    let flawed = PolygonKind::ALL.map(|kind| (kind, Flawed::of(scene, identities, kind)));
    let successors = successors(scene, identities);
    let mut deleted = vec![false; scene.mesh.faces.len()];
    for (index, (entry, keeper)) in scene.mesh.faces.iter().zip(&identities.keepers).enumerate() {
        let (label, kind) = (entry.label(), entry.kind());
        let (code, message) = match keeper.map(|keeper| &scene.figures[keeper.figure]) {
            Some(figure) => match figure.flaw_as(entry, &scene.mesh) {
                Some(flaw) => (
                    Code::SkippedShape,
                    format!("{label} {flaw}. It stays as it was, and its edits are not taken."),
                ),
                None => continue,
            },
            None => {
                let why = if !scene.layers.contains(&kind) {
                    format!("Nor is the `{}` layer, so nothing in it is deleted.", kind.layer())
                } else if flawed.iter().any(|(of, flawed)| *of == kind && flawed.may_be(entry)) {
                    "It may be a shape that was skipped, so it is never deleted.".into()
                } else if sync_deletions {
                    deleted[index] = true;
                    edits.push(Edit::Delete { polygon: entry.reference() });
                    continue;
                } else if let Some(successor) = successors.get(&index) {
                    format!(
                        "If {} is it, rename it and edit it in two rounds. If not, --sync-deletions deletes it.",
                        scene.figures[*successor].describe()
                    )
                } else {
                    "--sync-deletions deletes it.".into()
                };
                (Code::MissingPolygon, format!("{label} is not in the drawing and stays. {why}"))
            }
        };
        let line = keeper.map(|keeper| scene.figures[keeper.figure].line);
        notices.push(Notice {
            line,
            ..Notice::warning(code, message).at(centre(&entry.ring)).about(entry.id)
        });
    }
    deleted
}

/// For a missing entry, the new named shape that has all its corners but one. That is how a
/// polygon looks that was renamed and edited at once, and no rule may assume it.
fn successors(scene: &Scene<'_>, identities: &Identities) -> foldhash::HashMap<usize, usize> {
    let pairs = PolygonKind::ALL.into_iter().flat_map(|kind| {
        let named = identities.newcomers.iter().filter(|new| {
            new.kind == kind && new.copy_of.is_none() && scene.figures[new.figure].name.is_some()
        });
        let missing = (0..identities.keepers.len()).filter(|&entry| {
            identities.keepers[entry].is_none() && scene.mesh.faces[entry].kind() == kind
        });
        scene.pair_all_but_one(
            kind,
            &named.map(|new| new.figure).collect::<Vec<_>>(),
            &missing.collect::<Vec<_>>(),
        )
    });
    pairs.map(|(figure, entry)| (entry, figure)).collect()
}

fn report_strays(scene: &Scene<'_>, identities: &Identities, notices: &mut Vec<Notice>) {
    let entries = LazyCell::new(|| {
        Nearby::new(scene.mesh.faces.iter().map(|entry| (centre(&entry.ring), ())))
    });
    // Heat maps and other artwork are no edits. A polygon built on the mesh's points is.
    let looks_meant = |vertices: &[Point]| {
        (3..=4).contains(&vertices.len())
            && vertices.iter().filter(|vertex| scene.mesh.has_point_at(**vertex)).count() >= 2
            && !entries.any_within(centre(vertices), JITTER)
    };
    let mut passed_over = 0;
    for stray in &identities.strays {
        let figure = &scene.figures[stray.figure];
        let vertices = figure.vertices();
        let notice = match figure.layer.map(|kind| figure.corners(kind, &scene.mesh)) {
            Some(Err(flaw)) => Notice::warning(
                Code::SkippedShape,
                format!("{} {flaw}. It is left out.", figure.describe()),
            ),
            _ if stray.is_copy || looks_meant(vertices) => {
                let message = format!(
                    "{} is in neither the `zones` nor the `triangles` layer, and is left out.",
                    figure.describe()
                );
                Notice::warning(Code::IgnoredShape, message)
            }
            _ => {
                passed_over += 1;
                continue;
            }
        };
        let notice = Notice { line: Some(figure.line), ..notice };
        notices.push(if vertices.is_empty() { notice } else { notice.at(centre(vertices)) });
    }
    if passed_over > 0 {
        let message = format!(
            "{} outside the `zones` and `triangles` layers {} taken for artwork, and ignored.",
            count(passed_over, "shape"),
            agree(passed_over, "is", "are"),
        );
        let nothing_is_read = scene.layers.is_empty() && scene.mesh.faces.is_empty();
        notices.push(if nothing_is_read { Notice::warning } else { Notice::info }(
            Code::IgnoredShape,
            message,
        ));
    }
}

/// Where a layer has skipped shapes that no name ties to an entry.
struct Flawed<'a> {
    areas: RTree<Rectangle<[f64; 2]>>,
    /// Those of both layers, by their first vertex. What is left of a polygon may have no area.
    remnants: Nearby<&'a [Point]>,
    /// A shape whose numbers cannot be read could be anywhere.
    anywhere: bool,
}

impl<'a> Flawed<'a> {
    fn of(scene: &'a Scene<'_>, identities: &Identities, kind: PolygonKind) -> Self {
        let skipped = identities
            .strays
            .iter()
            .map(|stray| &scene.figures[stray.figure])
            .filter(|figure| figure.layer.is_some());
        let figures = skipped.clone().filter(|figure| figure.layer == Some(kind));
        Self {
            areas: RTree::bulk_load(
                figures
                    .clone()
                    .map(|figure| Rectangle::from_aabb(envelope(bounds(figure.vertices()))))
                    .collect(),
            ),
            remnants: Nearby::new(
                skipped.filter_map(|figure| Some((*figure.vertices().first()?, figure.vertices()))),
            ),
            anywhere: figures.clone().any(|figure| figure.outline.malformed.is_some()),
        }
    }

    fn may_be(&self, entry: &Face<'_>) -> bool {
        const MAX_COMPARED: usize = 16;
        let is_corner =
            |vertex: &Point| entry.ring.iter().any(|corner| within(*vertex, *corner, JITTER));
        let mut remnants = entry
            .ring
            .iter()
            .flat_map(|corner| self.remnants.items(*corner, JITTER).take(MAX_COMPARED));
        self.anywhere
            || self
                .areas
                .locate_all_at_point(<(f64, f64)>::from(centre(&entry.ring)).into())
                .next()
                .is_some()
            || remnants.any(|(_, vertices)| vertices.len() > 1 && vertices.iter().all(is_corner))
    }
}
