//! Finds room for each number and name. As on a web map, one that has none in the overview
//! appears once the reader zooms in far enough, and never changes its side.

use std::f64::consts::{FRAC_PI_4, SQRT_2};
use std::ops::Range;

use kurbo::{Point, Rect, Size, Vec2};
use rstar::primitives::Rectangle;
use rstar::{RTree, RTreeObject};

use super::marks::{Look, Mark, Tag, ZoneName};
use super::viewport::Viewport;
use crate::map::geometry::bounds;
use crate::map::spatial::envelope;

/// Sizes in CSS pixels, as `map.css` has them.
const SYMBOL: Size = Size::new(16.0, 16.0);
const NUMBER_HEIGHT: f64 = 19.0;
const NAME_HEIGHT: f64 = 15.0;
const DIGIT_WIDTH: f64 = 8.0;
const LETTER_WIDTH: f64 = 6.5;

/// Zoom levels are a factor of √2 apart, and 0 is the whole floor on paper. The first is about the
/// whole floor on a phone.
const LEVELS: Range<i32> = -3..16;
const PAPER_INDEX: usize = LEVELS.start.unsigned_abs() as usize;

/// What is taken at each zoom level.
#[derive(Clone)]
pub(super) struct Room {
    levels: Vec<ZoomLevel>,
}

#[derive(Clone)]
struct ZoomLevel {
    /// CSS pixels to a map pixel.
    zoom: f64,
    /// In CSS pixels.
    taken: RTree<Rectangle<[f64; 2]>>,
}

impl Room {
    /// With only the symbols of these marks in it, which never give way.
    pub fn around_symbols<'a>(viewport: &Viewport, marks: impl Iterator<Item = &'a Mark>) -> Self {
        let places: Vec<_> = marks.flat_map(Mark::places).collect();
        let level = |level| {
            let zoom = viewport.zoom_on_paper() * SQRT_2.powi(level);
            let symbols = places.iter().map(|at| area(*at, zoom, Vec2::ZERO, SYMBOL));
            ZoomLevel { zoom, taken: RTree::bulk_load(symbols.collect()) }
        };
        Self { levels: LEVELS.map(level).collect() }
    }

    pub fn label_marks(&mut self, marks: &mut [Mark]) {
        for mark in marks {
            let symbol_width = if mark.look == Look::Symbol { 0.0 } else { SYMBOL.width };
            let width = DIGIT_WIDTH * mark.label.len() as f64 + 10.0 + symbol_width;
            let size = Size::new(width.max(NUMBER_HEIGHT), NUMBER_HEIGHT);
            let reach = (size + SYMBOL).to_vec2() / 2.0 + Vec2::splat(1.0);
            let first = mark.heading().unwrap_or(-FRAC_PI_4);
            let offsets = [0.0, -1.0, 1.0, -2.0, 2.0, -3.0, 3.0, 4.0].map(|eighths| {
                let side = Vec2::from_angle(first + eighths * FRAC_PI_4).round();
                Vec2::new(side.x * reach.x, side.y * reach.y)
            });
            let mut offsets = offsets.to_vec();
            // A shape's label lies on it, unless it would hide it.
            let shape = bounds(&mark.rings.concat()).size() * self.levels[PAPER_INDEX].zoom;
            if mark.look == Look::Shape && shape.max_side() > 1.5 * size.width {
                offsets.insert(0, Vec2::ZERO);
            }
            mark.tag = self.take(mark.at, size, &offsets, 0.0);
        }
    }

    pub fn label_names(&mut self, names: &mut [ZoneName]) {
        for name in names {
            let size = Size::new(LETTER_WIDTH * name.text.chars().count() as f64, NAME_HEIGHT);
            let offsets = [0.0, 19.0, -19.0, 36.0, -36.0].map(|down| Vec2::new(0.0, down));
            // A name that is much wider than its zone would seem to be the neighbour's.
            let min_zoom = size.width / name.width.max(1.0) / 1.5;
            name.tag = self.take(name.at, size, &offsets, min_zoom);
        }
    }

    /// Takes the first offset that is free on paper, or else the one that is free soonest.
    fn take(&mut self, at: Point, size: Size, offsets: &[Vec2], min_zoom: f64) -> Tag {
        let first_free_level = |offset: Vec2| {
            let is_taken = |ZoomLevel { zoom, taken }: &ZoomLevel| {
                let wanted = area(at, *zoom, offset, size).envelope();
                *zoom < min_zoom || taken.locate_in_envelope_intersecting(wanted).next().is_some()
            };
            self.levels.iter().rposition(is_taken).map_or(0, |level| level + 1)
        };
        let (mut first, mut offset) = (usize::MAX, Vec2::ZERO);
        for &candidate in offsets {
            let level = first_free_level(candidate);
            if level < first {
                (first, offset) = (level, candidate);
            }
            if first <= PAPER_INDEX {
                break;
            }
        }
        for ZoomLevel { zoom, taken } in self.levels.iter_mut().skip(first) {
            taken.insert(area(at, *zoom, offset, size));
        }
        let last_crowded = first.checked_sub(1).and_then(|below| self.levels.get(below));
        Tag {
            offset: [offset.x, offset.y],
            is_crowded_on_paper: first > PAPER_INDEX,
            min_zoom: last_crowded.map_or(0.0, |level| level.zoom * SQRT_2),
        }
    }
}

fn area(at: Point, zoom: f64, offset: Vec2, size: Size) -> Rectangle<[f64; 2]> {
    let middle = (at.to_vec2() * zoom + offset).to_point();
    Rectangle::from_aabb(envelope(Rect::from_center_size(middle, size)))
}
