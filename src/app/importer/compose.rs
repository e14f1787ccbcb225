//! Composes the files that make the importer do the work, and nothing else.
//!
//! There are at most three, and one with nothing to do is left out:
//!
//! 1. A zones pass moves points, rewires zones and makes zones. It comes first because it merges
//!    nothing, so every point that it names is still there.
//! 2. A triangles pass rewires triangles and makes the points of new ones. A zones pass then
//!    rewires the zones that leave a moved point, as one pass cannot both move and split a point.
//! 3. A triangles pass makes and names triangles, now that their points exist. Like any, it merges
//!    the points that a rewiring has doubled, and recounts the zones' members.
//!
//! A *vote* is a vertex drawn away from where the manifest claims its point to be. One vote moves
//! the point. Two that disagree split it, so each rewiring comes with a second vote, the *decoy*.
//! Votes of no real polygon ride on *carriers*: shapes that the importer compares but never makes.

use std::cell::OnceCell;

use foldhash::HashSet;
use kurbo::Point;

use super::file::{Claims, ImportFile, ListedPoint, ListedTriangle, ListedZone, PolygonElement};
use super::{MERGE_DISTANCE, is_readable_group, is_writable, tolerance};
use crate::app::work::{Rewiring, Work};
use crate::map::spatial::Nearby;
use crate::map::{PointId, PolygonId, PolygonKind};
use crate::svg::Artwork;

/// The `id` of the carrier zone, which the app shows in its alert.
pub(in crate::app) const CARRIER_ZONE: &str = "tapdiff";
/// The group that is made for the carrier zone in a location that has none.
const SPARE_GROUP: &str = "tapdiff-zones";
/// The key of a carrier triangle with no votes. It passes for a UUID, and is part of none.
const IDLE_TRIANGLE: &str = "tri---------";

/// Far from any vertex, so that every vertex is a vote.
const FAR_AWAY: Point = Point::new(-1e6, -1e6);
/// The importer cuts coordinates towards zero, so these lie in one of its pixels, yet 2.8 apart.
/// A decoy in the claimed pixel makes no point.
const CLAIMED_IN_PIXEL: Point = Point::new(-0.99, -0.99);
const DECOY_IN_PIXEL: Point = Point::new(0.99, 0.99);

/// One file, and the switches to read it with.
pub(in crate::app) struct Import<'a> {
    pub svg: String,
    pub triangles: bool,
    pub zones: bool,
    pub contents: Contents<'a>,
}

/// The part of the work that an import does.
#[derive(Default)]
pub(in crate::app) struct Contents<'a> {
    pub moves: usize,
    pub rewired_zones: usize,
    pub rewired_triangles: usize,
    pub new_zones: usize,
    pub new_points: usize,
    /// The triangles to make or to name, in the file's order.
    pub drawn_triangles: Vec<&'a PolygonId>,
    /// How many of those exist, and only get another name.
    pub renamed_triangles: usize,
    /// An empty group that it makes, only to have a place for the carrier zone.
    pub spare_group: Option<&'static str>,
}

type Vote<'a> = (&'a PointId, Point);

pub(in crate::app) fn compose<'a>(
    work: &'a Work<'a>,
    artwork: Option<&'a Artwork>,
) -> Vec<Import<'a>> {
    let composer = Composer::new(work, artwork);
    let moved: HashSet<_> = work.moves.iter().map(|(id, _)| *id).collect();
    let of_kind = |kind| work.rewirings.iter().filter(move |each| each.polygon.kind() == kind);
    let (late, early): (Vec<_>, Vec<_>) =
        of_kind(PolygonKind::Zone).partition(|rewiring| moved.contains(rewiring.from));
    let of_triangles: Vec<_> = of_kind(PolygonKind::Triangle).collect();

    let mut first = FileBuilder::new(&composer);
    // A zones pass makes a group if there is none. That is worse than a triangles pass, unless
    // that would merge points.
    let needs_zones_pass = || !early.is_empty() || !late.is_empty() || composer.has_twins();
    let by_zones = composer.group.is_some() || needs_zones_pass();
    first.move_points(if by_zones { PolygonKind::Zone } else { PolygonKind::Triangle });
    first.rewire(PolygonKind::Zone, &early);
    first.make_zones();

    let mut second = FileBuilder::new(&composer);
    second.rewire(PolygonKind::Triangle, &of_triangles);
    second.make_points();
    second.rewire(PolygonKind::Zone, &late);

    let mut third = FileBuilder::new(&composer);
    third.draw_triangles();
    let is_recounted = !second.file.triangles.is_empty() && late.is_empty();
    if third.file.triangles.is_empty() && work.needs_recount && !is_recounted {
        third.idle();
    }
    [first, second, third].into_iter().filter_map(FileBuilder::finish).collect()
}

/// What the files have in common.
struct Composer<'a> {
    work: &'a Work<'a>,
    artwork: Option<&'a Artwork>,
    /// A group that the app has or gets anyway. The zones pass reads no shape outside a group.
    group: Option<&'a str>,
    /// Whether a decoy within the claimed pixel is far enough from the claim to be a vote.
    has_room_in_pixel: bool,
    points: OnceCell<Nearby<()>>,
}

impl<'a> Composer<'a> {
    fn new(work: &'a Work<'a>, artwork: Option<&'a Artwork>) -> Self {
        let old_groups = work.start.polygons().filter_map(|(_, zone)| zone.group());
        let mut groups = old_groups.chain(work.new_zones.iter().map(|zone| zone.group));
        let room = CLAIMED_IN_PIXEL.distance(DECOY_IN_PIXEL);
        let is_clear = |rewiring: &Rewiring<'_>| rewiring.to.distance(Point::ZERO) > 2.0 * room;
        Self {
            work,
            artwork,
            group: groups.find(|group| is_readable_group(group)),
            has_room_in_pixel: tolerance(work.start) < room - 0.1
                && work.rewirings.iter().all(is_clear),
            points: OnceCell::new(),
        }
    }

    fn is_alone(&self, at: Point) -> bool {
        let positions = self.work.goal.points().map(|(_, point)| (point.position, ()));
        let points = self.points.get_or_init(|| Nearby::new(positions));
        points.items(at, MERGE_DISTANCE).nth(1).is_none()
    }

    fn has_twins(&self) -> bool {
        self.work.goal.points().any(|(_, point)| !self.is_alone(point.position))
    }

    /// Where a point is claimed to be, and where its decoy is drawn. Without room in the pixel,
    /// the decoy makes a point on top of one that exists, and the next merge removes it.
    fn claim_and_decoy(&self, split: &PointId) -> (Point, Point) {
        if self.has_room_in_pixel {
            return (CLAIMED_IN_PIXEL, DECOY_IN_PIXEL);
        }
        let hosts = [split].into_iter().chain(self.work.start.points().map(|(id, _)| id));
        let mut places = hosts.filter_map(|id| Some(self.work.goal.point(id)?.position));
        (FAR_AWAY, places.find(|at| self.is_alone(*at)).unwrap_or_default())
    }
}

/// A file that is being composed.
struct FileBuilder<'a, 'c> {
    composer: &'c Composer<'a>,
    file: ImportFile,
    contents: Contents<'a>,
    carried_by_zone: Vec<Vote<'a>>,
}

impl<'a, 'c> FileBuilder<'a, 'c> {
    fn new(composer: &'c Composer<'a>) -> Self {
        let (file, contents) = Default::default();
        Self { composer, file, contents, carried_by_zone: Vec::new() }
    }

    fn move_points(&mut self, pass: PolygonKind) {
        let moves = &self.composer.work.moves;
        for (point, _) in moves {
            self.claim(point, FAR_AWAY);
        }
        self.carry(pass, moves);
        self.contents.moves = moves.len();
    }

    /// The rewirings of one polygon come in a row.
    fn rewire(&mut self, kind: PolygonKind, rewirings: &[&Rewiring<'a>]) {
        let (mut split, mut decoys) = (HashSet::default(), Vec::new());
        for corners in rewirings.chunk_by(|a, b| a.polygon == b.polygon) {
            let id = self.id_in_app(corners[0].polygon);
            if !is_writable(&id) {
                continue;
            }
            let votes: Vec<_> = corners.iter().map(|corner| (corner.from, corner.to)).collect();
            for (point, _) in votes.iter().filter(|(point, _)| split.insert(*point)) {
                let (claim, decoy) = self.composer.claim_and_decoy(point);
                self.claim(point, claim);
                decoys.push((*point, decoy));
            }
            self.vote(kind, id, &votes);
            match kind {
                PolygonKind::Zone => self.contents.rewired_zones += 1,
                PolygonKind::Triangle => self.contents.rewired_triangles += 1,
            }
        }
        self.carry(kind, &decoys);
    }

    /// A triangle's UUID is surer than its name, which another may have too.
    fn id_in_app(&self, polygon: &PolygonId) -> String {
        let start = self.composer.work.start;
        match start.polygon(polygon).and_then(|triangle| triangle.uuid()) {
            Some(uuid) if uuid != polygon.stand_in_uuid(start.location()) => {
                format!("tri-{}", uuid.to_uppercase())
            }
            _ => polygon.key().into(),
        }
    }

    fn make_zones(&mut self) {
        let Composer { work, artwork, .. } = self.composer;
        for zone in &work.new_zones {
            let group = self.file.groups.entry(zone.group.into()).or_default();
            group.colour = artwork.and_then(|artwork| artwork.group_colour(zone.group));
            let id = Some(zone.imported_as.clone());
            group.zones.push(PolygonElement { id, vertices: zone.ring.clone() });
        }
        self.contents.new_zones = work.new_zones.len();
    }

    /// A flat triangle is skipped, but only after its points are made. Its `id` holds the idle
    /// triangle's key, so that the importer compares it with that, and not with one near by.
    fn make_points(&mut self) {
        let places = &self.composer.work.new_mesh_points;
        if !places.is_empty() {
            self.idle();
        }
        for (index, at) in places.iter().enumerate() {
            let id = Some(format!("{IDLE_TRIANGLE}{index}"));
            self.file.triangles.push(PolygonElement { id, vertices: vec![*at; 3] });
        }
        self.contents.new_points = places.len();
    }

    /// With no manifest, no shape can be taken for an edit of another. A shape on the corners of a
    /// triangle that exists gives that its name.
    fn draw_triangles(&mut self) {
        let work = self.composer.work;
        for (id, triangle) in &work.drawn_triangles {
            let name = triangle.name().filter(|name| is_writable(name)).map(str::to_owned);
            self.file
                .triangles
                .push(PolygonElement { id: name, vertices: work.goal.ring(triangle) });
            self.contents.drawn_triangles.push(id);
            self.contents.renamed_triangles += usize::from(work.start.polygon(id).is_some());
        }
    }

    /// A triangles pass runs only if it finds a shape.
    fn idle(&mut self) {
        self.vote(PolygonKind::Triangle, IDLE_TRIANGLE.into(), &[]);
    }

    fn manifest(&mut self) -> &mut Claims {
        self.file.manifest.get_or_insert_default()
    }

    fn claim(&mut self, point: &PointId, at: Point) {
        let listed = ListedPoint { position: [at.x as f32, at.y as f32], roles: Vec::new() };
        self.manifest().map_points.insert(point.clone(), listed);
    }

    fn carry(&mut self, pass: PolygonKind, votes: &[Vote<'a>]) {
        match pass {
            // One zone carries them all, as each costs a line in the app's alert.
            PolygonKind::Zone => self.carried_by_zone.extend(votes),
            PolygonKind::Triangle => {
                for votes in votes.chunks(3) {
                    let id = format!("carrier-{}", self.file.triangles.len());
                    self.vote(PolygonKind::Triangle, id, votes);
                }
            }
        }
    }

    /// Lists a polygon with only the points that it votes on, and draws it.
    fn vote(&mut self, kind: PolygonKind, id: String, votes: &[Vote<'_>]) {
        let points = votes.iter().map(|(point, _)| (*point).clone()).collect();
        let mut vertices: Vec<_> = votes.iter().map(|(_, at)| *at).collect();
        match kind {
            PolygonKind::Triangle => {
                vertices.resize(3, FAR_AWAY);
                let listed = ListedTriangle { id: id.clone(), vertices: points };
                self.manifest().triangles.insert(id.clone(), listed);
                self.file.triangles.push(PolygonElement { id: Some(id), vertices });
            }
            PolygonKind::Zone => {
                // With four corners it would be made, if the app has no zone of the key that its
                // `id` gives. The last vertex is no vote, as one equal to the first is dropped.
                vertices.resize(votes.len().max(4) + 1, FAR_AWAY);
                let listed = ListedZone { display_name: id.clone(), corners: points };
                self.manifest().zones.insert(id.clone(), listed);
                if self.composer.group.is_none() {
                    self.contents.spare_group = Some(SPARE_GROUP);
                }
                let group = self.composer.group.unwrap_or(SPARE_GROUP).into();
                let shape = PolygonElement { id: Some(id), vertices };
                self.file.groups.entry(group).or_default().zones.push(shape);
            }
        }
    }

    fn finish(mut self) -> Option<Import<'a>> {
        let carried = std::mem::take(&mut self.carried_by_zone);
        if !carried.is_empty() {
            self.vote(PolygonKind::Zone, CARRIER_ZONE.into(), &carried);
        }
        let (triangles, zones) = (!self.file.triangles.is_empty(), !self.file.groups.is_empty());
        let start = self.composer.work.start;
        (triangles || zones).then(|| Import {
            svg: self.file.to_svg(start.location(), start.size()),
            triangles,
            zones,
            contents: self.contents,
        })
    }
}
