//! The final check: whether a fresh export of the app shows what the steps promised.

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use super::StepsFile;
use super::expected::{Fact, PolygonPattern, Promise, Spot};
use super::importer::{MERGE_DISTANCE, screens};
use crate::base::error::{Error, Result};
use crate::base::text::composed;
use crate::base::words::{agree, count};
use crate::map::geometry::{ROUNDING, centre, format_position, pairings, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, Polygon, PolygonId, PolygonKind};

/// Whether the changes arrived in the app.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How many changes did.
    pub arrived: usize,
    /// The changes that the steps should have made, and that the export does not show.
    pub missing: Vec<Missing>,
    /// How many changes of the plan were not part of the steps. The notes name them.
    pub undelivered: usize,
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

    /// The verdict in one line.
    pub fn summary(&self) -> String {
        let all = count(self.arrived + self.missing.len(), "change");
        let of_the_steps = match (self.arrived, self.missing.len()) {
            (0, 0) => "The steps had no change to make.".into(),
            (_, 0) if self.undelivered > 0 => format!("{all} arrived."),
            (_, 0) => format!("Everything arrived: {all}."),
            (0, 1) => "The change did not arrive.".into(),
            (0, _) => format!("None of the {all} arrived."),
            (_, missing) => format!("Of {all}, {missing} did not arrive."),
        };
        match self.undelivered {
            0 => of_the_steps,
            n => format!("{of_the_steps} The steps left out {} of the plan.", count(n, "change")),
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
    pub(crate) fn verify(&self, fresh: &Map) -> Result<Verdict> {
        fresh.expect_location(&self.location)?;
        let (expected, export) = (&self.expected, ExportIndex::new(fresh));
        let mut totals = vec![("point", expected.points, fresh.points().len())];
        for (kind, planned) in
            [(PolygonKind::Triangle, expected.triangles), (PolygonKind::Zone, expected.zones)]
        {
            let all = fresh.listed_polygons().map(|(id, _)| id);
            let found = all.filter(|id| id.kind() == kind).count();
            if found > 0 {
                totals.push((kind.noun(), planned, found));
            } else if planned > 0 && expected.changes.iter().any(|change| change.is_about(kind)) {
                return Err(fresh.name_file(export_lacks(kind.layer())));
            }
        }

        let mut missing = Vec::new();
        for Promise { change, what, facts } in &expected.changes {
            if let Some(why) = facts.iter().find_map(|fact| export.contradicts(fact)) {
                missing.push(Missing { change: *change, what: what.clone(), why });
            }
        }
        let (arrived, mut notes) = (expected.changes.len() - missing.len(), Vec::new());
        if missing.is_empty() {
            for (noun, planned, found) in totals.into_iter().filter(|(_, a, b)| a != b) {
                notes.push(format!(
                    "The app has {}, and {planned} {} expected. That is fine if it was changed in \
                     other ways too. If not, a step may have been left out or taken twice.",
                    count(found, noun),
                    agree(planned, "was", "were")
                ));
            }
        } else if arrived == 0 && self.is_later_than(fresh) {
            notes.push(
                "This file is from before the steps: it is no newer than those that the plan was \
                 made from. After the steps, export again from the app, and check that export."
                    .into(),
            );
        } else {
            notes.push(
                "To bring in the rest, plan the same drawing again with this export as the state. \
                 That gives steps for only what is missing."
                    .into(),
            );
        }
        for left_out in &self.undelivered {
            let (number, what) = (left_out.change, &left_out.what);
            notes.push(format!("Change {number} ({what}) was not part of the steps."));
        }
        Ok(Verdict { arrived, missing, undelivered: self.undelivered.len(), notes })
    }

    /// The dates are ISO 8601 in UTC, which sorts as text. They prove nothing alone, since a JSON
    /// state keeps its date through changes.
    fn is_later_than(&self, map: &Map) -> bool {
        map.header.exported_at.is_some() && map.header.exported_at <= self.exported_at
    }
}

/// A map, indexed for looking facts up.
struct ExportIndex<'a> {
    map: &'a Map,
    points: Nearby<&'a PointId>,
    users: HashMap<(&'a PointId, PolygonKind), Vec<&'a Polygon>>,
}

impl<'a> ExportIndex<'a> {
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
    fn points_for(&self, spot: &Spot) -> HashSet<&'a PointId> {
        match spot.id.as_ref().and_then(|id| self.map.points.get_key_value(id)) {
            Some((id, _)) => [id].into_iter().collect(),
            None => self.points.items(spot.at, MERGE_DISTANCE).map(|(_, id)| *id).collect(),
        }
    }

    /// The polygons with the description's key and corners.
    fn candidates(&self, described: &PolygonPattern) -> Vec<&'a Polygon> {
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
            Fact::Point(spot) => {
                let expected = format_position(spot.at);
                match spot.id.as_ref().and_then(|id| self.map.point(id)) {
                    Some(point) if within(point.position, spot.at, ROUNDING) => None,
                    Some(point) => {
                        let found = format_position(point.position);
                        Some(format!("The point is at {found}, and should be at {expected}."))
                    }
                    None if self.points_for(spot).is_empty() => {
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

    fn lacks(&self, described: &PolygonPattern) -> Option<String> {
        let PolygonPattern { kind, corners, name, group, .. } = described;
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
