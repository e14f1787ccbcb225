//! A coordinate system by its EPSG code.

use proj_core::{CrsDef, ProjectedCrsDef, ProjectionMethod, Transform};

use super::datum::{self, Datum};
use super::{Area, Coordinates, Pair, Projection, System};

pub(super) fn read(code: u32) -> Result<System, String> {
    let unknown = || "tapdiff does not know this code".to_owned();
    let crs = proj_core::lookup_epsg(code).and_then(|crs| crs.horizontal_crs());
    let crs = crs.ok_or_else(unknown)?;
    let base = crs.base_geographic_crs_epsg().and_then(proj_core::lookup_epsg);
    let base = base.ok_or_else(unknown)?;
    let datum = proj_core::lookup_datum_code_for_crs(base.epsg()).ok_or_else(unknown)?;
    let meridian = datum::prime_meridian(datum);
    let coordinates = match crs.as_projected() {
        Some(grid) => Coordinates::Projected(Box::new(Registered::new(grid, &base)?)),
        // The systems that count from Paris, and no others, are in grads.
        None if (meridian - datum::PARIS).abs() < 1e-3 => {
            Coordinates::Angles { degrees_per_unit: 0.9 }
        }
        None => Coordinates::Angles { degrees_per_unit: 1.0 },
    };
    Ok(System { coordinates, meridian, datum: Datum::new(base.name().into(), Some(datum), None) })
}

struct Registered {
    grid: ProjectedCrsDef,
    inverse: Transform,
    forward: Transform,
    /// Whether a southing comes first, and then a westing.
    runs_south_and_west: bool,
}

impl Registered {
    fn new(grid: &ProjectedCrsDef, base: &CrsDef) -> Result<Self, String> {
        let is_disputed = match grid.method() {
            ProjectionMethod::EquidistantCylindrical { .. }
            | ProjectionMethod::LambertAzimuthalEqualAreaSpherical { .. } => {
                grid.datum().ellipsoid().flattening() != 0.0
            }
            _ => false,
        };
        if is_disputed {
            return Err("programs differ by kilometres on its projection".into());
        }
        let crs = CrsDef::Projected(grid.clone());
        let transform = |from, to| Transform::from_crs_defs(from, to).map_err(|it| it.to_string());
        Ok(Self {
            grid: grid.clone(),
            inverse: transform(&crs, base)?,
            forward: transform(base, &crs)?,
            // proj-core takes every grid to run east and north, and marks the few that do not.
            runs_south_and_west: proj_core::lookup_authority_axis_order(grid.epsg()).is_none(),
        })
    }

    /// Between the system's axes and proj-core's, in either direction.
    fn turn(&self, (x, y): Pair) -> Pair {
        if self.runs_south_and_west { (-y, -x) } else { (x, y) }
    }
}

impl Projection for Registered {
    fn inverse(&self, grid: Pair) -> Option<Pair> {
        self.inverse.convert(self.turn(grid)).ok()
    }

    fn forward(&self, degrees: Pair) -> Option<Pair> {
        Some(self.turn(self.forward.convert(degrees).ok()?))
    }

    fn meters_per_unit(&self) -> f64 {
        self.grid.linear_unit_to_meter()
    }

    fn area(&self) -> Option<Area> {
        use ProjectionMethod::*;
        Some(match self.grid.method() {
            TransverseMercator { lon0, k0, false_easting, false_northing, .. } => {
                Area::transverse(lon0, k0, (false_easting, false_northing))
            }
            LambertConformalConic { lon0, lat1, lat2, .. }
            | LambertConformalConicMichigan { lon0, lat1, lat2, .. }
            | AlbersEqualArea { lon0, lat1, lat2, .. } => Area::conic(lon0, lat1, lat2),
            LambertConformalConic1SPVariantB { lon0, lat0, .. }
            | ObliqueStereographic { lon0, lat0, .. }
            | HotineObliqueMercator { lonc: lon0, latc: lat0, .. }
            | LabordeObliqueMercator { lon0, lat0, .. }
            | CassiniSoldner { lon0, lat0, .. }
            | ColombiaUrban { lon0, lat0, .. }
            | GuamProjection { lon0, lat0, .. }
            | KrovakNorthOrientated { lon0, lat0, .. }
            | KrovakModifiedNorthOrientated { lon0, lat0, .. } => Area::local(lon0, lat0),
            LambertAzimuthalEqualArea { lon0, lat0, .. }
            | LambertAzimuthalEqualAreaSpherical { lon0, lat0, .. }
            | AmericanPolyconic { lon0, lat0, .. } => Area::continental(lon0, lat0),
            PolarStereographic { lat_ts, .. } | PolarStereographicVariantC { lat_ts, .. } => {
                Area::continental(0.0, 90f64.copysign(lat_ts))
            }
            WebMercator
            | Mercator { .. }
            | EquidistantCylindrical { .. }
            | EqualEarth { .. }
            | AzimuthalEquidistant { .. } => return None,
        })
    }
}
