//! `tapdiff convert` for a capture bundle or a HAR.

use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::cli::terminal::{self, Printer};
use crate::cli::{Answer, environment, outputs};
use crate::formats::capture::{self, Conversion, Converted, TileOrder, ViewerLibraries};
use crate::report::{self, page::STRONG};

const MEGABYTE: u64 = 1_000_000;

fn default_embed_limit() -> u64 {
    Conversion::default().embed_limit / MEGABYTE
}

#[derive(clap::Args)]
#[command(next_help_heading = "Capture bundles and HARs")]
pub(super) struct CaptureOptions {
    /// A folder with MapLibre GL JS and pmtiles.js for the viewer [default: the cache, else npm]
    #[arg(long, value_name = "DIR")]
    viewer_libs: Option<PathBuf>,
    /// Do not fetch the viewer's libraries
    #[arg(long)]
    offline: bool,
    /// Copy the tiles into the viewer if they are at most this many megabytes
    #[arg(long, value_name = "MB", default_value_t = default_embed_limit())]
    #[arg(value_parser = clap::value_parser!(u64).range(..=300))]
    embed_limit: u64,
    /// Convert what can be used of a bundle whose errors go beyond single tiles
    #[arg(long)]
    skip_invalid: bool,
    /// The order of the numbers in tile paths that have no URL template [default: zxy]
    #[arg(long, value_name = "ORDER")]
    tile_order: Option<TileOrderName>,
    /// Use that order only for this host and its subdomains; may be repeated
    #[arg(long, value_name = "HOST", requires = "tile_order")]
    tile_order_host: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TileOrderName {
    /// Zoom, column, row
    Zxy,
    /// Zoom, row, column, as WMTS servers have it
    Zyx,
}

impl CaptureOptions {
    /// Fails if any is given but `--offline`, which every other conversion is anyway.
    pub fn refuse(&self) -> Result<()> {
        if self.viewer_libs.is_none()
            && self.embed_limit == default_embed_limit()
            && !self.skip_invalid
            && self.tile_order.is_none()
        {
            return Ok(());
        }
        Err(Error::usage(
            "it is not a capture bundle",
            "Leave out --viewer-libs, --embed-limit, --skip-invalid and --tile-order.",
        ))
    }

    pub fn convert(&self, bundle: &Path, destination: &Path, printer: Printer) -> Result<Answer> {
        outputs::expect_extension(destination, "zip", "a capture bundle converts to a ZIP")?;
        let conversion = Conversion {
            libraries: self.libraries()?,
            embed_limit: self.embed_limit * MEGABYTE,
            skip_invalid: self.skip_invalid,
            tile_order: match self.tile_order {
                Some(TileOrderName::Zxy) | None => TileOrder::Zxy,
                Some(TileOrderName::Zyx) => TileOrder::Zyx,
            },
            tile_order_hosts: self.tile_order_host.clone(),
        };
        let mut options = terminal::options("Converting");
        options.source_date = environment::source_seconds()?;
        let converted = capture::convert(bundle, destination, &conversion, &options)?;
        drop(options);
        printer.report_written(destination, &converted, |page, output| {
            let Converted { sources, tiles, features, findings, .. } = &converted;
            report::findings::write_list(page, findings);
            page.gap().plain(format!(
                "Wrote {} of {}",
                count(*tiles, "tile"),
                count(*sources, "source")
            ));
            if *features > 0 {
                page.plain(format!(" and {}", count(*features, "GeoJSON feature")));
            }
            page.plain(" to ");
            page.put(STRONG, output).plain(". Unzip it and open viewer.html.").end_line();
        })?;
        Ok(Answer::Yes)
    }

    fn libraries(&self) -> Result<Option<ViewerLibraries>> {
        if let Some(folder) = &self.viewer_libs {
            return ViewerLibraries::from_folder(folder).map(Some);
        }
        let cache = ViewerLibraries::cache_folder()
            .unwrap_or_else(|| std::env::temp_dir().join("tapdiff-viewer"));
        let cached = ViewerLibraries::from_folder(&cache).ok();
        if cached.is_some() || self.offline {
            return Ok(cached);
        }
        let folder = cache.display();
        terminal::say(format!(
            "Fetching MapLibre GL JS and pmtiles.js with npm, once, into {folder}"
        ));
        let fetched = ViewerLibraries::fetch_into(cache);
        if let Err(error) = &fetched {
            terminal::say(format!("They could not be fetched: {}.", error.reason()));
        }
        Ok(fetched.ok())
    }
}
