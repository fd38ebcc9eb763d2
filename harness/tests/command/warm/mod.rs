//! Keeps Roslyn warm from one command to the next. Starting it would otherwise take a third of the tests' time.
//!
//! The `dotnet` in this folder lets builds share one compiler. Asked to start a host tool, it only tells us its process,
//! and a thread here passes what is written to that process on to a real host tool, which outlives the command.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex};

use crate::support::{project, sdk_folder};

static SERVERS: LazyLock<Servers> = LazyLock::new(Servers::start);
static IDLE_HOSTS: Mutex<Vec<Host>> = Mutex::new(Vec::new());

pub fn with_servers(command: duct::Expression) -> duct::Expression {
    let path = format!("{}:{}", project("harness/tests/command/warm"), std::env::var("PATH").unwrap());
    let hosts_wanted = format!("/proc/{}/fd/{}", std::process::id(), SERVERS.hosts_wanted.as_raw_fd());
    command.env("PATH", path).env("HOSTS_WANTED", hosts_wanted)
}

/// Each process ends when its input does, and so with the tests.
struct Servers {
    hosts_wanted: PipeWriter,
    _compilers_input: PipeWriter,
}

impl Servers {
    fn start() -> Self {
        let (wishes, hosts_wanted) = io::pipe().unwrap();
        std::thread::spawn(|| {
            for wish in BufReader::new(wishes).lines() {
                // An error means that the command is over.
                std::thread::spawn(|| StandIn::of(&wish?).serve());
            }
        });
        let (its_input, input) = io::pipe().unwrap();
        let compiler = sdk_folder().join("Roslyn/bincore/VBCSCompiler.dll");
        let script = r#"DOTNET_gcServer=0 dotnet "$0" -pipename:clrlayout-tests & read; kill $!"#;
        duct::cmd!("bash", "-c", script, compiler).stdin_file(its_input).stdout_null().stderr_null().start().unwrap();
        Self { hosts_wanted, _compilers_input: input }
    }
}

/// Our `dotnet`, which a command has started as its host tool.
struct StandIn {
    /// Its folder in /proc.
    process: PathBuf,
    arguments: Vec<String>,
}

impl StandIn {
    fn of(wish: &str) -> Self {
        let mut words = wish.split('\t').map(str::to_owned);
        Self { process: Path::new("/proc").join(words.next().unwrap()), arguments: words.collect() }
    }

    fn serve(&self) -> io::Result<()> {
        let mut requests = BufReader::new(File::open(self.process.join("fd/0"))?).lines();
        let mut replies = File::options().write(true).open(self.process.join("fd/1"))?;
        let folder = serde_json::to_string(&fs::read_link(self.process.join("cwd"))?)?;
        while let (Some(verb), Some(request)) = (requests.next(), requests.next()) {
            let idle = IDLE_HOSTS.lock().unwrap().pop();
            let mut host = idle.map_or_else(|| self.start_host(), Ok)?;
            host.ask("enter", &folder)?;
            let reply = host.ask(&verb?, &request?)?;
            if reply.is_empty() {
                // The host tool has died, so the command must see its own die.
                return duct::cmd!("kill", "-KILL", self.process.file_name().unwrap()).run().map(drop);
            }
            IDLE_HOSTS.lock().unwrap().push(host);
            replies.write_all(reply.as_bytes())?;
        }
        Ok(())
    }

    fn start_host(&self) -> io::Result<Host> {
        let environment = fs::read_to_string(self.process.join("environ"))?;
        let variables = environment.split('\0').filter_map(|variable| variable.split_once('='));
        let ((its_input, requests), (replies, its_output)) = (io::pipe()?, io::pipe()?);
        let host = duct::cmd(which::which("dotnet").unwrap(), &self.arguments).full_env(variables);
        host.stdin_file(its_input).stdout_file(its_output).start()?;
        Ok(Host { requests, replies: BufReader::new(replies) })
    }
}

struct Host {
    requests: PipeWriter,
    replies: BufReader<PipeReader>,
}

impl Host {
    fn ask(&mut self, verb: &str, request: &str) -> io::Result<String> {
        writeln!(self.requests, "{verb}\n{request}")?;
        let mut reply = String::new();
        self.replies.read_line(&mut reply)?;
        Ok(reply)
    }
}
