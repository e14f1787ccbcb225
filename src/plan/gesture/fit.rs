//! The transform of one kind that fits some drags best, by least squares.

use kurbo::{Affine, Point, Vec2};

use super::GestureKind;
use crate::map::geometry::JITTER;

/// The sums that every fit is made from. `p` is an old position and `q` a new one, each less the
/// mean of its side.
pub(super) struct Moments {
    from: Vec2,
    to: Vec2,
    count: f64,
    /// Σ px², Σ py².
    spread: Vec2,
    /// Σ px·qx, Σ py·qy.
    along: Vec2,
    /// Σ px·qy, Σ py·qx.
    across: Vec2,
}

impl Moments {
    pub fn of(drags: impl ExactSizeIterator<Item = (Point, Point)> + Clone) -> Self {
        let count = drags.len().max(1) as f64;
        let from = drags.clone().map(|(from, _)| from.to_vec2()).sum::<Vec2>() / count;
        let to = drags.clone().map(|(_, to)| to.to_vec2()).sum::<Vec2>() / count;
        let [mut spread, mut along, mut across] = [Vec2::ZERO; 3];
        for (p, q) in drags {
            let (p, q) = (p - from, q - to);
            spread += Vec2::new(p.x * p.x, p.y * p.y);
            along += Vec2::new(p.x * q.x, p.y * q.y);
            across += Vec2::new(p.x * q.y, p.y * q.x);
        }
        Self { from, to, count, spread, along, across }
    }

    pub fn fit(&self, kind: GestureKind) -> Affine {
        let Self { spread, along, across, .. } = *self;
        // Old positions that differ by no more than rounding say nothing about a factor.
        let factor = |sum: f64, spread: f64, otherwise: f64| {
            if spread > self.count * JITTER * JITTER { sum / spread } else { otherwise }
        };
        let total = spread.x + spread.y;
        let [a, b, c, d] = match kind {
            GestureKind::Drag | GestureKind::Other => [1.0, 0.0, 0.0, 1.0],
            GestureKind::Scale => {
                let scale = factor(along.x + along.y, total, 1.0).abs();
                [scale, 0.0, 0.0, scale]
            }
            GestureKind::Turn => {
                let cos = factor(along.x + along.y, total, 1.0);
                let sin = factor(across.x - across.y, total, 0.0);
                [cos, sin, -sin, cos]
            }
            GestureKind::Mirror => {
                let cos = factor(along.x - along.y, total, 1.0);
                let sin = factor(across.x + across.y, total, 0.0);
                [cos, sin, sin, -cos]
            }
            GestureKind::Stretch => [
                factor(along.x, spread.x, 1.0).abs(),
                0.0,
                0.0,
                factor(along.y, spread.y, 1.0).abs(),
            ],
        };
        let linear = Affine::new([a, b, c, d, 0.0, 0.0]);
        Affine::translate(self.to) * linear * Affine::translate(-self.from)
    }
}
