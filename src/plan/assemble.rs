//! From loose edits to a plan: their order, their numbers, and what each needs.

use foldhash::HashMap;

use super::{
    Body, Change, Departure, Edit, Landmarks, Notice, Offer, Place, Plan, basis, checks, choice,
    context, file, order,
};
use crate::map::{Map, PointId, Scale};

/// The distances that a plan was made with, in pixels.
#[derive(Clone, Copy)]
pub(crate) struct Tolerances {
    pub threshold: f64,
    pub snap: f64,
    pub scale: Option<Scale>,
}

/// An edit that has no number yet, and the conflict that it settles or would settle.
pub(crate) struct Draft {
    pub edit: Edit,
    pub conflict: Option<Notice>,
}

impl From<Edit> for Draft {
    fn from(edit: Edit) -> Self {
        Self { edit, conflict: None }
    }
}

impl Plan {
    /// `landmarks` are those of the map that the edits apply to.
    pub(crate) fn unchecked(
        mut drafts: Vec<Draft>,
        mut notices: Vec<Notice>,
        offers: &[Offer],
        snapshot: &Map,
        landmarks: &Landmarks<'_>,
        tolerances: Tolerances,
    ) -> Self {
        let target = landmarks.map;
        settle_positions(&mut drafts, target);
        let users = target.users(drafts.iter().filter_map(|draft| Some(&draft.edit.point()?.id)));
        let (drafts, gestures) = order::arrange(drafts, &users, target);
        let mut changes = Vec::with_capacity(drafts.len());
        for (number, (Draft { edit, conflict }, gesture)) in (1..).zip(drafts) {
            notices.extend(conflict.map(|conflict| conflict.on_change(number)));
            changes.push(Change {
                number,
                edit,
                needs: Vec::new(),
                gesture,
                place: Place::default(),
            });
        }
        link_corners(&mut changes, target);
        context::fill_in(&mut changes, users, target, landmarks);
        notices.extend(checks::outdated_state(snapshot, target));
        Self::new(Body {
            format: file::FormatName::TapdiffPlan,
            version: file::version_for(&changes),
            location: target.location().to_owned(),
            exported_at: snapshot.header.exported_at.clone(),
            pixels_per_meter: tolerances.scale.map(Scale::pixels_per_meter),
            threshold_pixels: tolerances.threshold,
            snap_pixels: tolerances.snap,
            basis: basis::Basis::record(&changes, target),
            zones: Some(basis::Recorded::zones_of(target)),
            group_colours: Default::default(),
            purpose: None,
            digest: String::new(),
            leftover_zone_corners: Some(checks::leftover_zone_corners(&changes, snapshot, target)),
            unused_points: Vec::new(),
            choices: choice::from_offers(offers, &changes, &notices),
            changes,
            gestures,
            skipped: Vec::new(),
            notices,
        })
    }
}

/// Gives each corner the position that its point has in the end.
fn settle_positions(drafts: &mut [Draft], target: &Map) {
    let moves = drafts.iter().filter_map(|draft| draft.edit.moved_point());
    let moved: HashMap<_, _> = moves.map(|(id, _, to)| (id.clone(), to)).collect();
    for corner in drafts.iter_mut().flat_map(|draft| draft.edit.corners_mut()) {
        let existing = || target.position(&corner.point.id);
        if let Some(position) = moved.get(&corner.point.id).copied().or_else(existing) {
            corner.position = position;
        }
    }
}

/// Decides which change makes each new point. A change needs those that place its corners.
fn link_corners(changes: &mut [Change], target: &Map) {
    let mut placed_by: HashMap<PointId, (usize, kurbo::Point)> = HashMap::default();
    for change in changes.iter() {
        if let Some((id, _, to)) = change.edit.moved_point() {
            placed_by.insert(id.clone(), (change.number, to));
        }
    }
    for Change { number, edit, needs, .. } in changes {
        for corner in edit.corners_mut() {
            let placed = placed_by.get(&corner.point.id);
            corner.new = placed.is_none() && target.point(&corner.point.id).is_none();
            if let Some(&(maker, position)) = placed {
                corner.position = position;
                needs.push(maker);
            }
        }
        // The first to take a new point makes it, and so is the split.
        match edit {
            Edit::Split(departure) if !departure.to.new => *edit = Edit::Attach(departure.clone()),
            Edit::Attach(departure) if departure.to.new => *edit = Edit::Split(departure.clone()),
            _ => {}
        }
        if let Edit::Split(Departure { to, .. }) = edit {
            placed_by.insert(to.point.id.clone(), (*number, to.position));
        }
    }
}
