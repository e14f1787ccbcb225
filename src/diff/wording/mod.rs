//! Observations in a designer's words: as notices, and as the choices that go with them.

mod breaches;
mod file;
mod names;
mod omissions;
mod points;
mod shapes;

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};
use kurbo::Point;

pub(super) use breaches::breach;

use super::index::{FaceIndex, PointIndex};
use super::observations::Observations;
use super::scene::Scene;
use super::shape::Shape;
use crate::base::words::{count, short_list};
use crate::map::geometry::format_position;
use crate::map::{Distance, Map, PointId, PolygonId, PolygonKind};
use crate::plan::{ChoiceKind, Code, Landmarks, Notice, Offer, PointRef, Subject, Title};

/// A notice can be about as many polygons as the drawing has. It lists no more than this.
const MAX_LISTED: usize = 100;

/// The notices, and the choices: those that were taken, and those on offer.
pub(super) fn words(
    scene: &Scene<'_>,
    landmarks: &Landmarks<'_>,
    seen: &Observations,
) -> (Vec<Notice>, Vec<Offer>) {
    let offers = scene.chosen.offers.clone();
    let offered = offers.iter().map(|offer| offer.id.clone()).collect();
    let (notices, ambiguous) = (Vec::new(), OnceCell::new());
    let mut words = Words { scene, landmarks, notices, offers, offered, ambiguous };
    for observation in &seen.file {
        words.of_file(observation);
    }
    words.of_shapes(&seen.shapes);
    words.of_points(&seen.points);
    (words.notices, words.offers)
}

/// The note for a search that was cut short near here.
pub(super) fn search_capped(at: Point) -> Notice {
    let message = format!(
        "So many points or shapes could belong together near {} that not all of them were \
         compared. Check the plan there.",
        format_position(at)
    );
    Notice::info(Code::SearchCapped, message).at(at)
}

struct Words<'a> {
    scene: &'a Scene<'a>,
    landmarks: &'a Landmarks<'a>,
    notices: Vec<Notice>,
    offers: Vec<Offer>,
    /// Their ids.
    offered: HashSet<String>,
    /// The short ids that several points have.
    ambiguous: OnceCell<HashSet<&'a str>>,
}

impl Words<'_> {
    /// Gives the choice's id.
    fn offer(&mut self, kind: ChoiceKind, subject: Subject, message: String) -> String {
        let id = match &subject {
            Subject::Point(point) => kind.id(self.unique_start(point)),
            Subject::Polygon(polygon) => kind.id(&self.unique_key(polygon)),
            Subject::Name(name) => kind.id(name),
            Subject::FloorPlan => kind.id("floor-plan"),
        };
        if self.offered.insert(id.clone()) {
            self.offers.push(Offer { id: id.clone(), message, kind, subject, is_taken: false });
        }
        id
    }

    fn push(&mut self, notice: Notice, choices: impl IntoIterator<Item = String>) {
        self.notices.push(choices.into_iter().fold(notice, Notice::offering));
    }

    fn unique_start<'p>(&self, point: &'p PointId) -> &'p str {
        let ambiguous = self.ambiguous.get_or_init(|| ambiguous_starts(self.scene));
        if ambiguous.contains(point.short()) { point.as_str() } else { point.short() }
    }

    /// A triangle and a zone can have one key.
    fn unique_key(&self, polygon: &PolygonId) -> String {
        let zone = PolygonId::new(PolygonKind::Zone, polygon.key());
        if *polygon != zone && self.scene.mesh.map.polygon(&zone).is_some() {
            return format!("{}/{}", polygon.kind, polygon.key());
        }
        polygon.key().to_owned()
    }

    fn distance(&self, pixels: f64) -> Distance {
        Distance::measured(pixels, self.scene.tolerances.scale)
    }

    /// `North Pillar (73AB4876)`, or `a corner of Lobby (1E2FEB89)`.
    fn point(&self, point: PointIndex) -> Title {
        self.point_among(point, self.scene.mesh.faces_on(point))
    }

    /// Like [`Self::point`], by one of these faces, and for the start of a sentence.
    fn point_in(&self, point: PointIndex, faces: &[FaceIndex]) -> String {
        self.point_among(point, faces).to_start_a_sentence()
    }

    fn point_among(&self, point: PointIndex, faces: &[FaceIndex]) -> Title {
        let mesh = self.scene.mesh;
        let mut faces = faces.iter().map(|&face| &mesh.faces[face]);
        let zone = faces.find(|face| face.is_zone()).map(|it| it.reference());
        match zone {
            Some(zone) => mesh.reference(point).among(&[zone]),
            None => mesh.reference(point).title(&[], &self.landmarks.locate(mesh.positions[point])),
        }
    }

    /// Like [`Self::point`], for one that the snapshot may lack.
    fn any_point(&self, point: &PointRef) -> Title {
        let mut maps = [self.scene.mesh.map].into_iter().chain(self.scene.state);
        let at = maps.find_map(|map| map.point(&point.id));
        point.title(&[], &at.map(|at| self.landmarks.locate(at.position)).unwrap_or_default())
    }

    /// `Hall`, or `a triangle in Hall (tri-0AB34C11)`.
    fn face(&self, face: FaceIndex) -> Title {
        let face = &self.scene.mesh.faces[face];
        face.reference().title(&self.landmarks.locate(face.centre()))
    }

    /// `Hall and Shop, and 4 triangles`: several triangles that have no name are only counted.
    fn labels(&self, faces: &[FaceIndex]) -> String {
        let (mut parts, mut unnamed) = (Vec::new(), Vec::new());
        for &face in faces {
            match self.scene.mesh.faces[face].reference() {
                polygon if polygon.is_unnamed() => unnamed.push(face),
                polygon => parts.push(polygon.to_string()),
            }
        }
        match unnamed[..] {
            [] => {}
            [only] => parts.push(self.face(only).to_string()),
            _ if parts.is_empty() => return count(unnamed.len(), "triangle"),
            _ => {
                return format!("{}, and {}", short_list(&parts), count(unnamed.len(), "triangle"));
            }
        }
        short_list(&parts)
    }

    fn about(&self, mut notice: Notice, faces: &[FaceIndex]) -> Notice {
        for &face in faces.iter().take(MAX_LISTED) {
            notice = notice.about(self.scene.mesh.faces[face].id);
        }
        notice
    }

    /// Like [`Self::about`], and placed on the first of the faces.
    fn on(&self, notice: Notice, faces: &[FaceIndex]) -> Notice {
        let Some(&first) = faces.first() else { return notice };
        self.about(notice.at(self.scene.mesh.faces[first].centre()), faces)
    }
}

fn ambiguous_starts<'a>(scene: &Scene<'a>) -> HashSet<&'a str> {
    let (mut first, mut ambiguous) = (HashMap::default(), HashSet::default());
    for (id, _) in [scene.mesh.map].into_iter().chain(scene.state).flat_map(Map::points) {
        if *first.entry(id.short()).or_insert(id) != id {
            ambiguous.insert(id.short());
        }
    }
    ambiguous
}

fn on_shape(notice: Notice, shape: &Shape<'_>) -> Notice {
    let notice = notice.at_line(shape.object.line);
    if shape.vertices().is_empty() { notice } else { notice.at(shape.centre()) }
}
