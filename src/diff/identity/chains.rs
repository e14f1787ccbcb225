//! Shapes that lie on one face's place under another's name: were they renamed, or moved?
//!
//! A *link* leads from the face whose name a shape has to the face on whose place it lies. Links
//! form *chains*. Swapped names are a closed chain. Renumbered rooms are a chain whose first place
//! is filled by a new name. A wing that slid by one bay is a chain whose first place is left empty.
//!
//! ```text
//! exported     | A | B | C |        the links are A → B and B → C in both drawings
//! renumbered   | X | A | B |        A's place is filled: three renames
//! slid             | A | B | C |    A's place is empty, and all went one step: moves
//! ```

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use typed_index_collections::TiVec;

use super::by_name::{self, Side};
use super::{Free, Matching, Pair, by_corners, by_place};
use crate::diff::alignment::has_vertex_at;
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::OfShape;
use crate::diff::scene::Scene;
use crate::map::PolygonKind;
use crate::plan::ChoiceKind;

#[derive(Clone, Copy)]
struct Link {
    /// The face whose name the shape has, if it is the nearest shape of that name.
    from: Option<FaceIndex>,
    /// The shape, and the face on whose place it lies.
    to: Pair,
    /// It lies there only roughly, or with only two corners. That counts only if its neighbours
    /// in the chain confirm it.
    is_weak: bool,
}

struct Chain {
    links: Vec<Link>,
    start: Start,
}

/// What lies on the place of a chain's first face.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    /// Nothing.
    Empty,
    /// A shape that is no other face's.
    Filled,
    /// The chain's last shape.
    Closed,
}

/// The shapes that are the face on whose place they lie.
pub(super) fn pairs(matching: &Matching<'_>, seen: &mut Vec<OfShape>) -> Vec<Pair> {
    let scene = matching.scene;
    let is_chosen = |link: &Link| scene.is_chosen_for(ChoiceKind::ByPlace, link.to.face);
    // The reading in which every name holds.
    let mut by_name: TiVec<FaceIndex, _> =
        scene.mesh.faces.keys().map(|face| matching.shape_of(face)).collect();
    let mut named_for = HashMap::default();
    for Pair { shape, face } in by_name::pairs(matching, Side::Inside, f64::INFINITY) {
        by_name[face] = Some(shape);
        named_for.insert(shape, face);
    }
    let reading = NamedShapes { scene, by_name, named_for };

    let mut links = Vec::new();
    for chain in chains(matching.free().flat_map(|free| reading.links(free)).collect()) {
        let confirms = chain.start != Start::Empty && chain.links.len() > 1;
        for link in chain.links {
            let Pair { shape, face } = link.to;
            // Were the name to hold, one face would move as a whole and the other go missing.
            let is_cheaper = link.from.is_some() && reading.by_name[face].is_none();
            if confirms || !link.is_weak || is_cheaper || is_chosen(&link) {
                links.push(link);
            } else if link.from.is_none() && reading.by_name[face].is_some() {
                seen.push(OfShape::StandIn { shape, face });
            }
        }
    }
    let chains = chains(links);
    let has_moved = reading.moved_chains(&chains);
    let (mut renamed, mut moved) = (Vec::new(), Vec::new());
    for (chain, has_moved) in chains.into_iter().zip(has_moved) {
        if has_moved && !chain.links.iter().any(is_chosen) {
            moved.extend(chain.links.iter().map(|link| link.to.face));
        } else {
            renamed.extend(chain.links.iter().map(|link| link.to));
        }
    }
    if !moved.is_empty() {
        seen.push(OfShape::Slid { faces: moved });
    }
    renamed
}

/// Each face has at most one link from it and one to it.
fn chains(mut links: Vec<Link>) -> Vec<Chain> {
    links.sort_unstable_by_key(|link| link.to.face);
    let mut onward: HashMap<_, _> =
        links.iter().filter_map(|link| Some((link.from?, *link))).collect();
    let is_covered = |face| links.binary_search_by_key(&face, |link| link.to.face).is_ok();
    let start = |link: &Link| match link.from {
        None => Start::Filled,
        Some(face) if is_covered(face) => Start::Closed,
        Some(_) => Start::Empty,
    };
    let mut chains = Vec::new();
    // Once the open chains are walked, every link that is left is part of a closed one.
    for wanted in [Start::Filled, Start::Empty, Start::Closed] {
        for first in links.iter().filter(|link| start(link) == wanted) {
            if first.from.is_none_or(|face| onward.remove(&face).is_some()) {
                let links =
                    std::iter::successors(Some(*first), |link| onward.remove(&link.to.face));
                chains.push(Chain { links: links.collect(), start: wanted });
            }
        }
    }
    chains
}

struct NamedShapes<'a> {
    scene: &'a Scene<'a>,
    by_name: TiVec<FaceIndex, Option<ShapeIndex>>,
    /// The inverse, for the shapes that are not in place.
    named_for: HashMap<ShapeIndex, FaceIndex>,
}

impl NamedShapes<'_> {
    fn links(&self, mut free: Free) -> Vec<Link> {
        let scene = self.scene;
        let link =
            |to: Pair, is_weak| Link { from: self.named_for.get(&to.shape).copied(), to, is_weak };
        let exact = by_place::pairs(scene, &free.shapes, &free.faces, scene.exact());
        let mut links: Vec<_> = exact.into_iter().map(|pair| link(pair, false)).collect();
        // People name zones, and so may rename one and edit it at once. Triangles are too much
        // alike for part of one to outweigh a name.
        if free.kind == PolygonKind::Triangle {
            return links;
        }
        drop_linked(&mut free, &links);
        let near = by_place::pairs(scene, &free.shapes, &free.faces, scene.tolerances.threshold);
        links.extend(near.into_iter().map(|pair| link(pair, true)));

        drop_linked(&mut free, &links);
        for overlay in by_corners::overlays(scene, &free) {
            let link = link(overlay.pair, overlay.shared < 3);
            let is_better = |face| self.corners_in_place(face) < overlay.shared;
            if is_better(link.to.face) && link.from.is_none_or(is_better) {
                links.push(link);
            }
        }
        links
    }

    /// The vertices of the shape that has the face's name.
    fn drawn(&self, face: FaceIndex) -> &[Point] {
        self.by_name[face].map_or(&[], |shape| self.scene.shapes[shape].vertices())
    }

    fn corners_in_place(&self, face: FaceIndex) -> usize {
        self.corners_shifted_by(face, kurbo::Vec2::ZERO)
    }

    fn corners_shifted_by(&self, face: FaceIndex, shift: kurbo::Vec2) -> usize {
        let corners = self.scene.mesh.faces[face].ring.iter();
        corners.filter(|corner| has_vertex_at(self.drawn(face), **corner + shift)).count()
    }

    /// For each chain, whether its shapes moved and kept their names.
    fn moved_chains(&self, chains: &[Chain]) -> Vec<bool> {
        let mesh = self.scene.mesh;
        let sources = |chain: usize| chains[chain].links.iter().filter_map(|link| link.from);
        let chain_of: HashMap<_, _> = (0..chains.len())
            .flat_map(|chain| sources(chain).map(move |face| (face, chain)))
            .collect();
        let links = chains.iter().flat_map(|chain| &chain.links);
        let on_place: HashMap<_, _> = links.map(|link| (link.to.face, link.to.shape)).collect();
        let mut has_moved: Vec<_> = chains.iter().map(|chain| self.has_slid(chain)).collect();
        let mut pending: Vec<_> = (0..chains.len()).flat_map(sources).collect();
        while let Some(face) = pending.pop() {
            let Some(&chain) = chain_of.get(&face) else { continue };
            let is_trusted = |other| chain_of.get(&other).is_none_or(|&chain| has_moved[chain]);
            let is_open = !has_moved[chain] && chains[chain].start != Start::Filled;
            let rival = on_place.get(&face).map_or(&[][..], |&it| self.scene.shapes[it].vertices());
            if is_open && self.neighbours_moved_along(face, rival, is_trusted) {
                has_moved[chain] = true;
                // Its faces now speak for their own neighbours.
                for &point in sources(chain).flat_map(|face| &mesh.faces[face].points) {
                    pending.extend(mesh.capped_faces_on(point));
                }
            }
        }
        has_moved
    }

    /// Whether a place is left empty, and each face of the chain, the last one too, went one step.
    fn has_slid(&self, Chain { links, start }: &Chain) -> bool {
        let Some(&Link { from: Some(first), to, .. }) = links.first() else { return false };
        let middle = |face: FaceIndex| self.scene.mesh.faces[face].centre();
        let step = middle(to.face) - middle(first);
        let mut faces = links.iter().map(|link| link.to.face).chain([first]);
        *start == Start::Empty && faces.all(|face| self.corners_shifted_by(face, step) >= 2)
    }

    /// Whether more of the faces on its points went with the face's shape than stayed behind.
    /// `rival` is the shape on the face's place. A neighbour that touches both decides nothing.
    fn neighbours_moved_along(
        &self,
        face: FaceIndex,
        rival: &[Point],
        is_trusted: impl Fn(FaceIndex) -> bool,
    ) -> bool {
        let (mesh, drawn) = (self.scene.mesh, self.drawn(face));
        let (mut along, mut behind) = (0, 0);
        for &point in &mesh.faces[face].points {
            let was = mesh.positions[point];
            let neighbours = mesh.capped_faces_on(point);
            for other in neighbours.filter(|&other| other != face && is_trusted(other)) {
                let others = self.drawn(other);
                if has_vertex_at(others, was) {
                    behind += usize::from(!has_vertex_at(drawn, was));
                } else {
                    let touches = |ring| others.iter().any(|vertex| has_vertex_at(ring, *vertex));
                    along += usize::from(touches(drawn) && !touches(rival));
                }
            }
        }
        along > behind
    }
}

fn drop_linked(free: &mut Free, links: &[Link]) {
    let (shapes, faces): (HashSet<_>, HashSet<_>) =
        links.iter().map(|link| (link.to.shape, link.to.face)).unzip();
    free.shapes.retain(|shape| !shapes.contains(shape));
    free.faces.retain(|face| !faces.contains(face));
}
