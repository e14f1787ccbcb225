//! The numbers that the rules go by, each with its reason. The user sets two more, the threshold
//! and the snap distance, and `map::geometry` has those that the whole crate shares.

use std::ops::RangeInclusive;

use crate::map::geometry::{JITTER, ROUNDING};

// Points and corners.

/// A hand misses a point by up to this share of the snap distance.
pub(super) const BY_HAND: f64 = 0.25;
/// Two positions that were each rounded by an editor may be this far apart, and still be one.
pub(super) const TWICE_ROUNDED: f64 = 2.0 * (JITTER + ROUNDING);

// Identity.

/// A legend's swatch has a room's name, but is far smaller. So a shape outside the layers must
/// have this share of its face's perimeter.
pub(super) const SAME_SCALE: RangeInclusive<f64> = 0.5..=2.0;
/// Each copy of a copy adds a mark to the name, and nobody goes on for longer.
pub(super) const MAX_COPY_MARKS: usize = 4;

// Decoration.

/// A door or a desk has less than this share of its room's area.
pub(super) const DETAIL_AREA: f64 = 0.1;
/// What has more than this share of a room's area may be the room, drawn again badly.
pub(super) const ORNAMENT_AREA: f64 = 0.5;
/// A door swings out of its room by up to this share of the room's size. A small shape is on the
/// room's edge if its centre is outside by up to this share of its own.
pub(super) const OVERHANG: f64 = 0.25;
/// No letter takes up this share of the box around a word, whereas a polygon with holes does.
pub(super) const LETTER_AREA: f64 = 0.5;
/// A quadrilateral with a collinear vertex has this many vertices, and most letters have more.
pub(super) const MAX_PLAIN_VERTICES: usize = 5;
/// No room has more decoration than this, so a group with more shapes is not one room.
pub(super) const MAX_WRAPPED: usize = 1000;

// The frame.

/// An image is the floor plan if its proportions are the map's to within this share.
pub(super) const SAME_PROPORTIONS: f64 = 0.01;
/// Illustrator writes an image's scale with two decimals, so that of a large one is off by up to
/// this share.
pub(super) const ROUNDED_SCALE: f64 = 0.05;
/// A notice gives a scale with three decimals, in which a smaller difference does not show.
pub(super) const SHOWN_SCALE: f64 = 5e-4;

// Caps. A full search takes quadratic time in a pile or a fan, so it stops here, and may then have
// missed something. Each is applied by `Mesh::capped` or `Mesh::note_cap`, so that the plan tells.

/// Things on one spot.
pub(super) const MAX_ON_A_SPOT: usize = 16;
/// Faces on one point.
pub(super) const MAX_FACES_ON_A_POINT: usize = 16;
/// Things that a search by position weighs, the nearest first.
pub(super) const MAX_CANDIDATES: usize = 16;
/// Slides, turns and mirrorings of the mesh that a face with no neighbours may have gone along with.
pub(super) const MAX_MOTIONS: usize = 16;
/// Chosen moves that may have carried one vertex along. The audit tries every combination.
pub(super) const MAX_CARRIERS: usize = 2;

// Samples. They stand for the whole, so the plan has nothing to tell.

/// Votes that may be their cluster's position: those nearest the mean. All are at the same place.
pub(super) const MEDOID_SAMPLE: usize = 64;
/// Shapes, spread evenly, that each suggest a frame. One that most shapes share is among them.
pub(super) const GUESSING_SAMPLE: usize = 64;
/// Shapes, spread evenly, that pick the best of those frames. All shapes then judge that one.
pub(super) const JUDGING_SAMPLE: usize = 512;
