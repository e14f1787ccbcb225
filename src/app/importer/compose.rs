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
//! A *vote* is a vertex drawn away from where the manifest lists its point. One vote moves
//! the point. Two that disagree split it, so a rewiring comes with a second vote, the *decoy*.
//! Votes of no real polygon ride on *carriers*: shapes that the importer compares but never makes.

use foldhash::HashSet;
use kurbo::Point;

use super::decoy::Hosts;
use super::file::{ImportFile, PolygonElement};
use super::manifest::{ListedPoint, ListedTriangle, ListedZone, Manifest};
use super::work::{Rewiring, Work};
use super::{CARRIER_ZONE, MERGE_DISTANCE, is_readable_group, is_writable, twins, zone_key};
use crate::map::geometry::MAX_COORDINATE;
use crate::map::{Map, PointId, PolygonId, PolygonKind, Table};
use crate::svg::Artwork;

/// How the `id` of a carrier triangle starts. It passes for a UUID, so the importer gives it to no
/// triangle as a name, and yet it is part of none.
const CARRIER_TRIANGLE: &str = "tri---------";
/// The group that is made for the carrier zone in a location that has none.
const SPARE_GROUP: &str = "tapdiff-zones";

/// Where the manifest lists every point. It is beyond any map, so at any scale each vertex
/// is a vote, none lies in the listed pixel, and no shape is taken for another by its place.
const FAR_AWAY: Point = Point::new(-2.0 * MAX_COORDINATE, -2.0 * MAX_COORDINATE);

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

impl Contents<'_> {
    pub fn is_idle(&self) -> bool {
        let rewired = self.rewired_zones + self.rewired_triangles;
        self.moves + rewired + self.new_zones + self.new_points + self.drawn_triangles.len() == 0
    }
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
    let needs_zones_pass = || !early.is_empty() || !late.is_empty() || has_twins(work.goal);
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

fn has_twins(map: &Map) -> bool {
    twins(map.points().map(|(_, point)| point.position)).next().is_some()
}

/// What the files have in common.
struct Composer<'a> {
    work: &'a Work<'a>,
    artwork: Option<&'a Artwork>,
    /// A group that the app has or gets anyway. The zones pass reads no shape outside a group.
    group: Option<&'a str>,
    hosts: Hosts<'a>,
}

impl<'a> Composer<'a> {
    fn new(work: &'a Work<'a>, artwork: Option<&'a Artwork>) -> Self {
        let old_groups = work.start.listed_polygons().filter_map(|(_, zone)| zone.group());
        let mut groups = old_groups.chain(work.new_zones.iter().map(|zone| zone.group));
        let group = groups.find(|group| is_readable_group(group));
        Self { work, artwork, group, hosts: Hosts::new(work.start, work.goal) }
    }

    /// An `id` under which the importer finds no zone, and takes no other shape for the carrier.
    fn carrier_zone(&self) -> String {
        let old = self.work.start.listed_of_kind(PolygonKind::Zone).map(|(id, _)| id.key());
        let new = self.work.new_zones.iter().map(|zone| zone.imported_as.as_str());
        let taken: HashSet<_> = old.chain(new).map(zone_key).collect();
        let (mut id, mut number) = (CARRIER_ZONE.to_owned(), 1);
        while taken.contains(&id) {
            number += 1;
            id = format!("{CARRIER_ZONE}-{number}");
        }
        id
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
            self.list_point(point);
        }
        self.carry(pass, moves);
        self.contents.moves = moves.len();
    }

    /// The rewirings of one polygon come in a row.
    fn rewire(&mut self, kind: PolygonKind, rewirings: &[&Rewiring<'a>]) {
        let mut targets: Table<&PointId, Vec<Point>> = Table::default();
        for corners in rewirings.chunk_by(|a, b| a.polygon == b.polygon) {
            let id = self.id_in_app(corners[0].polygon);
            if !is_writable(&id) {
                continue;
            }
            let votes: Vec<_> = corners.iter().map(|corner| (corner.from, corner.to)).collect();
            for (point, to) in &votes {
                targets.entry(point).or_default().push(*to);
            }
            self.vote(kind, id, &votes);
            match kind {
                PolygonKind::Zone => self.contents.rewired_zones += 1,
                PolygonKind::Triangle => self.contents.rewired_triangles += 1,
            }
        }
        let mut decoys = Vec::new();
        for (point, targets) in targets {
            if targets.iter().all(|to| to.distance(targets[0]) < MERGE_DISTANCE) {
                // Without a decoy the point would move. Votes count only on a listed point.
                let Some(host) = self.composer.hosts.find(point, &targets) else { continue };
                decoys.push((point, host));
            }
            self.list_point(point);
        }
        self.carry(kind, &decoys);
    }

    /// A triangle's UUID is surer than its name, which another may have too.
    fn id_in_app(&self, polygon: &PolygonId) -> String {
        let start = self.composer.work.start;
        match start.listed_polygon(polygon).and_then(|triangle| triangle.uuid()) {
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

    /// A flat triangle is skipped, but only after its points are made.
    fn make_points(&mut self) {
        let places = &self.composer.work.new_mesh_points;
        for at in places {
            self.file.triangles.push(PolygonElement { id: None, vertices: vec![*at; 3] });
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
        self.vote(PolygonKind::Triangle, CARRIER_TRIANGLE.into(), &[]);
    }

    fn manifest(&mut self) -> &mut Manifest {
        self.file.manifest.get_or_insert_with(|| Manifest::new(self.composer.work.start))
    }

    fn list_point(&mut self, point: &PointId) {
        let position = [FAR_AWAY.x as f32, FAR_AWAY.y as f32];
        let listed = ListedPoint { position, roles: Vec::new() };
        self.manifest().map_points.insert(point.clone(), listed);
    }

    fn carry(&mut self, pass: PolygonKind, votes: &[Vote<'a>]) {
        match pass {
            // One zone carries them all, as each costs a line in the app's alert.
            PolygonKind::Zone => self.carried_by_zone.extend(votes),
            PolygonKind::Triangle => {
                for votes in votes.chunks(3) {
                    let id = format!("{CARRIER_TRIANGLE}{}", self.file.triangles.len());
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
            self.vote(PolygonKind::Zone, self.composer.carrier_zone(), &carried);
        }
        let (triangles, zones) = (!self.file.triangles.is_empty(), !self.file.groups.is_empty());
        (triangles || zones).then(|| Import {
            svg: self.file.to_svg(self.composer.work.start.size()),
            triangles,
            zones,
            contents: self.contents,
        })
    }
}
