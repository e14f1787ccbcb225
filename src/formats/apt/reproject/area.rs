//! The part of the Earth that a coordinate system is made for.
//!
//! Neither a `.prj` nor the registry's list of systems states it. But a projection is true only
//! near its middle, and the registry gives an area for each shift of a datum.

use geo::{Distance, Haversine, Point};
use proj_core::{AreaOfUse, Coord};

use super::Pair;

/// A grid of one country or zone.
const LOCAL_REACH_KM: f64 = 1_500.0;
/// A map of a continent or of a pole: a hemisphere.
const CONTINENTAL_REACH_KM: f64 = 10_100.0;
/// A datum's shifts may cover only a few oil fields of its country.
const DATUM_REACH_KM: f64 = 2_500.0;

/// A range of longitudes and latitudes, and all within some distance of it.
pub(super) struct Area {
    core: AreaOfUse,
    reach_km: f64,
}

impl Area {
    pub fn of_shift(core: AreaOfUse) -> Self {
        Self { core, reach_km: DATUM_REACH_KM }
    }

    pub fn local(longitude: f64, latitude: f64) -> Self {
        Self::along(longitude, latitude, latitude, LOCAL_REACH_KM)
    }

    pub fn continental(longitude: f64, latitude: f64) -> Self {
        Self::along(longitude, latitude, latitude, CONTINENTAL_REACH_KM)
    }

    /// The further apart a cone's standard parallels are, the larger its area.
    pub fn conic(longitude: f64, first: f64, second: f64) -> Self {
        const KM_PER_DEGREE_APART: f64 = 300.0;
        let reach_km = LOCAL_REACH_KM + KM_PER_DEGREE_APART * (first - second).abs();
        Self::along(longitude, first.min(second), first.max(second), reach_km)
    }

    /// A transverse Mercator is true all along its meridian, but a zone of UTM is for one side of
    /// the equator.
    pub fn transverse(longitude: f64, scale: f64, false_origin_meters: Pair) -> Self {
        let (south, north) = match (scale, false_origin_meters) {
            (0.9996, (500_000.0, 0.0)) => (0.0, 90.0),
            (0.9996, (500_000.0, 10_000_000.0)) => (-90.0, 0.0),
            _ => (-90.0, 90.0),
        };
        Self::along(longitude, south, north, LOCAL_REACH_KM)
    }

    fn along(longitude: f64, south: f64, north: f64, reach_km: f64) -> Self {
        let (west, east, name) = (longitude, longitude, String::new());
        Self { core: AreaOfUse { west, south, east, north, name }, reach_km }
    }

    pub fn reaches(&self, (longitude, latitude): Pair) -> bool {
        let AreaOfUse { west, south, east, north, .. } = self.core;
        let (place, nearest) = (Point::new(longitude, latitude), latitude.max(south).min(north));
        let is_near = |longitude| {
            Haversine.distance(place, Point::new(longitude, nearest)) <= self.reach_km * 1000.0
        };
        if self.core.contains_point(Coord::new(longitude, nearest)) {
            is_near(longitude)
        } else {
            is_near(west) || is_near(east)
        }
    }
}
