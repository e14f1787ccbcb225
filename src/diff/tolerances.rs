//! The numbers that the rules go by, each with its reason. The user sets two more, the threshold
//! and the snap distance, and `map::geometry` has those that the whole crate shares.

use std::ops::RangeInclusive;

use crate::map::geometry::{JITTER, ROUNDING};

// Points and corners.

/// A hand misses a point by up to this share of the snap distance.
pub(super) const BY_HAND: f64 = 0.25;
/// Two positions that were each rounded by an editor may be this far apart, and still be one.
pub(super) const TWICE_ROUNDED: f64 = 2.0 * (JITTER + ROUNDING);
/// How far a straight edge may bow: a vertex can be rounded one way, and the edge's ends the other.
pub(super) const MAX_BOW: f64 = 2.0 * JITTER;
/// A longer threshold or snap distance means the same on any map, and its square could overflow.
pub(super) const MAX_DISTANCE: f64 = 1e12;

// Ties. Distances are compared in whole steps, so that float noise cannot break a tie.

/// Far finer than any editor writes, and far coarser than the noise of a transform.
pub(super) const STEPS_PER_PIXEL: f64 = 1e3;
/// The square of a hundredth of a pixel, to which new positions are rounded.
pub(super) const STEPS_PER_SQUARE_PIXEL: f64 = 1e4;

// Identity.

/// One corner in common may be chance. This many are evidence.
pub(super) const NO_CHANCE: usize = 2;
/// This many corners in common fix a place, as a polygon's neighbour has only two of them.
pub(super) const SAME_PLACE: usize = 3;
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
/// Fewer subpaths than this are more often a shape and its hole than a word.
pub(super) const MIN_GLYPHS: usize = 3;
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
/// The floor plan is good evidence, so the shapes must leave this many times as much in place.
pub(super) const OUTWEIGHS_BACKGROUND: usize = 2;
/// A frame is in doubt unless it leaves more than this many times as many points as the next best.
pub(super) const OUTWEIGHS_RIVAL: usize = 3;
/// No editor scales a canvas further. Such a guess comes from a shape with no size.
pub(super) const POSSIBLE_SCALES: RangeInclusive<f64> = 1e-6..=1e6;
/// To drag one of fewer faces is much like shifting the whole drawing, so the audit lets it pass.
pub(super) const MIN_FACES_TO_DOUBT_A_FRAME: usize = 3;
/// Ordinary edits leave at least this share in place. A wrong frame or another floor does not.
pub(super) const LEFT_BY_EDITS: f64 = 0.25;
/// A notice gives a scale with three decimals, in which a smaller difference does not show.
pub(super) const SHOWN_SCALE: f64 = 5e-4;

// Caps. A full search takes quadratic time in a pile or a fan, so it stops here, and may then have
// missed something. Each is applied by `Mesh::capped` or `Mesh::note_cap`, so that the plan tells.

/// Things on one spot.
pub(super) const MAX_ON_A_SPOT: usize = 16;
/// Faces on one point, or their votes.
pub(super) const MAX_FACES_ON_A_POINT: usize = 16;
/// Things that a search by position weighs, the nearest first.
pub(super) const MAX_CANDIDATES: usize = 16;
/// Slides, turns and mirrorings of the mesh that a free-standing face may have gone along with.
pub(super) const MAX_MOTIONS: usize = 16;
/// Chosen moves that may have carried one vertex along. The audit tries every combination.
pub(super) const MAX_CARRIERS: usize = 2;

// Samples. They stand for the whole, so the plan has nothing to tell.

/// Vertices of a long outline that may be its corners: those that shape it most.
pub(super) const OUTLINE_SAMPLE: usize = 64;
/// Votes that may be their cluster's position: those nearest the mean. All are at the same place.
pub(super) const MEDOID_SAMPLE: usize = 64;
/// Shapes, spread evenly, that each suggest a frame. One that most shapes share is among them.
pub(super) const GUESSING_SAMPLE: usize = 64;
/// A shape's edges suggest several frames, so only one in this many of those shapes is asked.
pub(super) const EDGE_SAMPLE_STEP: usize = 4;
/// Shapes, spread evenly, that pick the best of those frames. All shapes then judge that one.
pub(super) const JUDGING_SAMPLE: usize = 512;
