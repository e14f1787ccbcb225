//! Takes degrees on a datum to WGS 84, and says how well.

use geo::{Distance, Haversine, Point};
use proj_core::{
    Coord, CoordinateOperationMetadata as Operation, CrsDef, GeographicCrsDef, SelectionOptions,
    Transform,
};
use proj4rs::Proj;

use super::{Area, Pair, transform};
use crate::base::finding::{Finding, Level};
use crate::formats::apt::geometry::Position;

const WGS_84_CRS: u32 = 4326;
pub(super) const WGS_84_DATUM: u32 = 6326;
/// A datum shift that may be further off than this gets a warning.
const MAX_SHIFT_ERROR_METERS: f64 = 5.0;

pub(super) const PARIS: f64 = 2.337_229_17;
const FERRO: f64 = -17.666_666_667;
const JAKARTA: f64 = 106.807_719_444;
const LISBON: f64 = -9.131_906_111;

/// The EPSG datums whose longitudes do not count from Greenwich, which proj-core does not record.
/// Each has its prime meridian, and the datum that differs from it in nothing else.
const OFF_GREENWICH: [(u32, f64, Option<u32>); 24] = [
    (1055, FERRO, Some(1052)),           // S-JTSK/05
    (1188, FERRO, None),                 // Gusterberg
    (1189, FERRO, None),                 // St. Stephen
    (6801, 7.439_583_333, Some(6149)),   // CH1903 (Bern)
    (6802, -74.080_916_667, Some(6218)), // Bogota 1975
    (6803, LISBON, Some(6207)),          // Lisbon 1937
    (6804, JAKARTA, Some(6257)),         // Makassar
    (6805, FERRO, Some(6312)),           // MGI
    (6806, 12.452_333_333, Some(6265)),  // Monte Mario (Rome)
    (6807, PARIS, Some(6275)),           // NTF
    (6809, 4.367_975, Some(6215)),       // Belge 1950 (Brussels)
    (6810, PARIS, Some(6297)),           // Tananarive
    (6811, PARIS, Some(6304)),           // Voirol 1875
    (6813, JAKARTA, Some(6211)),         // Batavia
    (6814, 18.058_277_778, Some(6308)),  // RT38 (Stockholm)
    (6815, 23.716_337_5, Some(6120)),    // Greek (Athens)
    (6816, PARIS, Some(6223)),           // Carthage
    (6817, 10.722_916_667, Some(6273)),  // NGO 1948 (Oslo)
    (6818, FERRO, Some(6156)),           // S-JTSK
    (6820, JAKARTA, Some(6613)),         // Segara
    (6821, PARIS, Some(6671)),           // Voirol 1879
    (6901, 2.337_208_333, None),         // ATF (Paris)
    (6903, -3.687_375, None),            // Madrid 1870
    (6904, LISBON, Some(6666)),          // Lisbon 1890
];

/// In degrees east of Greenwich.
pub(super) fn prime_meridian(datum: u32) -> f64 {
    OFF_GREENWICH.iter().find(|(code, ..)| *code == datum).map_or(0.0, |(_, degrees, _)| *degrees)
}

/// What positions are on, once their longitudes count from Greenwich.
pub(super) struct Datum {
    name: String,
    /// `None` if the registry does not know it.
    code: Option<u32>,
    /// Degrees on this datum, with the shift that a `.prj` states.
    stated: Option<Proj>,
}

/// How positions came from their datum to WGS 84.
pub(super) enum Shift {
    NotNeeded,
    Stated,
    Registered {
        name: String,
        accuracy: Option<f64>,
    },
    /// With the datum's name.
    Unknown(String),
}

impl Datum {
    pub fn new(name: String, code: Option<u32>, stated: Option<Proj>) -> Self {
        let row = OFF_GREENWICH.iter().find(|(off_greenwich, ..)| Some(*off_greenwich) == code);
        Self { name, code: row.map_or(code, |(.., twin)| *twin), stated }
    }

    /// Where it is used, as far as the registry tells. Empty if that is unknown, or everywhere.
    pub fn areas(&self) -> Vec<Area> {
        let operations = self.operations().unwrap_or_default();
        operations.into_iter().filter_map(|it| it.area_of_use).map(Area::of_shift).collect()
    }

    /// Without a shift, the positions stay as they are.
    pub fn shift(&self, positions: &mut [&mut Position]) -> Shift {
        let shift = match &self.stated {
            Some(stated) => shift_as_stated(stated, positions),
            None if self.code == Some(WGS_84_DATUM) || positions.is_empty() => {
                Some(Shift::NotNeeded)
            }
            None => self.shift_by_registry(positions),
        };
        shift.unwrap_or_else(|| Shift::Unknown(self.name.clone()))
    }

    /// A datum has many shifts, each for one area. Applies the one whose area holds most of the
    /// positions, and of those the registry's best.
    fn shift_by_registry(&self, positions: &mut [&mut Position]) -> Option<Shift> {
        let mut usable = self.operations()?;
        // A grid is a file of local corrections, which tapdiff does not carry.
        usable.retain(|it| !it.uses_grids && !it.deprecated);
        let with_misses = usable.iter().map(|operation| (misses(operation, positions), operation));
        let (misses, operation) = with_misses.min_by_key(|(misses, _)| *misses)?;
        if misses == positions.len() {
            return None;
        }
        let first = positions.first().map(|at| (at[0], at[1]))?;
        let transform = self.transform(operation)?;
        let mut accuracy = if misses == 0 { operation.accuracy.map(|it| it.meters) } else { None };
        if let Some(meters) = &mut accuracy {
            let shifted = transform.convert(first).ok()?;
            let gaps = usable.iter().filter_map(|rival| self.gap(rival, *meters, first, shifted));
            *meters = gaps.fold(*meters, f64::max);
        }
        apply(positions, |degrees| transform.convert(degrees).ok())?;
        Some(Shift::Registered { name: operation.name.clone(), accuracy })
    }

    /// Areas are boxes, and overlap. If `rival` also holds `place` and claims to be as accurate,
    /// but puts it further from `shifted` than the two claims allow, this is how far.
    fn gap(&self, rival: &Operation, accuracy: f64, place: Pair, shifted: Pair) -> Option<f64> {
        let holds = rival.area_of_use.as_ref()?.contains_point(Coord::new(place.0, place.1));
        let claim = rival.accuracy?.meters;
        if !holds || claim > accuracy || proj_core::lookup_operation(rival.id?)?.superseded {
            return None;
        }
        let theirs = self.transform(rival)?.convert(place).ok()?;
        let gap = Haversine.distance(Point::from(theirs), Point::from(shifted));
        (gap > accuracy + claim).then(|| gap.ceil())
    }

    fn transform(&self, operation: &Operation) -> Option<Transform> {
        let (source, target) = self.and_wgs_84()?;
        let options = SelectionOptions::new().with_operation(operation.id?);
        Transform::from_crs_defs_with_selection_options(&source, &target, options).ok()
    }

    fn operations(&self) -> Option<Vec<Operation>> {
        let (source, target) = self.and_wgs_84()?;
        proj_core::operation_candidates_between(&source, &target).ok()
    }

    fn and_wgs_84(&self) -> Option<(CrsDef, CrsDef)> {
        let source = GeographicCrsDef::new(0, proj_core::lookup_datum_epsg(self.code?)?, "");
        Some((CrsDef::Geographic(source), proj_core::lookup_epsg(WGS_84_CRS)?))
    }
}

/// How many of the positions lie outside the operation's area.
fn misses(operation: &Operation, positions: &[&mut Position]) -> usize {
    let Some(area) = &operation.area_of_use else { return positions.len() };
    positions.iter().filter(|at| !area.contains_point(Coord::new(at[0], at[1]))).count()
}

fn shift_as_stated(stated: &Proj, positions: &mut [&mut Position]) -> Option<Shift> {
    let target = Proj::from_proj_string("+proj=longlat +datum=WGS84").ok()?;
    apply(positions, |degrees| transform(stated, &target, degrees))?;
    Some(Shift::Stated)
}

/// Converts all positions, or none.
fn apply(positions: &mut [&mut Position], convert: impl Fn(Pair) -> Option<Pair>) -> Option<()> {
    let converted: Vec<_> =
        positions.iter().map(|at| convert((at[0], at[1]))).collect::<Option<_>>()?;
    for (position, degrees) in positions.iter_mut().zip(converted) {
        (position[0], position[1]) = degrees;
    }
    Some(())
}

impl Shift {
    pub fn finding(&self, done: &str) -> Finding {
        let remedy = "If that matters, reproject it with a program that has the local shift.";
        let note = |message: String| Finding::new(Level::Info, "reprojected", message);
        match self {
            Self::NotNeeded => note(done.into()),
            Self::Stated => note(format!("{done}, with the datum shift that its .prj states")),
            Self::Registered { name, accuracy: Some(meters) }
                if *meters <= MAX_SHIFT_ERROR_METERS =>
            {
                note(format!("{done}, with the datum shift `{name}`, good to {meters} m"))
            }
            Self::Registered { name, accuracy } => {
                let doubt = match accuracy {
                    Some(meters) => format!("may be off by {meters} m"),
                    None => "has no stated accuracy for all of its area".into(),
                };
                let fact = format!("with the datum shift `{name}`, which {doubt}");
                Finding::warning("rough-datum-shift", format!("{done}, {fact}. {remedy}"))
            }
            Self::Unknown(datum) => {
                let message = format!(
                    "{done}, but tapdiff has no shift from the datum `{datum}` to WGS 84 there. \
                     On an old datum, that leaves it off by hundreds of metres, or more on an \
                     island. {remedy}"
                );
                Finding::warning("no-datum-shift", message)
            }
        }
    }
}
