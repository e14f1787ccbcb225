//! The final check: what each change leaves in the app, and whether a fresh export shows it.

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::importer::{MERGE_DISTANCE, screens};
use super::trial::Trial;
use super::{StepsFile, what};
use crate::base::error::{Error, Result};
use crate::base::text::composed;
use crate::base::words::{agree, count};
use crate::map::geometry::{ROUNDING, centre, format_position, pairings, within, xy};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, Polygon, PolygonId, PolygonKind};
use crate::plan::{Effect, Label, Plan};

/// What an export of the app shows after the steps.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct Expected {
    /// How many points it has, if nothing else was done in the app meanwhile.
    points: usize,
    /// How many triangles, likewise.
    triangles: usize,
    /// How many zones, likewise.
    zones: usize,
    /// What shows that each delivered change has arrived.
    changes: Vec<Promise>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
struct Promise {
    /// The change's number in the plan.
    change: usize,
    /// The change, in a few words.
    what: String,
    facts: Vec<Fact>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(tag = "has", rename_all = "kebab-case")]
enum Fact {
    /// This point is at this place.
    Point(Place),
    /// Some polygon fits the description.
    Polygon(Description),
    /// None does.
    NoPolygon(Description),
}

/// A point, by its id if the app has that, and else by its place.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
struct Place {
    /// Left out for a new point, which the app gives an id of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    id: Option<PointId>,
    #[serde(with = "xy")]
    #[schemars(with = "[f64; 2]")]
    at: Point,
}

/// A polygon. It has a key or corners, and a member that is left out does not matter.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
struct Description {
    kind: PolygonKind,
    /// A zone's key in the app.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    key: Option<String>,
    /// In order, from any corner and in either direction.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    corners: Vec<Place>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    group: Option<String>,
}

/// Whether the changes arrived in the app.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How many changes did.
    pub arrived: usize,
    /// The changes that the steps should have made, and that the export does not show.
    pub missing: Vec<Missing>,
    /// What else is worth knowing. It does not count against the steps.
    pub notes: Vec<String>,
}

/// A change that did not arrive.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Missing {
    /// Its number in the plan.
    pub change: usize,
    /// The change, in a few words.
    pub what: String,
    /// What the export shows instead.
    pub why: String,
}

impl Verdict {
    /// Whether all that the steps promised has arrived.
    pub fn is_complete(&self) -> bool {
        self.missing.is_empty()
    }

    /// The verdict in one sentence.
    pub fn summary(&self) -> String {
        let all = count(self.arrived + self.missing.len(), "change");
        match (self.arrived, self.missing.len()) {
            (0, 0) => "The steps had no change to make.".into(),
            (_, 0) => format!("Everything arrived: {all}."),
            (0, _) => format!("Nothing arrived, of {all}."),
            (_, missing) => format!("Of {all}, {missing} did not arrive."),
        }
    }
}

impl Expected {
    pub fn of(plan: &Plan, before: &Map, trial: &Trial<'_>) -> Self {
        let after = trial.work.goal;
        let witness = Witness { before, after, trial, planned: Export::new(after) };
        let promise = |change| Promise {
            change: crate::Change::number(change),
            what: what(change),
            facts: plan.effects_of(change).flat_map(|effect| witness.facts(effect)).collect(),
        };
        let triangles = after.listed_polygons().map(|(id, _)| id);
        Self {
            points: trial.location.live_points().count(),
            triangles: triangles.filter(|id| id.kind() == PolygonKind::Triangle).count(),
            zones: trial.location.zones().len(),
            changes: plan.changes().iter().map(promise).collect(),
        }
    }

    pub fn change_count(&self) -> usize {
        self.changes.len()
    }
}

/// Turns effects into facts that do not depend on the ids that tapdiff made up.
struct Witness<'a> {
    before: &'a Map,
    after: &'a Map,
    trial: &'a Trial<'a>,
    planned: Export<'a>,
}

impl Witness<'_> {
    fn facts(&self, effect: Effect<'_>) -> Vec<Fact> {
        let planned = effect.polygon().and_then(|polygon| self.describe(&polygon.id, self.after));
        match (effect, planned) {
            (Effect::MovePoint { point, .. }, _) => {
                self.place(&point.id).map(Fact::Point).into_iter().collect()
            }
            (Effect::SetCorner { before: (left, was_at), .. }, Some(polygon)) => {
                // A split that was taken for a move has dragged this point along.
                let stays = self.place(&left.id).filter(|place| place.at == was_at);
                [Fact::Polygon(polygon)].into_iter().chain(stays.map(Fact::Point)).collect()
            }
            (Effect::SetRing { .. }, Some(polygon)) => vec![Fact::Polygon(polygon)],
            (Effect::SetRing { polygon, .. }, None) => self.gone(&polygon.id).into_iter().collect(),
            (Effect::SetLabel { polygon, label, after, .. }, Some(mut described)) => {
                if described.key.is_some() {
                    described.corners.clear();
                }
                let text = after.map(str::to_owned);
                match label {
                    Label::Name if text.is_some() => {
                        vec![Fact::Polygon(Description { name: text, ..described })]
                    }
                    Label::Group => {
                        let name = self.after.polygon(&polygon.id).and_then(Polygon::name);
                        let name = name.map(str::to_owned);
                        let made = Fact::Polygon(Description { name, group: text, ..described });
                        [made].into_iter().chain(self.gone(&polygon.id)).collect()
                    }
                    Label::Name | Label::Uuid => Vec::new(),
                }
            }
            // The rest show in a polygon's corners, or are of a polygon that is deleted.
            (Effect::MakePoint { .. }, _)
            | (Effect::SetCorner { .. } | Effect::SetLabel { .. }, None) => Vec::new(),
        }
    }

    fn place(&self, id: &PointId) -> Option<Place> {
        let at = self.after.point(id)?.position;
        Some(Place { id: self.before.point(id).map(|_| id.clone()), at })
    }

    /// By its corners in `map`, and by its key too if it is a zone that the app keeps.
    fn describe(&self, id: &PolygonId, map: &Map) -> Option<Description> {
        let corners = map.polygon(id)?.points().iter().filter_map(|id| self.place(id)).collect();
        let is_kept = id.kind() == PolygonKind::Zone && !self.trial.makes_zone(id);
        let key = is_kept.then(|| id.key().into());
        Some(Description { kind: id.kind(), key, corners, name: None, group: None })
    }

    /// Nothing shows that a polygon is gone if another has its key, or its corners, afterwards.
    fn gone(&self, id: &PolygonId) -> Option<Fact> {
        let mut old = self.describe(id, self.before)?;
        let has_heir = match id.kind() {
            PolygonKind::Zone => {
                (old.key, old.corners) = (Some(id.key().into()), Vec::new());
                self.trial.location.zone(id.key()).is_some()
            }
            PolygonKind::Triangle => !self.planned.candidates(&old).is_empty(),
        };
        (!has_heir).then_some(Fact::NoPolygon(old))
    }
}

impl StepsFile {
    pub(crate) fn verify(&self, fresh: &Map) -> Result<Verdict> {
        fresh.expect_location(&self.location)?;
        let (expected, export) = (&self.expected, Export::new(fresh));
        let mut totals = vec![("point", expected.points, fresh.points().len())];
        for (kind, planned) in
            [(PolygonKind::Triangle, expected.triangles), (PolygonKind::Zone, expected.zones)]
        {
            let all = fresh.listed_polygons().map(|(id, _)| id);
            let found = all.filter(|id| id.kind() == kind).count();
            if found > 0 {
                totals.push((kind.noun(), planned, found));
            } else if planned > 0 && expected.changes.iter().any(|change| change.is_about(kind)) {
                let cause = format!("it has no {kind}s, so it cannot show that they arrived");
                let remedy = format!(
                    "Export again. {} If the app has none, the steps were not taken.",
                    screens::EXPORT_BOTH_LAYERS
                );
                return Err(fresh.name_file(Error::usage(cause, remedy)));
            }
        }

        let mut missing = Vec::new();
        for Promise { change, what, facts } in &expected.changes {
            if let Some(why) = facts.iter().find_map(|fact| export.contradicts(fact)) {
                missing.push(Missing { change: *change, what: what.clone(), why });
            }
        }
        let mut notes = Vec::new();
        if missing.is_empty() {
            for (noun, planned, found) in totals.into_iter().filter(|(_, a, b)| a != b) {
                notes.push(format!(
                    "The app has {}, and {planned} {} expected. That is fine if it was changed in \
                     other ways too. If not, a step may have been left out or taken twice.",
                    count(found, noun),
                    agree(planned, "was", "were")
                ));
            }
        }
        for left_out in &self.undelivered {
            let (number, what) = (left_out.change, &left_out.what);
            notes.push(format!("Change {number} ({what}) was not part of the steps."));
        }
        Ok(Verdict { arrived: expected.changes.len() - missing.len(), missing, notes })
    }
}

impl Promise {
    fn is_about(&self, kind: PolygonKind) -> bool {
        self.facts.iter().any(|fact| match fact {
            Fact::Point(_) => false,
            Fact::Polygon(polygon) | Fact::NoPolygon(polygon) => polygon.kind == kind,
        })
    }
}

/// A map, indexed for looking facts up.
struct Export<'a> {
    map: &'a Map,
    points: Nearby<&'a PointId>,
    users: HashMap<(&'a PointId, PolygonKind), Vec<&'a Polygon>>,
}

impl<'a> Export<'a> {
    fn new(map: &'a Map) -> Self {
        let mut users: HashMap<_, Vec<_>> = HashMap::default();
        for (id, polygon) in map.polygons() {
            for point in polygon.points() {
                users.entry((point, id.kind())).or_default().push(polygon);
            }
        }
        let points = Nearby::new(map.points().map(|(id, point)| (point.position, id)));
        Self { map, points, users }
    }

    /// The points that may be this one. One whose id is gone may have been merged with a neighbour.
    fn points_for(&self, place: &Place) -> HashSet<&'a PointId> {
        match place.id.as_ref().and_then(|id| self.map.points.get_key_value(id)) {
            Some((id, _)) => [id].into_iter().collect(),
            None => self.points.items(place.at, MERGE_DISTANCE).map(|(_, id)| *id).collect(),
        }
    }

    /// The polygons with the description's key and corners.
    fn candidates(&self, described: &Description) -> Vec<&'a Polygon> {
        let corners: Vec<_> = described.corners.iter().map(|at| self.points_for(at)).collect();
        let has_corners = |polygon: &&Polygon| {
            let points = polygon.points();
            corners.is_empty()
                || (points.len() == corners.len()
                    && pairings(points.len()).any(|pairing| {
                        (0..points.len()).all(|i| corners[i].contains(&points[pairing.partner(i)]))
                    }))
        };
        if let Some(key) = &described.key {
            let id = PolygonId::new(described.kind, key);
            let keyed = self.map.polygon(&id).or(self.map.dangling.get(&id));
            return keyed.into_iter().filter(has_corners).collect();
        }
        let users = |id: &&'a PointId| self.users.get(&(*id, described.kind));
        // A point at the hub of a fan has thousands, so the search starts from the quietest corner.
        let use_count =
            |ids: &&HashSet<_>| ids.iter().filter_map(users).map(Vec::len).sum::<usize>();
        let quietest = corners.iter().min_by_key(use_count).into_iter().flatten();
        quietest.filter_map(users).flatten().copied().filter(has_corners).collect()
    }

    /// What the map shows instead, if the fact does not hold.
    fn contradicts(&self, fact: &Fact) -> Option<String> {
        match fact {
            Fact::Point(place) => {
                let expected = format_position(place.at);
                match place.id.as_ref().and_then(|id| self.map.point(id)) {
                    Some(point) if within(point.position, place.at, ROUNDING) => None,
                    Some(point) => {
                        let found = format_position(point.position);
                        Some(format!("The point is at {found}, and should be at {expected}."))
                    }
                    None if self.points_for(place).is_empty() => {
                        Some(format!("The app has no point at {expected}."))
                    }
                    None => None,
                }
            }
            Fact::Polygon(described) => self.lacks(described),
            Fact::NoPolygon(described) => {
                let name = self.candidates(described).first()?.name();
                let name = name.map(|name| format!(" “{name}”")).unwrap_or_default();
                Some(format!("The {}{name} is still there.", described.kind))
            }
        }
    }

    fn lacks(&self, described: &Description) -> Option<String> {
        let Description { kind, corners, name, group, .. } = described;
        let fits = |expected: &Option<String>, found: Option<&str>| {
            let plain = |text: &str| composed(text.trim()).into_owned();
            expected.as_deref().is_none_or(|expected| found.map(plain) == Some(plain(expected)))
        };
        let mut found = self.candidates(described);
        if found.is_empty() {
            let ring: Vec<_> = corners.iter().map(|corner| corner.at).collect();
            return Some(match ring[..] {
                [] => format!("The app no longer has this {kind}."),
                _ => {
                    let at = format_position(centre(&ring));
                    format!("The {kind} around {at} is not there with the planned corners.")
                }
            });
        }
        found.retain(|polygon| fits(group, polygon.group()));
        if found.iter().any(|polygon| fits(name, polygon.name())) {
            return None;
        }
        let quoted = |text: &Option<String>| format!("“{}”", text.as_deref().unwrap_or_default());
        Some(match found.iter().filter_map(|polygon| polygon.name()).min() {
            _ if found.is_empty() => format!("The {kind} is not in the group {}.", quoted(group)),
            Some(called) => format!("The {kind} is called “{called}”, and not {}.", quoted(name)),
            None => format!("The {kind} is not called {}.", quoted(name)),
        })
    }
}
