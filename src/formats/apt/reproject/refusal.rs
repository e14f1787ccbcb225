//! Why a projection is not inverted.

use crate::base::words::excerpt;

pub(super) enum Refusal {
    Unsupported,
    Disputed,
    Ambiguous,
    UnclearAxes,
    ExtensionDisagrees,
    NameDisagrees,
    /// With the parameter's name.
    Unused(String),
}

impl Refusal {
    pub fn explain(&self, method: &str) -> String {
        let fact = format!("tapdiff cannot invert this `{}` projection", excerpt(method));
        let why = match self {
            Self::Unsupported => return fact,
            Self::Disputed => "programs differ on it by hundreds of metres or more",
            Self::Ambiguous => "the same WKT is written for two different grids",
            Self::UnclearAxes => "its axes are unclear",
            Self::ExtensionDisagrees => "its parameters and its PROJ4 extension disagree",
            Self::NameDisagrees => "it has Web Mercator's name but not its parameters",
            Self::Unused(parameter) => &format!("it would ignore `{parameter}`"),
        };
        format!("{fact}, as {why}")
    }
}
