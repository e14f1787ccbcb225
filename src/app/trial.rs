//! A trial run: the steps are taken on a model of the app, to see what they do.

use foldhash::HashMap;

use super::importer::{
    self, AppModel, PointIndex, Skip, StoredTriangle, StoredZone, screens, zone_key,
};
use super::work::Work;
use super::{Action, File, FileNames, Step};
use crate::map::{PointId, PolygonId, PolygonKind};
use crate::svg::Artwork;

pub(super) struct Trial<'a> {
    pub work: &'a Work<'a>,
    pub steps: Vec<Step>,
    pub files: Vec<File>,
    /// The app after the last step.
    pub location: AppModel,
    pub spare_group: Option<&'static str>,
    /// The key that the app gives each zone that it makes.
    new_keys: HashMap<&'a PolygonId, String>,
    drawn_triangles: HashMap<&'a PolygonId, Result<importer::TriangleIndex, Skip>>,
}

/// A polygon as the app has it.
pub(super) struct Arrived<'a> {
    pub corners: &'a [PointIndex],
    pub name: Option<&'a str>,
    pub group: Option<&'a str>,
}

impl<'a> Trial<'a> {
    /// Deletions come first, since they free keys, and renames last, since some are of new zones.
    pub fn run(work: &'a Work<'a>, artwork: Option<&'a Artwork>, names: &mut FileNames) -> Self {
        let new_keys = work.new_zones.iter().map(|zone| (zone.id, zone_key(&zone.imported_as)));
        let mut trial = Self {
            work,
            steps: Vec::new(),
            files: Vec::new(),
            location: AppModel::new(work.start),
            spare_group: None,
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
        trial
    }

    fn delete_zone(&mut self, id: &PolygonId) {
        let Some(zone) = self.location.zone(id.key()) else { return };
        let words = screens::delete_zone(&self.location, zone, self.makes_zone(id));
        self.steps.push(Step { action: Action::DeleteZone { key: id.key().into() }, words });
        self.location.delete_zone(id.key());
    }

    fn import(&mut self, import: importer::Import<'a>, file: String) {
        let answer = self.location.import(&import);
        let words = screens::import_svg(&import, &file, &answer);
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
        let Some(zone) = self.location.zone(key) else { return };
        let words = screens::rename_zone(&self.location, zone, to);
        let action = Action::RenameZone { key: key.into(), to: to.into() };
        self.steps.push(Step { action, words });
        self.location.rename_zone(key, to);
    }

    pub fn runs_triangles_pass(&self) -> bool {
        let is_on = |step: &Step| matches!(step.action, Action::ImportSvg { triangles: true, .. });
        self.steps.iter().any(is_on)
    }

    pub fn makes_zone(&self, id: &PolygonId) -> bool {
        self.new_keys.contains_key(id)
    }

    /// The point of the app that a point of the goal has become.
    pub fn point(&self, id: &PointId) -> Option<PointIndex> {
        let made = || self.location.point_made_at(self.work.goal.point(id)?.position);
        self.location.point(id).or_else(made).map(|point| self.location.survivor(point))
    }

    /// The polygon of the app that a polygon of the goal has become.
    pub fn polygon(&self, id: &PolygonId) -> Option<Arrived<'_>> {
        let is_old = self.work.start.polygon(id).is_some();
        match id.kind() {
            PolygonKind::Zone => {
                let key = self.new_keys.get(id).map(String::as_str);
                let StoredZone { name, group, corners } =
                    self.location.zone(key.or(is_old.then(|| id.key()))?)?;
                Some(Arrived { corners, name: Some(name), group: group.as_deref() })
            }
            PolygonKind::Triangle => {
                let StoredTriangle { name, corners, .. } = if is_old {
                    self.location.old_triangle(id)?
                } else {
                    self.location.triangle(self.drawn_triangles.get(id)?.ok()?)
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
