//! Finds the Z3 library to link: `LQC_Z3_DIR`, else a recent system Z3, else the official wheel.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Command};

use sha2::{Digest, Sha256};

const WHEEL_VERSION: &str = "5.4.1.0";
const LINUX_X86_64_SHA256: &str =
    "e680ce083683abca5d07c3e55c2f620ff9a29cb91c548eeeea27ae29e8060522";
/// The `z3` crate numbers its enums as Z3 does from this version on.
const OLDEST_SYSTEM_Z3: &str = "5.3";

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    // The library is embedded by listing its folder, so a new file must start a build.
    println!("cargo:rerun-if-changed=stdlib");
    println!("cargo:rerun-if-env-changed=LQC_Z3_DIR");
    match locate_z3() {
        Ok(folder) => {
            let folder = folder.display();
            println!("cargo:rustc-link-search=native={folder}");
            println!("cargo:rustc-link-arg=-Wl,-rpath,{folder}");
            println!("cargo:rustc-env=LQC_Z3_LIBRARY_DIR={folder}");
        }
        Err(cause) => {
            eprintln!(
                "lqc needs the Z3 library, and could not get it: {cause}\n\
                 Either install Python's pip, so that the build can download Z3 {WHEEL_VERSION}, or \
                 set LQC_Z3_DIR to a folder that holds libz3 {OLDEST_SYSTEM_Z3} or later."
            );
            process::exit(1);
        }
    }
}

fn locate_z3() -> Result<PathBuf, String> {
    if let Some(given) = env::var_os("LQC_Z3_DIR").map(PathBuf::from) {
        return library_under(&given)
            .ok_or_else(|| format!("LQC_Z3_DIR is {}, which holds no libz3", given.display()));
    }
    if let Some(folder) = system_z3() {
        return Ok(folder);
    }
    let home = data_folder()?.join("lqc").join(format!("z3-{WHEEL_VERSION}"));
    if library_under(&home).is_none() {
        println!("cargo:warning=downloading Z3 {WHEEL_VERSION} into {}", home.display());
        fetch_wheel(&home)?;
    }
    let folder = library_under(&home).ok_or("the Z3 wheel holds no library")?;
    println!("cargo:rerun-if-changed={}", folder.display());
    Ok(folder)
}

fn library_under(root: &Path) -> Option<PathBuf> {
    ["", "lib", "bin", "z3/lib"]
        .iter()
        .map(|below| root.join(below))
        .find(|folder| ["libz3.so", "libz3.dylib"].iter().any(|name| folder.join(name).exists()))
        .and_then(|folder| folder.canonicalize().ok())
}

fn system_z3() -> Option<PathBuf> {
    let wanted = format!("z3 >= {OLDEST_SYSTEM_Z3}");
    let folder = run(Command::new("pkg-config").args(["--variable=libdir", &wanted])).ok()?;
    library_under(Path::new(folder.trim()))
}

fn data_folder() -> Result<PathBuf, String> {
    let named = |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    named("XDG_DATA_HOME")
        .or_else(|| named("HOME").map(|home| home.join(".local/share")))
        .ok_or_else(|| "neither XDG_DATA_HOME nor HOME is set".to_owned())
}

/// Unpacks beside `home` and renames, so that a build that is cut short leaves no half a library.
fn fetch_wheel(home: &Path) -> Result<(), String> {
    let staging = PathBuf::from(format!("{}.{}", home.display(), process::id()));
    fs::create_dir_all(&staging).map_err(|error| format!("{}: {error}", staging.display()))?;
    let result = download(&staging).and_then(|wheel| {
        let unpacked = staging.join("unpacked");
        run(Command::new("python3").args(["-m", "zipfile", "-e"]).arg(wheel).arg(&unpacked))?;
        match fs::rename(&unpacked, home) {
            // Another build may have finished first.
            Err(error) if library_under(home).is_none() => {
                Err(format!("{}: {error}", home.display()))
            }
            _ => Ok(()),
        }
    });
    let _ = fs::remove_dir_all(&staging);
    result
}

fn download(folder: &Path) -> Result<PathBuf, String> {
    run(Command::new("python3")
        .args(["-m", "pip", "download", "--no-deps", "--only-binary", ":all:", "--dest"])
        .arg(folder)
        .arg(format!("z3-solver=={WHEEL_VERSION}")))?;
    let wheel = fs::read_dir(folder)
        .map_err(|error| error.to_string())?
        .filter_map(|entry| Some(entry.ok()?.path()))
        .find(|path| path.extension().is_some_and(|extension| extension == "whl"))
        .ok_or("pip downloaded no wheel")?;
    let name = wheel.to_string_lossy();
    if name.contains("manylinux") && name.contains("x86_64") {
        let bytes = fs::read(&wheel).map_err(|error| error.to_string())?;
        let digest: String =
            Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        if digest != LINUX_X86_64_SHA256 {
            return Err(format!("{name} has SHA-256 {digest}, not {LINUX_X86_64_SHA256}"));
        }
    } else {
        println!("cargo:warning=no checksum is known for {name}: it is used as pip delivered it");
    }
    Ok(wheel)
}

fn run(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim()))
    }
}
