//! A trial run: the steps are taken on a model of the app, to see what they do.

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::importer::{
    self, AppModel, PointHandle, Skip, StoredTriangle, StoredZone, Work, screens, zone_key,
};
use super::{Action, File, FileNames, Step};
use crate::map::{Map, NewIds, PointId, PolygonId, PolygonKind, Table};
use crate::plan::Landmarks;
use crate::svg::Artwork;

pub(super) struct Trial<'a> {
    pub work: &'a Work<'a>,
    pub steps: Vec<Step>,
    pub files: Vec<File>,
    /// The app after the last step.
    pub model: AppModel,
    /// Those of the goal.
    pub landmarks: Landmarks<'a>,
    pub merges: Vec<MergedPoints<'a>>,
    pub spare_group: Option<&'static str>,
    /// Whether the last import carries no change.
    pub ends_idle: bool,
    /// The points that were deleted by hand.
    deleted_points: HashSet<PointHandle>,
    /// The key that the app gives each zone that it makes.
    new_keys: HashMap<&'a PolygonId, String>,
    drawn_triangles: HashMap<&'a PolygonId, Result<importer::TriangleHandle, Skip>>,
}

/// Points that the importer makes one.
pub(super) struct MergedPoints<'a> {
    pub points: Vec<&'a PointId>,
    pub survivor: PointHandle,
}

/// A polygon as the app has it.
pub(super) struct Arrived<'a> {
    pub corners: &'a [PointHandle],
    pub name: Option<&'a str>,
    pub group: Option<&'a str>,
}

impl<'a> Trial<'a> {
    /// Zones are deleted first, since that frees their keys, and renamed after the imports, since
    /// some are new. Points are deleted last, when nothing is on them.
    pub fn run(work: &'a Work<'a>, artwork: Option<&'a Artwork>, names: &mut FileNames) -> Self {
        let new_keys = work.new_zones.iter().map(|zone| (zone.id, zone_key(&zone.imported_as)));
        let mut trial = Self {
            work,
            steps: Vec::new(),
            files: Vec::new(),
            model: AppModel::new(work.start),
            landmarks: Landmarks::of(work.goal),
            merges: Vec::new(),
            spare_group: None,
            ends_idle: false,
            deleted_points: HashSet::default(),
            new_keys: new_keys.collect(),
            drawn_triangles: HashMap::default(),
        };
        for zone in &work.deleted_zones {
            trial.delete_zone(zone);
        }
        for import in importer::compose(work, artwork) {
            trial.import(import, names.next("svg"));
        }
        for (key, name) in &work.renamed_zones {
            trial.rename_zone(key, name.trim());
        }
        for point in &work.deleted_points {
            trial.delete_point(point);
        }
        trial.merges = trial.find_merges();
        trial
    }

    fn delete_zone(&mut self, id: &PolygonId) {
        let Some(zone) = self.model.zone(id.key()) else { return };
        let words = screens::delete_zone(&self.model, zone, self.makes_zone(id));
        self.steps.push(Step { action: Action::DeleteZone { key: id.key().into() }, words });
        self.model.delete_zone(id.key());
    }

    fn import(&mut self, import: importer::Import<'a>, file: String) {
        let answer = self.model.import(&import);
        let words = screens::import_svg(&import, &file, &answer);
        self.ends_idle = import.contents.is_idle();
        if let Some(triangles) = answer.triangles {
            let drawn = import.contents.drawn_triangles.into_iter();
            self.drawn_triangles.extend(drawn.zip(triangles.unlisted));
        }
        self.spare_group = self.spare_group.or(import.contents.spare_group);
        self.files.push(File { name: file.clone(), bytes: import.svg.into_bytes() });
        let action = Action::ImportSvg { file, triangles: import.triangles, zones: import.zones };
        self.steps.push(Step { action, words });
    }

    fn rename_zone(&mut self, key: &str, to: &str) {
        let Some(zone) = self.model.zone(key) else { return };
        let words = screens::rename_zone(&self.model, zone, to);
        let action = Action::RenameZone { key: key.into(), to: to.into() };
        self.steps.push(Step { action, words });
        self.model.rename_zone(key, to);
    }

    fn delete_point(&mut self, id: &PointId) {
        let Some(point) = self.model.point(id) else { return };
        if self.model.survivor(point) == point {
            let words = screens::delete_point(self.model.position(point));
            self.steps.push(Step { action: Action::DeletePoint { id: id.clone() }, words });
            self.deleted_points.insert(point);
        }
    }

    /// The points that the app has in the end.
    pub fn points(&self) -> impl Iterator<Item = (Point, PointHandle)> {
        self.model.live_points().filter(|(_, point)| !self.deleted_points.contains(point))
    }

    fn find_merges(&self) -> Vec<MergedPoints<'a>> {
        let mut by_survivor = Table::<_, Vec<_>>::default();
        let staying = self.work.goal.points().map(|(id, _)| id);
        for id in staying.chain(self.work.absorbed_points.keys().copied()) {
            if let Some(survivor) = self.point(id) {
                by_survivor.entry(survivor).or_default().push(id);
            }
        }
        by_survivor.retain(|_, points| points.len() > 1);
        by_survivor
            .into_iter()
            .map(|(survivor, points)| MergedPoints { points, survivor })
            .collect()
    }

    /// The goal, with the names and the keys that the app gives to what it makes.
    pub fn map_in_app(&self) -> Map {
        let mut map = self.work.goal.clone();
        for id in self.drawn_triangles.keys() {
            if let Some((triangle, arrived)) = map.polygons.get_mut(*id).zip(self.polygon(id)) {
                triangle.name = arrived.name.map(str::to_owned).into();
            }
        }
        let mut keys = NewIds::default();
        for (&id, key) in &self.new_keys {
            keys.insert(id.clone(), PolygonId::new(PolygonKind::Zone, key));
        }
        map.with_polygon_ids(&keys)
    }

    pub fn runs_triangles_pass(&self) -> bool {
        let is_on = |step: &Step| matches!(step.action, Action::ImportSvg { triangles: true, .. });
        self.steps.iter().any(is_on)
    }

    pub fn makes_zone(&self, id: &PolygonId) -> bool {
        self.new_keys.contains_key(id)
    }

    /// The point of the app that a point of the goal has become.
    pub fn point(&self, id: &PointId) -> Option<PointHandle> {
        let made = || self.model.point_made_at(self.work.goal.position(id)?);
        self.model.point(id).or_else(made).map(|point| self.model.survivor(point))
    }

    /// The polygon of the app that a polygon of the goal has become.
    pub fn polygon(&self, id: &PolygonId) -> Option<Arrived<'_>> {
        let is_old = self.work.start.listed_polygon(id).is_some();
        match id.kind() {
            PolygonKind::Zone => {
                let key = self.new_keys.get(id).map(String::as_str);
                let StoredZone { name, group, corners } =
                    self.model.zone(key.or(is_old.then(|| id.key()))?)?;
                Some(Arrived { corners, name: Some(name), group: group.as_deref() })
            }
            PolygonKind::Triangle => {
                let StoredTriangle { name, corners, .. } = if is_old {
                    self.model.old_triangle(id)?
                } else {
                    self.model.triangle(self.drawn_triangles.get(id)?.ok()?)
                };
                Some(Arrived { corners, name: name.as_deref(), group: None })
            }
        }
    }

    /// Why the importer did not make a new triangle.
    pub fn skip(&self, id: &PolygonId) -> Option<Skip> {
        self.drawn_triangles.get(id)?.err()
    }
}
