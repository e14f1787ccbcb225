//! The projection of a `.prj`, with what proj4wkt leaves out of it: a sphere, axes and a scale.

use proj4rs::Proj;
use proj4wkt::builder::Node;

use super::parameters::Parameters;
use super::refusal::Refusal;
use super::{Area, Pair, Projection, transform};
use crate::formats::apt::crs::bare;

/// Where the first and the second coordinate grow to.
#[derive(Clone, Copy, PartialEq)]
enum Axes {
    EastNorth,
    WestNorth,
    EastSouth,
    WestSouth,
    SouthWest,
}

pub(super) struct Grid {
    parameters: Parameters,
    axes: Axes,
    projected: Proj,
    degrees: Proj,
}

impl Grid {
    pub fn new(mut node: Node<'_>) -> Result<Self, Refusal> {
        let Node::PROJCRS(crs) = &mut node else { return Err(Refusal::Unsupported) };
        let method = bare(crs.projection.method.name);
        let is_on_sphere = crs.geogcs.datum.ellipsoid.rf.parse() == Ok(0.0);
        if is_on_sphere && ["MERCATOR1SPSPHERICAL", "MERCATORSPHERICAL"].contains(&&*method) {
            crs.projection.method.name = "Mercator_1SP";
        }
        let mut parameters = Parameters::of(&node).ok_or(Refusal::Unsupported)?;
        let Node::PROJCRS(crs) = &node else { return Err(Refusal::Unsupported) };
        let stated = |name: &str| {
            let found = crs.projection.parameters.iter().find(|it| bare(it.name) == name)?;
            found.value.parse::<f64>().ok()
        };

        if is_disputed(&method, is_on_sphere) {
            return Err(Refusal::Disputed);
        }
        let datum = proj_core::lookup_datum_code_for_name(crs.geogcs.datum.name);
        // ESRI's polar views are on a sphere, which GDAL's WKT does not state.
        let is_polar_view =
            method == "ORTHOGRAPHIC" && stated("LATITUDEOFORIGIN").map(f64::abs) == Some(90.0);
        if (is_polar_view && !is_on_sphere)
            || is_ambiguous(&parameters, datum, &method, !crs.axis_directions.is_empty())
        {
            return Err(Refusal::Ambiguous);
        }

        match crs.proj4_extension {
            Some(extension) => parameters.extend(&Parameters::parse(extension))?,
            None if names_web_mercator(crs.name) => parameters.make_web_mercator()?,
            None => {}
        }
        if let ("lcc", Some(scale)) = (parameters.projection(), stated("SCALEFACTOR")) {
            parameters.set("k_0", scale);
        }
        if let ("cea", Some(parallel)) = (parameters.projection(), stated("STANDARDPARALLEL1")) {
            parameters.set("lat_ts", parallel);
        }
        // ESRI turns Krovak's axes with these three. It has one way to do so, and one not to.
        let turn = ["XSCALE", "YSCALE", "XYPLANEROTATION"].map(stated);
        let known_turns = [[None; 3], [1.0, 1.0, 0.0].map(Some), [-1.0, 1.0, 90.0].map(Some)];
        if parameters.projection() == "krovak" && !known_turns.contains(&turn) {
            return Err(Refusal::UnclearAxes);
        }
        let axes = Axes::read(&mut parameters, &crs.axis_directions).ok_or(Refusal::UnclearAxes)?;

        // The datum and the prime meridian are a later step's.
        for key in ["towgs84", "nadgrids", "pm"] {
            parameters.remove(key);
        }
        let [projected, degrees] = [&parameters.to_proj_string(), "+proj=longlat +ellps=WGS84"]
            .map(|definition| Proj::from_proj_string(definition).ok());
        match (projected, degrees) {
            (Some(projected), Some(degrees))
                if projected.has_inverse() && !projected.is_latlong() =>
            {
                Ok(Self { parameters, axes, projected, degrees })
            }
            _ => Err(Refusal::Unsupported),
        }
    }

    /// A point of the grid that lies on neither axis.
    pub fn near_origin(&self) -> Pair {
        let easting = (self.parameters.number("x_0") + 30_000.0) / self.meters_per_unit();
        let northing = (self.parameters.number("y_0") - 20_000.0) / self.meters_per_unit();
        self.axes.turn((easting, northing))
    }
}

/// WKT 1 cannot state Web Mercator's sphere, so some files tell it from Mercator by name alone.
fn names_web_mercator(name: &str) -> bool {
    let name = bare(name);
    ["PSEUDOMERCATOR", "WEBMERCATOR", "SPHERICALMERCATOR", "GOOGLE", "POPULARVISUALI"]
        .iter()
        .any(|known| name.contains(known))
}

/// Programs do not agree on which sphere stands in for an ellipsoid, nor on Belgium's correction.
fn is_disputed(method: &str, is_on_sphere: bool) -> bool {
    let is_for_a_sphere = ["SPHERICAL", "MILLER", "GNOMONIC"].iter().any(|it| method.contains(it));
    // proj4rs has only the spherical form of the one method that is named so.
    let lacks_the_ellipsoid = is_for_a_sphere || method.ends_with("ELLIPSOIDAL");
    (lacks_the_ellipsoid && !is_on_sphere) || method.ends_with("BELGIUM")
}

/// Whether GDAL writes these parameters for a system that they do not describe.
fn is_ambiguous(parameters: &Parameters, datum: Option<u32>, method: &str, has_axes: bool) -> bool {
    const NAD_27: u32 = 6267;
    const GUSTERBERG: u32 = 1188;
    const ST_STEPHEN: u32 = 1189;
    const VANUA_LEVU: u32 = 6748;
    match (parameters.projection(), datum) {
        // The grids of these run south and west.
        ("cass", Some(GUSTERBERG | ST_STEPHEN)) => !has_axes,
        ("cass", Some(VANUA_LEVU)) => !method.contains("HYPERBOLIC"),
        // The US National Atlas is on a sphere.
        ("laea", Some(NAD_27)) => {
            ["lon_0", "lat_0"].map(|it| parameters.number(it)) == [-100.0, 45.0]
        }
        _ => false,
    }
}

impl Projection for Grid {
    fn inverse(&self, grid: Pair) -> Option<Pair> {
        transform(&self.projected, &self.degrees, self.axes.turn(grid))
    }

    fn forward(&self, degrees: Pair) -> Option<Pair> {
        Some(self.axes.turn(transform(&self.degrees, &self.projected, degrees)?))
    }

    fn meters_per_unit(&self) -> f64 {
        self.projected.to_meter()
    }

    fn area(&self) -> Option<Area> {
        let number = |key| self.parameters.number(key);
        // An oblique Mercator has its longitude in `lonc`, and the others in `lon_0`.
        let (longitude, latitude) = (number("lon_0") + number("lonc"), number("lat_0"));
        Some(match self.parameters.projection() {
            "tmerc" => Area::transverse(longitude, number("k"), (number("x_0"), number("y_0"))),
            "lcc" | "aea" => {
                let first = number("lat_1");
                Area::conic(longitude, first, self.parameters.get("lat_2").unwrap_or(first))
            }
            "cass" | "krovak" | "somerc" | "sterea" => Area::local(longitude, latitude),
            "omerc" if self.parameters.get("lonc").is_some() => Area::local(longitude, latitude),
            "laea" | "poly" | "stere" => Area::continental(longitude, latitude),
            _ => return None,
        })
    }
}

impl Axes {
    /// Takes out of `parameters` what they say of the axes. `directions` are those of the WKT,
    /// which must agree.
    fn read(parameters: &mut Parameters, directions: &[&str]) -> Option<Self> {
        let mut implied = match parameters.remove("axis").as_deref() {
            None | Some("enu") => None,
            Some("wsu") => Some(Self::WestSouth),
            Some("swu") => Some(Self::SouthWest),
            Some(_) => return None,
        };
        // This is how ESRI states a grid that runs west and south.
        if parameters.projection() == "tmerc" && parameters.get("k") == Some(-1.0) {
            parameters.set("k", 1.0);
            implied = Some(Self::WestSouth);
        }
        let directions: Vec<_> = directions.iter().take(2).map(|it| bare(it)).collect();
        let stated = match &Vec::from_iter(directions.iter().map(String::as_str))[..] {
            // A polar grid gives both axes the one direction that there is at a pole.
            [] | ["NORTH", "NORTH"] | ["SOUTH", "SOUTH"] | ["UNKNOWN", "UNKNOWN"] => None,
            // A shapefile has the easting first, whichever the definition has.
            ["EAST", "NORTH"] | ["NORTH", "EAST"] => Some(Self::EastNorth),
            ["WEST", "NORTH"] => Some(Self::WestNorth),
            ["EAST", "SOUTH"] => Some(Self::EastSouth),
            ["WEST", "SOUTH"] => Some(Self::WestSouth),
            ["SOUTH", "WEST"] => Some(Self::SouthWest),
            _ => return None,
        };
        let axes = implied.or(stated).unwrap_or(Self::EastNorth);
        // Programs differ on whether a false origin is added before the axes are turned, or after.
        let has_false_origin = parameters.number("x_0") != 0.0 || parameters.number("y_0") != 0.0;
        let is_clear = stated.is_none_or(|stated| stated == axes)
            && (axes == Self::EastNorth || !has_false_origin);
        is_clear.then_some(axes)
    }

    /// Between these axes and an easting and a northing, in either direction.
    fn turn(self, (x, y): Pair) -> Pair {
        match self {
            Self::EastNorth => (x, y),
            Self::WestNorth => (-x, y),
            Self::EastSouth => (x, -y),
            Self::WestSouth => (-x, -y),
            Self::SouthWest => (-y, -x),
        }
    }
}
