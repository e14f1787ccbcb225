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
//! swapped      | B | A | C |        A → B → A is closed, and C stayed behind: two renames
//! ```

use foldhash::HashMap;
use kurbo::{Point, Vec2};
use typed_index_collections::TiVec;

use super::by_name::{self, Side};
use super::{Free, Matching, Pair, by_corners, by_place};
use crate::diff::alignment::has_vertex_at;
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::OfShape;
use crate::diff::scene::Scene;
use crate::diff::tolerances::{NO_CHANCE, SAME_PLACE};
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

impl Link {
    fn is_chosen(&self, scene: &Scene<'_>) -> bool {
        scene.is_chosen_for(ChoiceKind::ByPlace, self.to.face)
    }

    /// How a chain starts if this is its first link. `all` are in the order of their places.
    fn start_among(&self, all: &[Self]) -> Start {
        match self.from {
            None => Start::Filled,
            Some(face) if all.binary_search_by_key(&face, |it| it.to.face).is_ok() => Start::Closed,
            Some(_) => Start::Empty,
        }
    }
}

struct Chain {
    links: Vec<Link>,
    start: Start,
}

impl Chain {
    /// The faces whose names its shapes have.
    fn sources(&self) -> impl Iterator<Item = FaceIndex> {
        self.links.iter().filter_map(|link| link.from)
    }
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
    let named = NamedShapes::of(matching);
    let mut links = Vec::new();
    for free in matching.free() {
        links.extend(named.links(free));
    }
    let chains = chains(named.confirmed(links, seen));
    let has_moved = named.moved_chains(&chains);
    let (mut renamed, mut moved) = (Vec::new(), Vec::new());
    for (chain, has_moved) in chains.into_iter().zip(has_moved) {
        if has_moved && !chain.links.iter().any(|link| link.is_chosen(scene)) {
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
    let mut chains = Vec::new();
    // Once the open chains are walked, every link that is left is part of a closed one.
    for start in [Start::Filled, Start::Empty, Start::Closed] {
        for first in links.iter().filter(|link| link.start_among(&links) == start) {
            let is_walked = first.from.is_some_and(|face| onward.remove(&face).is_none());
            if !is_walked {
                let links = std::iter::successors(Some(*first), |it| onward.remove(&it.to.face));
                chains.push(Chain { links: links.collect(), start });
            }
        }
    }
    chains
}

/// The reading in which every name holds.
struct NamedShapes<'a> {
    scene: &'a Scene<'a>,
    by_name: TiVec<FaceIndex, Option<ShapeIndex>>,
    /// The inverse, for the shapes that are not in place.
    named_for: HashMap<ShapeIndex, FaceIndex>,
}

impl<'a> NamedShapes<'a> {
    fn of(matching: &Matching<'a>) -> Self {
        let scene = matching.scene;
        let mut by_name: TiVec<FaceIndex, _> =
            scene.mesh.faces.keys().map(|face| matching.shape_of(face)).collect();
        let mut named_for = HashMap::default();
        for Pair { shape, face } in by_name::pairs(matching, Side::Inside, f64::INFINITY) {
            by_name[face] = Some(shape);
            named_for.insert(shape, face);
        }
        Self { scene, by_name, named_for }
    }

    fn links(&self, mut free: Free) -> Vec<Link> {
        let scene = self.scene;
        let exact = by_place::pairs(scene, &free.shapes, &free.faces, scene.exact());
        let mut links: Vec<_> = exact.iter().map(|&pair| self.link(pair)).collect();
        // People name zones, and so may rename one and edit it at once. Triangles are too much
        // alike for part of one to outweigh a name.
        if free.kind == PolygonKind::Triangle {
            return links;
        }
        free.remove(exact.into_iter());
        let near = by_place::pairs(scene, &free.shapes, &free.faces, scene.tolerances.threshold);
        links.extend(near.iter().map(|&pair| Link { is_weak: true, ..self.link(pair) }));

        free.remove(near.into_iter());
        for overlay in by_corners::overlays(scene, &free) {
            let link = Link { is_weak: overlay.shared < SAME_PLACE, ..self.link(overlay.pair) };
            let is_better = |face| self.corners_shifted_by(face, Vec2::ZERO) < overlay.shared;
            if is_better(link.to.face) && link.from.is_none_or(is_better) {
                links.push(link);
            }
        }
        links
    }

    fn link(&self, to: Pair) -> Link {
        Link { from: self.named_for.get(&to.shape).copied(), to, is_weak: false }
    }

    /// The links less the weak ones that nothing speaks for.
    fn confirmed(&self, links: Vec<Link>, seen: &mut Vec<OfShape>) -> Vec<Link> {
        let mut confirmed = Vec::new();
        for chain in chains(links) {
            let confirms = chain.start != Start::Empty && chain.links.len() > 1;
            for link in chain.links {
                let Pair { shape, face } = link.to;
                // Were the name to hold, one face would move as a whole and the other go missing.
                let is_cheaper = link.from.is_some() && self.by_name[face].is_none();
                if confirms || !link.is_weak || is_cheaper || link.is_chosen(self.scene) {
                    confirmed.push(link);
                } else if link.from.is_none() && self.by_name[face].is_some() {
                    seen.push(OfShape::StandIn { shape, face });
                }
            }
        }
        confirmed
    }

    /// The vertices of the shape that has the face's name.
    fn drawn(&self, face: FaceIndex) -> &[Point] {
        self.by_name[face].map_or(&[], |shape| self.scene.shapes[shape].vertices())
    }

    /// How many corners of the face its shape has, this far from where they were.
    fn corners_shifted_by(&self, face: FaceIndex, shift: Vec2) -> usize {
        let corners = self.scene.mesh.faces[face].ring.iter();
        corners.filter(|corner| has_vertex_at(self.drawn(face), **corner + shift)).count()
    }

    /// For each chain, whether its shapes moved and kept their names.
    fn moved_chains(&self, chains: &[Chain]) -> Vec<bool> {
        let mesh = self.scene.mesh;
        let (mut chain_of, mut on_place) = (HashMap::default(), HashMap::default());
        for (index, chain) in chains.iter().enumerate() {
            chain_of.extend(chain.sources().map(|face| (face, index)));
            on_place.extend(chain.links.iter().map(|link| (link.to.face, link.to.shape)));
        }
        let mut has_moved: Vec<_> = chains.iter().map(|chain| self.has_slid(chain)).collect();
        let mut pending: Vec<_> = chains.iter().flat_map(Chain::sources).collect();
        while let Some(face) = pending.pop() {
            let Some(&index) = chain_of.get(&face) else { continue };
            if has_moved[index] || chains[index].start == Start::Filled {
                continue;
            }
            // A neighbour whose own name is in doubt has no say.
            let is_trusted = |other| chain_of.get(&other).is_none_or(|&chain| has_moved[chain]);
            let rival = on_place.get(&face).map_or(&[][..], |&it| self.scene.shapes[it].vertices());
            if self.neighbours_moved_along(face, rival, is_trusted) {
                has_moved[index] = true;
                // Its faces now speak for their own neighbours.
                for &point in chains[index].sources().flat_map(|face| &mesh.faces[face].points) {
                    pending.extend(mesh.capped_faces_on(point));
                }
            }
        }
        has_moved
    }

    /// Whether a place is left empty, and each face of the chain, the last one too, went one step.
    fn has_slid(&self, Chain { links, start }: &Chain) -> bool {
        let Some(&Link { from: Some(first), to, .. }) = links.first() else { return false };
        let mesh = self.scene.mesh;
        let step = mesh.faces[to.face].centre() - mesh.faces[first].centre();
        let mut faces = links.iter().map(|link| link.to.face).chain([first]);
        *start == Start::Empty && faces.all(|face| self.corners_shifted_by(face, step) >= NO_CHANCE)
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

#[cfg(test)]
mod tests {
    use crate::diff::example::{Example, bay};

    fn row() -> Example {
        Example::default().with("A", bay(0)).with("B", bay(1)).with("C", bay(2))
    }

    #[test]
    fn a_chain_whose_first_place_is_filled_is_renames() {
        let renumbered = row().erase("C").draw("X", bay(0)).draw("A", bay(1)).draw("B", bay(2));
        assert_eq!(renumbered.edits(), ["rename A to X", "rename B to A", "rename C to B"]);
    }

    #[test]
    fn a_chain_that_went_one_step_from_an_empty_place_is_moves() {
        let edits = row().draw("A", bay(1)).draw("B", bay(2)).draw("C", bay(3)).edits();
        assert_eq!(edits.len(), 8);
        assert!(edits.iter().all(|edit| edit.starts_with("move")), "{edits:?}");
    }

    #[test]
    fn a_closed_chain_whose_neighbour_stayed_behind_is_renames() {
        let swapped = row().draw("B", bay(0)).draw("A", bay(1));
        assert_eq!(swapped.edits(), ["rename A to B", "rename B to A"]);
    }
}
