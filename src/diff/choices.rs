//! The reviewer's choices, as an input of the rules.

use foldhash::{HashMap, HashSet};

use crate::base::error::Error;
use crate::base::words::{excerpt, short_list};
use crate::map::code_id::name_key;
use crate::map::{PointId, PolygonId};
use crate::plan::{Choice, ChoiceKind, Offer, Plan, Subject};

#[derive(Default)]
pub(super) struct Chosen {
    /// As they were offered.
    pub offers: Vec<Offer>,
    /// Those, and the ones that the state has settled.
    taken: HashSet<(ChoiceKind, Subject)>,
    /// The points that the state has moved with everything on them.
    pub moved_in_state: HashSet<PointId>,
}

/// A choice that the state shows to have been taken.
pub(super) struct Settled {
    pub kind: ChoiceKind,
    pub point: PointId,
}

impl Chosen {
    pub fn for_point(&self, kind: ChoiceKind, point: &PointId) -> bool {
        self.has(kind, || Subject::Point(point.clone()))
    }

    pub fn for_polygon(&self, kind: ChoiceKind, polygon: &PolygonId) -> bool {
        self.has(kind, || Subject::Polygon(polygon.clone()))
    }

    pub fn takes_name(&self, name: &str) -> bool {
        self.has(ChoiceKind::Name, || Subject::Name(name_key(name)))
    }

    pub fn trusts_floor_plan(&self) -> bool {
        self.has(ChoiceKind::Frame, || Subject::FloorPlan)
    }

    /// The points that move with everything on them, in no useful order.
    pub fn moved_points(&self) -> impl Iterator<Item = &PointId> {
        self.taken.iter().filter_map(|taken| match taken {
            (ChoiceKind::Move, Subject::Point(point)) => Some(point),
            _ => None,
        })
    }

    pub fn take(&mut self, offers: Vec<Offer>) {
        for offer in offers {
            self.taken.insert((offer.kind, offer.subject.clone()));
            self.offers.push(Offer { is_taken: true, ..offer });
        }
    }

    pub fn assume(&mut self, settled: Vec<Settled>) {
        for Settled { kind, point } in settled {
            if kind == ChoiceKind::Move {
                self.moved_in_state.insert(point.clone());
            }
            self.taken.insert((kind, Subject::Point(point)));
        }
    }

    /// The subject is made only if needed, since most plans are made with no choice.
    fn has(&self, kind: ChoiceKind, subject: impl FnOnce() -> Subject) -> bool {
        !self.taken.is_empty() && self.taken.contains(&(kind, subject()))
    }
}

/// Gives the offers of the plan that are `wanted`, and leaves the other ids there.
///
/// A choice can bring others into play, or rule them out: a nudge that is taken is a move, and
/// that move can keep its point. So only one choice is picked for each subject, and the others
/// wait for the next plan.
pub(super) fn pick(wanted: &mut Vec<&str>, plan: &Plan, offers: &[Offer]) -> Vec<Offer> {
    let mut picked = Vec::new();
    if wanted.is_empty() {
        return picked;
    }
    let open: HashSet<_> = open_ids(plan).collect();
    let offers = offers.iter().filter(|offer| open.contains(offer.id.as_str()));
    let by_id: HashMap<_, _> = offers.map(|offer| (offer.id.as_str(), offer)).collect();
    let mut subjects = HashSet::default();
    for id in std::mem::take(wanted) {
        match by_id.get(id) {
            Some(&offer) if subjects.insert(&offer.subject) => picked.push(offer.clone()),
            _ => wanted.push(id),
        }
    }
    picked
}

fn open_ids(plan: &Plan) -> impl Iterator<Item = &str> {
    plan.choices().iter().filter(|choice| !choice.is_taken()).map(Choice::id)
}

pub(super) fn not_on_offer(id: &str, plan: &Plan) -> Error {
    let subject = |id: &str| id.split_once(':').map_or(id, |(_, rest)| rest).to_lowercase();
    let ids: Vec<_> = open_ids(plan).collect();
    let alike: Vec<_> = ids.iter().filter(|other| subject(other) == subject(id)).collect();
    let remedy = if !alike.is_empty() {
        format!("Did you mean {}?", short_list(&alike).replace(" and ", " or "))
    } else if ids.is_empty() {
        "Leave it out: the plan offers no other choice, and needs none that the app has.".into()
    } else {
        format!("Leave it out if the app has it already. The plan offers {}.", short_list(&ids))
    };
    Error::usage(format!("the choice `{}` is not on offer", excerpt(id)), remedy)
}
