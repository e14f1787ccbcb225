//! The alert that the app shows after an import, word for word.

use super::passes::{ImportResult, PointCounts, TrianglesResult, ZonesResult};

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
        self.zones.as_ref().is_some_and(|zones| !zones.misshapen.is_empty())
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
        let created = self.unlisted.iter().flatten().count();
        [format!("✅ Triangles: {created} created, {} skipped", self.skipped()), self.points.line()]
    }
}

impl ZonesResult {
    fn lines(&self) -> Vec<String> {
        const MAX_ERRORS_SHOWN: usize = 3;
        if self.misshapen.is_empty() {
            let made = format!("✅ Zones: {} created, {} groups", self.created, self.groups);
            return vec![made, self.points.line()];
        }
        let error = |(id, corners): &_| format!("Zone '{id}' has {corners} corners, expected 4");
        let errors = self.misshapen.iter().take(MAX_ERRORS_SHOWN).map(error);
        ["⚠️ Zone Errors:".to_owned()].into_iter().chain(errors).collect()
    }
}

impl PointCounts {
    fn line(&self) -> String {
        format!("   MapPoints: {} new, {} reused", self.new, self.reused)
    }
}
