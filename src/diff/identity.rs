//! Which polygon of the snapshot each shape is, if any.

use std::collections::BTreeMap;

use super::Scene;
use super::alignment::{align, cost};
use super::matching::Reach;
use super::names::NameIndex;
use crate::base::words::{agree, count, short_list};
use crate::map::PolygonKind;
use crate::map::geometry::centre;
use crate::plan::{Code, Notice};

pub(super) struct Identities {
    /// For each entry, the figure that is it.
    pub keepers: Vec<Option<Claim>>,
    pub newcomers: Vec<Newcomer>,
    /// Figures that are no entry, and cannot be new polygons either.
    pub strays: Vec<Stray>,
}

#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub figure: usize,
    pub by: Evidence,
}

#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Evidence {
    Name,
    /// The entry's name with an editor's mark for a copy.
    CopyName,
    Place,
    AllButOneVertex,
}

pub(super) struct Stray {
    pub figure: usize,
    pub is_copy: bool,
}

pub(super) struct Newcomer {
    pub figure: usize,
    pub kind: PolygonKind,
    pub copy_of: Option<usize>,
}

pub(super) fn identify(
    scene: &Scene<'_>,
    names: &NameIndex<'_>,
    notices: &mut Vec<Notice>,
) -> Identities {
    let mut claims = Claims {
        scene,
        all: Vec::new(),
        entry_is_claimed: vec![false; scene.mesh.faces.len()],
        figure_has_claim: vec![false; scene.figures.len()],
    };
    claims.by_name(names);
    for kind in PolygonKind::ALL {
        let pairs = scene.pair_nearest(
            kind,
            &claims.free_figures(kind),
            &claims.free_entries(kind),
            Reach::InPlace,
        );
        claims.add_all(pairs, Evidence::Place);
    }
    claims.by_minimal_id(names);
    for kind in PolygonKind::ALL {
        let mut unnamed = claims.free_figures(kind);
        unnamed.retain(|&figure| scene.figures[figure].name.is_none());
        claims.add_all(
            scene.pair_all_but_one(kind, &unnamed, &claims.free_entries(kind)),
            Evidence::AllButOneVertex,
        );
    }
    let identities = claims.decide(notices);
    notices.extend(matched_by_geometry(scene, &identities));
    identities
}

struct Claims<'a> {
    scene: &'a Scene<'a>,
    all: Vec<(usize, Claim)>,
    entry_is_claimed: Vec<bool>,
    figure_has_claim: Vec<bool>,
}

impl Claims<'_> {
    fn add(&mut self, figure: usize, entry: usize, by: Evidence) {
        self.all.push((entry, Claim { figure, by }));
        (self.entry_is_claimed[entry], self.figure_has_claim[figure]) = (true, true);
    }

    fn add_all(&mut self, pairs: Vec<(usize, usize)>, by: Evidence) {
        pairs.into_iter().for_each(|(figure, entry)| self.add(figure, entry, by));
    }

    /// The figures that geometry may match: those of the kind's layer, or all if there is no layer.
    fn free_figures(&self, kind: PolygonKind) -> Vec<usize> {
        let is_eligible = |figure: usize| {
            self.scene.figures[figure].layer == Some(kind) || self.scene.layers.is_empty()
        };
        (0..self.figure_has_claim.len())
            .filter(|&figure| !self.figure_has_claim[figure] && is_eligible(figure))
            .collect()
    }

    fn free_entries(&self, kind: PolygonKind) -> Vec<usize> {
        (0..self.entry_is_claimed.len())
            .filter(|&entry| {
                !self.entry_is_claimed[entry] && self.scene.mesh.faces[entry].kind() == kind
            })
            .collect()
    }

    fn by_name(&mut self, names: &NameIndex<'_>) {
        const MAX_ORIGINALS: usize = 64;
        let scene = self.scene;
        // Namesakes are known by the first of them and their number.
        let mut namesakes = BTreeMap::new();
        for (index, figure) in scene.figures.iter().enumerate() {
            let Some(name) = figure.name else { continue };
            // A polygon that strayed into the other layer is still itself.
            let by_corners =
                PolygonKind::ALL.into_iter().find(|kind| kind.corners() == figure.vertices().len());
            let anywhere = PolygonKind::ALL.into_iter().filter(|_| figure.layer.is_none());
            let kinds = || figure.layer.into_iter().chain(by_corners).chain(anywhere.clone());
            match kinds().map(|kind| names.find(kind, name)).find(|entries| !entries.is_empty()) {
                Some(&[entry]) => self.add(index, entry, Evidence::Name),
                Some(entries) => namesakes
                    .entry((entries[0], entries.len()))
                    .or_insert((entries, Vec::new()))
                    .1
                    .push(index),
                None => {
                    let mut originals =
                        kinds().flat_map(|kind| names.originals(kind, name)).take(MAX_ORIGINALS);
                    if let Some(entry) = originals.find(|&entry| scene.is_in_place(index, entry)) {
                        self.add(index, entry, Evidence::CopyName);
                    }
                }
            }
        }
        namesakes.into_values().for_each(|(entries, figures)| self.tell_apart(entries, figures));
    }

    /// Shares the entries of one name among the figures of that name, by position.
    fn tell_apart(&mut self, entries: &[usize], mut figures: Vec<usize>) {
        let scene = self.scene;
        for reach in [Reach::InPlace, Reach::Anywhere] {
            let free: Vec<_> =
                entries.iter().copied().filter(|&entry| !self.entry_is_claimed[entry]).collect();
            self.add_all(
                scene.pair_nearest(scene.mesh.faces[entries[0]].kind(), &figures, &free, reach),
                Evidence::Name,
            );
            figures.retain(|&figure| !self.figure_has_claim[figure]);
        }
        let nearby = scene.by_centre(entries);
        for figure in figures {
            if let Some((_, &entry)) =
                nearby.items(centre(scene.figures[figure].vertices()), f64::INFINITY).next()
            {
                self.add(figure, entry, Evidence::Name);
            }
        }
    }

    /// A zone really called `a` keeps its name, once geometry has had its say.
    fn by_minimal_id(&mut self, names: &NameIndex<'_>) {
        for kind in PolygonKind::ALL {
            let named = |figure: usize| {
                Some((
                    figure,
                    *names.exactly(kind, self.scene.figures[figure].minimal_id?.raw()).first()?,
                ))
            };
            let pairs = self
                .free_figures(kind)
                .into_iter()
                .filter_map(named)
                .filter(|(_, entry)| !self.entry_is_claimed[*entry]);
            self.add_all(pairs.collect(), Evidence::Name);
        }
    }

    /// Of several claims on an entry, the one in place keeps it, else the nearest.
    fn decide(mut self, notices: &mut Vec<Notice>) -> Identities {
        let scene = self.scene;
        let mut identities = Identities {
            keepers: vec![None; scene.mesh.faces.len()],
            newcomers: Vec::new(),
            strays: Vec::new(),
        };
        self.all.sort_by_key(|(entry, _)| *entry);
        for rivals in self.all.chunk_by(|a, b| a.0 == b.0) {
            let (entry, mut keeper) = rivals[0];
            if rivals.len() > 1 {
                let mut ranked: Vec<_> = rivals.iter().map(|(_, claim)| *claim).collect();
                ranked.sort_by_cached_key(|claim| {
                    (rank(scene, *claim, entry), scene.figures[claim.figure].order())
                });
                keeper = ranked[0];
                let (stacked, copies): (Vec<_>, Vec<_>) = ranked[1..]
                    .iter()
                    .map(|claim| claim.figure)
                    .partition(|&copy| lies_on(scene, copy, keeper.figure, entry));
                notices.extend(stacked_copies(scene, entry, stacked.len()));
                copies.into_iter().for_each(|copy| identities.admit(scene, copy, Some(entry)));
            }
            identities.keepers[entry] = Some(keeper);
        }
        let mut unclaimed: Vec<_> =
            (0..scene.figures.len()).filter(|&figure| !self.figure_has_claim[figure]).collect();
        unclaimed.sort_by_cached_key(|&figure| scene.figures[figure].order());
        unclaimed.into_iter().for_each(|figure| identities.admit(scene, figure, None));
        identities
    }
}

impl Identities {
    fn admit(&mut self, scene: &Scene<'_>, figure: usize, copy_of: Option<usize>) {
        match scene.figures[figure]
            .layer
            .filter(|kind| scene.figures[figure].corners(*kind, &scene.mesh).is_ok())
        {
            Some(kind) => self.newcomers.push(Newcomer { figure, kind, copy_of }),
            None => self.strays.push(Stray { figure, is_copy: copy_of.is_some() }),
        }
    }
}

fn rank(scene: &Scene<'_>, Claim { figure, by }: Claim, entry: usize) -> impl Ord + use<> {
    let (shape, ring) = (&scene.figures[figure], &scene.mesh.faces[entry].ring);
    let (is_edited, distance) = match scene.alignment(figure, entry) {
        Some(alignment) => (alignment.edited > 0, alignment.cost),
        // A flawed shape may well be the original, and then its copy must not move the points.
        None if shape.vertices().is_empty() => (true, 0),
        None => (
            true,
            cost(centre(shape.vertices()).distance_squared(centre(ring)) * ring.len() as f64),
        ),
    };
    (is_edited, distance, shape.layer.is_none(), scene.changes_group(figure, entry), by)
}

fn lies_on(scene: &Scene<'_>, copy: usize, keeper: usize, entry: usize) -> bool {
    let [copy, keeper] = [copy, keeper].map(|figure| {
        scene.figures[figure].corners(scene.mesh.faces[entry].kind(), &scene.mesh).ok()
    });
    copy.zip(keeper)
        .and_then(|(copy, keeper)| align(&keeper, &copy, scene.tolerances.threshold))
        .is_some_and(|alignment| alignment.edited == 0)
}

fn stacked_copies(scene: &Scene<'_>, entry: usize, n: usize) -> Option<Notice> {
    let entry = &scene.mesh.faces[entry];
    let message = format!(
        "{} of {} {} on top of it, and {} ignored.",
        count(n, "copy"),
        entry.label(),
        agree(n, "lies", "lie"),
        agree(n, "is", "are")
    );
    (n > 0)
        .then(|| Notice::info(Code::StackedCopy, message).at(centre(&entry.ring)).about(entry.id))
}

fn matched_by_geometry(scene: &Scene<'_>, identities: &Identities) -> Vec<Notice> {
    let ways = [(Evidence::Place, "position"), (Evidence::AllButOneVertex, "all but one corner")];
    let notice = |(evidence, how)| {
        let matched = scene
            .mesh
            .faces
            .iter()
            .zip(&identities.keepers)
            .filter(|(_, keeper)| keeper.is_some_and(|keeper| keeper.by == evidence));
        let labels: Vec<_> = matched.map(|(entry, _)| entry.label()).collect();
        let n = labels.len();
        let message = format!(
            "{} {} recognised by {how}, not by name: {}.",
            count(n, "shape"),
            agree(n, "was", "were"),
            short_list(&labels),
        );
        (n > 0).then(|| Notice::info(Code::MatchedByGeometry, message))
    };
    ways.into_iter().filter_map(notice).collect()
}
