//! `check`, `inspect` and `diff` for `.mapsurvey` files.

use std::path::Path;

use serde_json::Value;

use crate::base::difference::{Difference, pair_by_key};
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::json;
use crate::base::summary::Summary;
use crate::formats::{FileFormat, Kind, Options, Survey};

pub(in crate::formats) struct SurveyFormat;

impl FileFormat for SurveyFormat {
    fn check(&self, path: &Path, _: &Options) -> Result<Vec<Finding>> {
        Survey::open(path).map(|_| Vec::new())
    }

    fn inspect(&self, path: &Path, _: &Options) -> Result<Summary> {
        let survey = Survey::open(path)?;
        Ok(Summary::new(format!("{}: {}", survey.location(), Kind::Survey))
            .fact("location", survey.location())
            .fact("exportedAt", survey.exported_at().map(str::to_owned))
            .fact("points", survey.points())
            .fact("sessions", survey.sessions))
    }

    fn diff(&self, old: &Path, new: &Path, _: &Options) -> Result<Vec<Difference>> {
        let (before, after) = (Survey::open(old)?, Survey::open(new)?);
        let (was, is) = (before.location(), after.location());
        let mut differences = Vec::from_iter(Difference::changed("location", is, &was, &is));
        for (id, old, new) in pair_by_key(points_by_id(&before, old)?, points_by_id(&after, new)?) {
            differences.extend(Difference::between("survey point", id, old.as_ref(), new.as_ref()));
        }
        Ok(differences)
    }
}

fn points_by_id(survey: &Survey, file: &Path) -> Result<Vec<(String, Value)>> {
    let points: Vec<Value> = json::parse(&survey.table).map_err(|error| error.in_file(file))?;
    let with_id = |point: Value| (point["id"].as_str().unwrap_or_default().to_owned(), point);
    Ok(points.into_iter().map(with_id).collect())
}
