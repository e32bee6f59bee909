//! Measuring whole processes.

use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// Each program runs this often, and then again up to `MAX_RUNS` while the comparison has taken less than `SECONDS`.
const MIN_RUNS: usize = 3;
const MAX_RUNS: usize = 21;
const SECONDS: f64 = 10.0;

pub struct Program {
    pub name: &'static str,
    command: Vec<String>,
    /// What to say if it is not installed.
    install: &'static str,
}

pub struct Measurement {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

impl Measurement {
    /// The last number that the program printed before this word.
    pub fn number_before(&self, word: &str) -> Option<u64> {
        let words: Vec<&str> = self.output.split_whitespace().collect();
        words.windows(2).rev().find_map(|pair| pair[0].parse().ok().filter(|_| pair[1] == word))
    }
}

fn in_project(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).to_string_lossy().into_owned()
}

impl Program {
    pub fn pertgr(arguments: &[&str]) -> Self {
        let command = [env!("CARGO_BIN_EXE_pertgr")].iter().chain(arguments).map(ToString::to_string).collect();
        Self { name: "pertgr", command, install: "" }
    }

    pub fn tform(file: &str, definition: &str) -> Self {
        let (file, scratch) = (in_project(&format!("benches/programs/{file}")), env!("CARGO_TARGET_TMPDIR"));
        let command = ["tform", "-w2", "-q", "-t", scratch, "-D", definition, &file].map(String::from).into();
        Self { name: "TFORM", command, install: "missing: install the package `form`" }
    }

    /// The variable `PYTHON` names the interpreter that has Cadabra.
    pub fn cadabra(order: u32) -> Self {
        let python = std::env::var("PYTHON").unwrap_or_else(|_| "python3".into());
        let command = vec![python, in_project("benches/programs/cadabra_chain.py"), order.to_string()];
        Self { name: "Cadabra", command, install: "missing: `pip install cadabra2`" }
    }

    pub fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub fn run(&self) -> Result<Measurement, String> {
        let failed = |why: std::io::Error| format!("failed: {why}");
        let (mut file, mut command) = (tempfile::tempfile().map_err(failed)?, Command::new(&self.command[0]));
        command.args(&self.command[1..]).current_dir(in_project("")).stdin(Stdio::null());
        command.stdout(file.try_clone().map_err(failed)?).stderr(file.try_clone().map_err(failed)?);
        let start = Instant::now();
        let (succeeded, megabytes) = wait(command.spawn().map_err(|_| self.install)?);
        let (seconds, mut output) = (start.elapsed().as_secs_f64(), String::new());
        file.rewind().and_then(|()| file.read_to_string(&mut output)).map_err(failed)?;
        match succeeded {
            true => Ok(Measurement { seconds, megabytes, output }),
            false if output.contains("ModuleNotFoundError") => Err(self.install.into()),
            false => Err(format!("failed: {}", output.lines().next().unwrap_or("no output"))),
        }
    }
}

/// Whether the process succeeded, and its peak resident memory.
#[cfg(unix)]
fn wait(child: Child) -> (bool, f64) {
    // SAFETY: `rusage` is plain numbers, both pointers are valid, and nothing else waits for this child.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    let waited = unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) };
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    (waited > 0 && status == 0, usage.ru_maxrss as f64 * unit / 1_048_576.0)
}

#[cfg(not(unix))]
fn wait(mut child: Child) -> (bool, f64) {
    (child.wait().is_ok_and(|status| status.success()), f64::NAN)
}

/// Runs the programs in turn, so that a change in the machine's speed falls on all, and gives each one's medians.
pub fn median(programs: &[Program]) -> Vec<Result<Measurement, String>> {
    let (start, mut runs): (_, Vec<Result<Vec<Measurement>, String>>) =
        (Instant::now(), programs.iter().map(|_| Ok(vec![])).collect());
    for _ in (0..MAX_RUNS).take_while(|&round| round < MIN_RUNS || start.elapsed().as_secs_f64() < SECONDS) {
        for (program, own) in programs.iter().zip(&mut runs) {
            if let Ok(measurements) = own {
                match program.run() {
                    Ok(measurement) => measurements.push(measurement),
                    Err(why) => *own = Err(why),
                }
            }
        }
    }
    let summary = |mut all: Vec<Measurement>| {
        let middle = all.len() / 2;
        all.sort_by(|a, b| a.megabytes.total_cmp(&b.megabytes));
        let megabytes = all[middle].megabytes;
        all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Measurement { megabytes, ..all.swap_remove(middle) }
    };
    runs.into_iter().map(|own| own.map(summary)).collect()
}
