//! Finds room for each number and name. As on a web map, one that has none in the overview
//! appears once the reader zooms in far enough, and never changes its side.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use kurbo::{Point, Rect, Size, Vec2};
use rstar::RTree;
use rstar::primitives::Rectangle;

use super::frame::Frame;
use super::marks::{Mark, Tag, ZoneName};
use crate::map::spatial::envelope;

/// Sizes in CSS pixels, as `map.css` has them.
const SYMBOL: Size = Size::new(16.0, 16.0);
const NUMBER_HEIGHT: f64 = 19.0;
const NAME_HEIGHT: f64 = 15.0;
const DIGIT_WIDTH: f64 = 8.0;
const LETTER_WIDTH: f64 = 6.5;

/// Zoom levels are a factor of √2 apart, so the last is 180 times the first.
const LEVELS: i32 = 16;

pub(super) fn place(frame: &Frame, marks: &mut [Mark], names: &mut [ZoneName]) {
    let mut room = Room::beside_symbols(frame, marks);
    for mark in marks {
        let width = DIGIT_WIDTH * mark.label.len() as f64
            + 10.0
            + if mark.is_ringed { SYMBOL.width } else { 0.0 };
        let size = Size::new(width.max(NUMBER_HEIGHT), NUMBER_HEIGHT);
        let first = mark.heading().unwrap_or(-FRAC_PI_4);
        let reach = Vec2::new(size.width + SYMBOL.width, size.height + SYMBOL.height) / 2.0
            + Vec2::new(1.0, 1.0);
        let offsets = [0.0, -1.0, 1.0, -2.0, 2.0, -3.0, 3.0, 4.0].map(|eighths| {
            let side = Vec2::from_angle(first + eighths * FRAC_PI_4).round();
            Vec2::new(side.x * reach.x, side.y * reach.y)
        });
        mark.tag = room.take(mark.at, size, &offsets, 0.0);
    }
    for name in names {
        let size = Size::new(LETTER_WIDTH * name.text.chars().count() as f64, NAME_HEIGHT);
        let offsets = [0.0, 17.0, -17.0, 36.0].map(|down| Vec2::new(0.0, down));
        // A name that is much wider than its zone would seem to be the neighbour's.
        name.tag = room.take(name.at, size, &offsets, size.width / name.width.max(1.0) / 1.5);
    }
}

/// What is taken at each zoom, in CSS pixels.
struct Room(Vec<(f64, RTree<Rectangle<[f64; 2]>>)>);

impl Room {
    fn beside_symbols(frame: &Frame, marks: &[Mark]) -> Self {
        let level = |level| {
            let zoom = frame.zoom_on_paper() * SQRT_2.powi(level);
            let symbols =
                marks.iter().flat_map(Mark::places).map(|at| area(at, zoom, Vec2::ZERO, SYMBOL));
            (
                zoom,
                RTree::bulk_load(
                    symbols.map(|symbol| Rectangle::from_aabb(envelope(symbol))).collect(),
                ),
            )
        };
        Self((0..LEVELS).map(level).collect())
    }

    /// Takes the offset that is free from the lowest zoom upward.
    fn take(&mut self, at: Point, size: Size, offsets: &[Vec2], least_zoom: f64) -> Tag {
        let first_free = |offset: Vec2| {
            let is_taken = |(zoom, taken): &(f64, RTree<_>)| {
                *zoom < least_zoom
                    || taken
                        .locate_in_envelope_intersecting(envelope(area(at, *zoom, offset, size)))
                        .next()
                        .is_some()
            };
            self.0.iter().rposition(is_taken).map_or(0, |level| level + 1)
        };
        let (level, offset) = offsets
            .iter()
            .map(|&offset| (first_free(offset), offset))
            .min_by_key(|(level, _)| *level)
            .unwrap_or_default();
        for (zoom, taken) in &mut self.0[level..] {
            taken.insert(Rectangle::from_aabb(envelope(area(at, *zoom, offset, size))));
        }
        let below = level.checked_sub(1).and_then(|below| self.0.get(below));
        Tag {
            offset: [offset.x, offset.y],
            least_zoom: below.map_or(0.0, |(zoom, _)| zoom * SQRT_2),
        }
    }
}

fn area(at: Point, zoom: f64, offset: Vec2, size: Size) -> Rect {
    Rect::from_center_size((at.to_vec2() * zoom + offset).to_point(), size)
}
