//! Windows runtimes on Linux: Wine in a prefix of our own, and under QEMU where the kernel runs no 32-bit code.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use duct::{Expression, cmd};

use crate::command::error::{Error, Result};
use crate::command::process;
use crate::command::process::tool;
use crate::command::toolchain::cache;
use crate::model::Arch;

const TRAP_NUMBER_FIX: &str = include_str!("../../../../probe-csharp/wine/trapno.c");
const PATIENCE: Duration = Duration::from_secs(600);

/// Where distributions keep the real loaders, behind the scripts on the path.
const LOADER_FOLDERS: [&str; 3] = ["/usr/lib/wine", "/opt/wine-stable/bin", "/usr/bin"];
const LIBRARY_FOLDERS: [&str; 3] = ["/usr/lib/i386-linux-gnu/wine", "/opt/wine-stable/lib/wine", "/usr/lib32/wine"];

#[derive(Clone, Debug)]
pub struct Wine {
    arch: Arch,
    /// Runs Wine's own services, which are 64-bit.
    native_loader: PathBuf,
    loader: PathBuf,
    server: PathBuf,
    qemu: Option<PathBuf>,
}

impl Wine {
    pub fn find(arch: Arch) -> Result<Self> {
        let missing = |what: &str| {
            let help = "on Debian or Ubuntu, run `dpkg --add-architecture i386` and install wine, wine32:i386 and wine64; or name other runtimes with -r";
            Error::unavailable(format!("{what} is not installed")).with_help(help)
        };
        let on_path = which::which("wine").or_else(|_| which::which("wine64")).map_err(|_| missing("Wine"))?;
        let real =
            |name: &str| LOADER_FOLDERS.iter().map(|folder| Path::new(folder).join(name)).find(|path| path.exists());
        let server =
            real("wineserver64").or_else(|| which::which("wineserver").ok()).ok_or_else(|| missing("Wine's server"))?;
        let native_loader = real("wine64").unwrap_or(on_path);
        if arch != Arch::X86 {
            return Ok(Self { arch, loader: native_loader.clone(), native_loader, server, qemu: None });
        }
        let loader = real("wine").filter(|_| libraries().is_some()).ok_or_else(|| missing("32-bit Wine"))?;
        // A kernel's configuration does not tell whether it runs 32-bit code: only trying does.
        let runs = std::env::var_os("CLRLAYOUT_EMULATE_X86").is_none()
            && cmd!(&loader, "--version").stdin_null().stdout_null().stderr_null().run().is_ok();
        let qemu = (!runs)
            .then(|| tool("qemu-i386", "qemu-user 8 or later, since this kernel runs no 32-bit code"))
            .transpose()?;
        Ok(Self { arch, native_loader, loader, server, qemu })
    }

    pub fn is_emulated(&self) -> bool {
        self.qemu.is_some()
    }

    /// On x64, an exception that the type loader throws within a handler of its own can spoil the thread. A later
    /// refusal of any type then finds no handler, or hangs.
    pub fn can_lose_exceptions(&self) -> bool {
        self.arch == Arch::X64
    }

    fn within(&self, prefix: &Path, command: Expression) -> Expression {
        let command = command.env("WINEPREFIX", prefix).env("WINEDEBUG", "-all").env_remove("WINEARCH");
        // Wine needs one fixed address, which a padded heap happens to cover in one start of forty.
        let command = command.env_remove("MALLOC_TOP_PAD_").env_remove("GLIBC_TUNABLES");
        // With no debugger and no display, a crash ends the process and does not wait behind a dialog.
        command
            .env("WINEDLLOVERRIDES", "winedbg.exe,winemenubuilder.exe=")
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
    }

    fn stop_server(&self, prefix: &Path) {
        for order in ["-k", "-w"] {
            let _ = self
                .within(prefix, cmd!(&self.server, order))
                .stdin_null()
                .stdout_null()
                .stderr_null()
                .unchecked()
                .run();
        }
    }

    fn make_prefix(&self, prefix: &Path) -> Result<()> {
        crate::command::console::status("making a Wine prefix (once)");
        // Left on, these two would ask to download Wine's own .NET and browser.
        let boot =
            cmd!(&self.native_loader, "wineboot", "-i").env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
        let booted = process::run(&self.within(prefix, boot), PATIENCE);
        self.stop_server(prefix);
        succeeded("Wine could not make its prefix", &booted?)?;
        Ok(fs_err::write(prefix.join(".update-timestamp"), "disable\n")?)
    }
}

fn libraries() -> Option<PathBuf> {
    LIBRARY_FOLDERS
        .iter()
        .map(|folder| Path::new(folder).join("i386-windows"))
        .find(|folder| folder.join("ntdll.dll").exists())
}

fn succeeded(failure: &str, finished: &process::Finished) -> Result<()> {
    if finished.succeeded() {
        Ok(())
    } else {
        Err(Error::unavailable(format!("{failure} ({})", finished.last_words())))
    }
}

/// Our prefix, with its server running. Runs share it, and the last to leave stops the server.
pub struct Prefix {
    wine: Wine,
    folder: PathBuf,
    users: File,
}

impl Prefix {
    pub fn open(wine: &Wine) -> Result<Self> {
        let version = cmd!(&wine.native_loader, "--version").stdin_null().stderr_null().read()?;
        let name: String =
            version.chars().take_while(|&letter| letter.is_ascii_alphanumeric() || "-.".contains(letter)).collect();
        let folder = cache::entry(&format!("prefix-{name}"), |made, _| wine.make_prefix(made))?;
        let users = cache::lock_file("wine-users")?;
        cache::wait_for(|| users.try_lock_shared())?;
        let prefix = Self { wine: wine.clone(), folder, users };
        let starting = cache::lock_file("wine-start")?;
        cache::wait_for(|| starting.try_lock())?;
        prefix.link_32_bit_libraries()?;
        prefix.start_server()?;
        Ok(prefix)
    }

    /// Wine fails to start now and then, as just after another run has stopped its server.
    fn start_server(&self) -> Result<()> {
        let start = || {
            // The server outlives a probe that is replaced. Were we killed, it would end itself after these seconds.
            process::run(&self.wine.within(&self.folder, cmd!(&self.wine.server, "-p30")), PATIENCE)?;
            let services = cmd!(&self.wine.native_loader, "cmd", "/c", "exit");
            succeeded("Wine did not start", &process::run(&self.wine.within(&self.folder, services), PATIENCE)?)
        };
        process::with_retries(start)
    }

    /// Wine fills `syswow64` by running 32-bit code, so where the kernel cannot, it stays empty.
    fn link_32_bit_libraries(&self) -> Result<()> {
        let (into, done) = (self.folder.join("drive_c/windows/syswow64"), self.folder.join(".linked"));
        let Some(libraries) = libraries().filter(|_| !done.exists()) else { return Ok(()) };
        fs_err::create_dir_all(&into)?;
        for library in fs_err::read_dir(libraries)? {
            let library = library?;
            #[cfg(unix)]
            if !into.join(library.file_name()).exists() {
                fs_err::os::unix::fs::symlink(library.path(), into.join(library.file_name()))?;
            }
        }
        Ok(fs_err::write(done, "")?)
    }

    pub fn command(&self, program: OsString) -> Result<Expression> {
        let command = match &self.wine.qemu {
            None => cmd!(&self.wine.loader, program),
            Some(qemu) => {
                // LD_PRELOAD cannot hold a path with a space, so the library is found by its name.
                let mut search = OsString::from("LD_LIBRARY_PATH=");
                search.push(trap_number_fix()?);
                cmd!(qemu, "-E", search, "-E", "LD_PRELOAD=trapno.so", &self.wine.loader, program)
                    .env("WINELOADERNOEXEC", "1")
            }
        };
        Ok(self.wine.within(&self.folder, command))
    }
}

impl Drop for Prefix {
    fn drop(&mut self) {
        if self.users.unlock().is_ok() && self.users.try_lock().is_ok() {
            self.wine.stop_server(&self.folder);
        }
    }
}

/// The folder of the library without which every runtime dies under QEMU; its source says why.
fn trap_number_fix() -> Result<PathBuf> {
    cache::entry("trapno-1", |made, work| {
        let source = work.join("trapno.c");
        fs_err::write(&source, TRAP_NUMBER_FIX)?;
        let compile = cmd!(
            tool("gcc", "gcc")?,
            "-m32",
            "-O1",
            "-shared",
            "-fPIC",
            "-nostdlib",
            "-fno-stack-protector",
            "-o",
            made.join("trapno.so"),
            source
        );
        succeeded("gcc could not build a 32-bit library", &process::run(&compile, PATIENCE)?)
    })
}
