//! The JavaScript that a viewer draws with. It is not part of this crate: its versions and
//! hashes are pinned here, and the files come from npm.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fmt, thread};

use flate2::read::GzDecoder;
use sha2::{Digest, Sha256};

use crate::base::atomic;
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::words::list;

/// Long enough for 9 MB on a slow line, and short enough to wait for on a dead one.
const FETCH_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_FILE_BYTES: u64 = 8 << 20;

/// One file of an npm package.
#[derive(Clone, Copy)]
pub(super) struct Pin {
    pub package: &'static str,
    pub version: &'static str,
    pub path: &'static str,
    /// In base64, as Subresource Integrity has it.
    pub sha256: &'static str,
}

const MAPLIBRE: Pin = Pin {
    package: "maplibre-gl",
    version: "5.24.2",
    path: "dist/maplibre-gl.js",
    sha256: "6ZgdNFWrBbxJPxG37BYUjURFM1ci3B9I7/uKvM+Jbbk=",
};

pub(super) const PINS: [Pin; 5] = [
    MAPLIBRE,
    Pin {
        path: "dist/maplibre-gl.css",
        sha256: "qx5w1Z7EBGW65+cDDaLzzPKBM/1QLmK9WY7vut/XpzI=",
        ..MAPLIBRE
    },
    Pin { path: "LICENSE.txt", sha256: "7l/AWgZ36vaWAdLH2w2ezWzCfDq8HQczvJ7TRwfPjvI=", ..MAPLIBRE },
    Pin {
        package: "pmtiles",
        version: "4.5.0",
        path: "dist/pmtiles.js",
        sha256: "yvmBvEb2Mn7n5l1dyWTYnTimn2DtyivUxciQwhtVTGw=",
    },
    // pmtiles.js has fflate built in.
    Pin {
        package: "fflate",
        version: "0.8.2",
        path: "LICENSE",
        sha256: "gF9ssou4ttOgut2DyTvM2WcfoBo7S5K3BCsHQzJawkM=",
    },
];

impl Pin {
    fn name(&self) -> &'static str {
        self.path.rsplit('/').next().unwrap_or(self.path)
    }

    fn is_licence(&self) -> bool {
        self.path.starts_with("LICENSE")
    }

    fn cached_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!("{}-{}-{}", self.package, self.version, self.name()))
    }

    /// Looks where the cache, a person, `npm install` and `npm pack` would put it.
    fn find_in(&self, folder: &Path) -> Option<String> {
        let installed = Path::new(self.package).join(self.path);
        let places = [
            self.cached_in(folder),
            folder.join(self.name()),
            folder.join(&installed),
            folder.join("node_modules").join(installed),
        ];
        let loose = places.iter().find_map(|place| self.verify(File::open(place).ok()?));
        loose.or_else(|| self.find_packed_in(folder))
    }

    fn find_packed_in(&self, folder: &Path) -> Option<String> {
        let file =
            File::open(folder.join(format!("{}-{}.tgz", self.package, self.version))).ok()?;
        let mut packed = tar::Archive::new(GzDecoder::new(file));
        let wanted = Path::new("package").join(self.path);
        let mut entries = packed.entries().ok()?.map_while(io::Result::ok);
        self.verify(entries.find(|entry| entry.path().is_ok_and(|path| path == wanted))?)
    }

    fn verify(&self, file: impl Read) -> Option<String> {
        let text = io::read_to_string(file.take(MAX_FILE_BYTES)).ok()?;
        (base64_simd::STANDARD.encode_to_string(Sha256::digest(&text)) == self.sha256)
            .then_some(text)
    }
}

/// MapLibre GL JS and pmtiles.js, with their licences, each verified against a pinned hash.
#[derive(Clone)]
pub struct ViewerLibraries {
    /// In the order of [`PINS`]. Only a licence can be missing.
    pub(super) files: [Option<String>; 5],
}

impl ViewerLibraries {
    /// Reads them from a folder that holds the files themselves, the tarballs of `npm pack`, or
    /// what `npm install` left. The program's cache is such a folder too.
    ///
    /// # Errors
    /// When a script or the style sheet is missing, or is not the pinned one.
    pub fn from_folder(folder: impl AsRef<Path>) -> Result<Self> {
        let files = PINS.map(|pin| pin.find_in(folder.as_ref()));
        let missing =
            PINS.iter().zip(&files).filter(|(pin, file)| file.is_none() && !pin.is_licence());
        let missing: Vec<_> =
            missing.map(|(pin, _)| format!("{} {}", pin.name(), pin.version)).collect();
        if missing.is_empty() {
            return Ok(Self { files });
        }
        let cause = format!("found no copy of {} with the pinned hash", list(&missing));
        Err(Error::usage(cause, format!("Run `npm pack {}` in that folder.", packages().join(" ")))
            .in_file(folder.as_ref()))
    }

    /// Downloads them with `npm`, which runs no script of theirs, and keeps a copy in the folder
    /// if it can be written. Several processes may do so at once.
    pub(crate) fn fetch_into(folder: impl AsRef<Path>) -> Result<Self> {
        let download =
            tempfile::tempdir().map_err(|error| Error::writing(&env::temp_dir(), &error))?;
        npm_pack(download.path()).map_err(not_fetched)?;
        let libraries = Self::from_folder(download.path())
            .map_err(|error| not_fetched(format!("after npm ran, {}", error.reason())))?;
        // A cache that cannot be written only costs another download.
        let _ = fs::create_dir_all(&folder);
        // Backwards, so that whoever finds MapLibre's script finds the licences too.
        for (pin, text) in PINS.iter().zip(&libraries.files).rev() {
            if let Some(text) = text {
                let _ = atomic::write(&pin.cached_in(folder.as_ref()), text.as_bytes());
            }
        }
        Ok(libraries)
    }

    /// Where the program keeps them: `tapdiff/viewer` in the user's cache folder.
    pub(crate) fn cache_folder() -> Option<PathBuf> {
        let set = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let folder = match env::consts::OS {
            _ if let Some(folder) = set("XDG_CACHE_HOME") => folder,
            "windows" => set("LOCALAPPDATA")?,
            "macos" => env::home_dir()?.join("Library/Caches"),
            _ => env::home_dir()?.join(".cache"),
        };
        Some(folder.join("tapdiff/viewer"))
    }
}

impl fmt::Debug for ViewerLibraries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ViewerLibraries").finish_non_exhaustive()
    }
}

fn not_fetched(cause: String) -> Error {
    let remedy = "Install Node.js and go online, or name a folder that holds the libraries.";
    Error::new(ErrorKind::Io, cause, remedy).suggesting(Setting::ViewerLibraries)
}

fn packages() -> Vec<String> {
    let mut packages = PINS.map(|pin| format!("{}@{}", pin.package, pin.version)).to_vec();
    packages.dedup();
    packages
}

fn npm_pack(folder: &Path) -> Result<(), String> {
    let unrunnable = |error| format!("npm could not be run: {error}");
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" })
        .args(["pack", "--ignore-scripts", "--silent", "--no-update-notifier", "--fetch-retries=0"])
        .args(packages())
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .map_err(unrunnable)?;
    let start = Instant::now();
    while start.elapsed() < FETCH_TIMEOUT {
        match npm.try_wait().map_err(unrunnable)? {
            Some(status) if status.success() => return Ok(()),
            Some(status) => {
                return Err(format!("`npm pack {}` failed ({status})", packages().join(" ")));
            }
            None => thread::sleep(Duration::from_millis(20)),
        }
    }
    let _ = npm.kill().and_then(|()| npm.wait());
    Err(format!("npm did not finish in {} seconds", FETCH_TIMEOUT.as_secs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The hash is that of `abc`.
    const PIN: Pin = Pin {
        package: "demo",
        version: "1.0.0",
        path: "dist/a.js",
        sha256: "ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=",
    };

    #[test]
    fn a_file_is_found_in_every_layout_but_only_with_its_hash() {
        for place in [
            "a.js",
            "demo-1.0.0-a.js",
            "demo/dist/a.js",
            "node_modules/demo/dist/a.js",
            "demo-1.0.0.tgz",
        ] {
            for (content, expected) in [("abc", Some("abc")), ("abd", None)] {
                let folder = tempfile::tempdir().unwrap();
                let path = folder.path().join(place);
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(&path, content).unwrap();
                if place.ends_with(".tgz") {
                    let mut packed = tar::Builder::new(flate2::write::GzEncoder::new(
                        Vec::new(),
                        <_>::default(),
                    ));
                    packed.append_path_with_name(&path, "package/dist/a.js").unwrap();
                    fs::write(&path, packed.into_inner().unwrap().finish().unwrap()).unwrap();
                }
                assert_eq!(PIN.find_in(folder.path()).as_deref(), expected, "{place}");
            }
        }
    }
}
