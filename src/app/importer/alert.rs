//! The alert that the app shows after an import, word for word.

use super::passes::{ImportError, ImportResult, PointCounts, TrianglesResult, ZonesResult};

impl ImportResult {
    /// The title, and then the lines of each pass.
    pub fn alert(&self) -> String {
        let mut lines = vec!["Import Complete".to_owned()];
        lines.extend(self.triangles.iter().flat_map(TrianglesResult::lines));
        lines.extend(self.zones.iter().flat_map(ZonesResult::lines));
        lines.join("\n")
    }

    /// Whether the alert says "Zone Errors".
    pub fn has_zone_errors(&self) -> bool {
        self.zones.as_ref().is_some_and(|zones| !zones.errors.is_empty())
    }

    /// Whether the alert counts any triangle as "skipped".
    pub fn skips_triangles(&self) -> bool {
        self.triangles.as_ref().is_some_and(|triangles| triangles.skipped() > 0)
    }
}

impl TrianglesResult {
    fn skipped(&self) -> usize {
        self.found + self.unlisted.iter().filter(|made| made.is_err()).count()
    }

    fn lines(&self) -> [String; 2] {
        if let Some(error) = &self.error {
            return ["⚠️ Triangle Errors:".into(), error.line()];
        }
        let created = self.unlisted.iter().flatten().count();
        [format!("✅ Triangles: {created} created, {} skipped", self.skipped()), self.points.line()]
    }
}

impl ZonesResult {
    fn lines(&self) -> Vec<String> {
        const MAX_ERRORS_SHOWN: usize = 3;
        if self.errors.is_empty() {
            let made = format!("✅ Zones: {} created, {} groups", self.created, self.groups);
            return vec![made, self.points.line()];
        }
        let errors = self.errors.iter().take(MAX_ERRORS_SHOWN).map(ImportError::line);
        ["⚠️ Zone Errors:".to_owned()].into_iter().chain(errors).collect()
    }
}

impl ImportError {
    fn line(&self) -> String {
        match self {
            // The system words the rest, and only this wording is known: that for a bare `&`.
            Self::Xml(roxmltree::Error::MalformedEntityReference(_)) => "XML parse error: The \
                operation could not be completed. (NSXMLParserErrorDomain error 23.)"
                .into(),
            Self::Xml(_) => "XML parse error".into(),
            Self::NoTriangles => "No triangles found in SVG. Ensure polygons are inside \
                <g id=\"triangles\"> layer."
                .into(),
            Self::NoZones => "No zones found in SVG file".into(),
            Self::Misshapen(id, ..3) => format!("Polygon '{id}' has fewer than 3 points"),
            Self::Misshapen(id, corners) => {
                format!("Zone '{id}' has {corners} corners, expected 4")
            }
        }
    }
}

impl PointCounts {
    fn line(&self) -> String {
        format!("   MapPoints: {} new, {} reused", self.new, self.reused)
    }
}
