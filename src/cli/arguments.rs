//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use std::path::PathBuf;

/// The most worker threads.
const MAX_THREADS: i64 = 1024;

const EXAMPLES: &str = r"Examples:
  pertgr                                    start the REPL
  pertgr run sec7_high_order --order 12     run a built-in script
  pertgr run mine.rhai --report mine.html   run a script and typeset its results
  pertgr eval '$(x + y)**2$.simplify()'";

/// Tensor computer algebra for perturbation theory in general relativity
#[derive(Parser)]
#[command(name = "pertgr", version, args_override_self = true, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    options: Options,
}

/// Reads the command line, or ends the process with help or a complaint.
pub(super) fn parse() -> (Command, Options) {
    let Arguments { command, mut options } = Arguments::parse();
    let mut command = command.unwrap_or(Command::Repl { settings: Settings::default() });
    if let Command::Repl { settings } | Command::Run { settings, .. } | Command::Eval { settings, .. } = &mut command {
        options.settings.set.append(&mut settings.set);
    }
    (command, options)
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Start the REPL (the default)
    Repl {
        #[command(flatten)]
        settings: Settings,
    },
    /// Run a script
    Run {
        /// A file, the name of a built-in script, or `-` for standard input
        file: PathBuf,
        #[command(flatten)]
        settings: Settings,
    },
    /// Run one line and print its value
    Eval {
        /// Rhai code, with formulas between dollar signs
        #[arg(allow_hyphen_values = true)]
        code: String,
        #[command(flatten)]
        settings: Settings,
    },
    /// List the built-in scripts, or print one
    Scripts {
        /// The script to print
        name: Option<String>,
    },
}

#[derive(Args)]
pub(super) struct Options {
    /// The same as `--set order=N`
    #[arg(long, global = true, value_name = "N")]
    pub order: Option<u32>,
    #[command(flatten)]
    pub settings: Settings,
    /// Worker threads; results never depend on the number [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_THREADS))]
    pub threads: Option<u16>,
    /// The memory budget, such as 500M or 16G [default: 8G, or what the system leaves room for]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub memory: Option<usize>,
    /// How results are written to standard output
    #[arg(long, global = true, value_enum, default_value_t)]
    pub format: FormatName,
    /// Also write the results as one offline HTML file
    #[arg(long, global = true, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Afterwards, show time, calls and term counts by function on standard error
    #[arg(long, global = true)]
    pub profile: bool,
}

// Not a global option, of which those after the command would replace those before it.
#[derive(Args, Default)]
pub(super) struct Settings {
    /// Set what `param("KEY", default)` reads; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum FormatName {
    #[default]
    Text,
    Latex,
    Json,
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').filter(|(key, _)| !key.trim().is_empty()).ok_or("expected KEY=VALUE")?;
    Ok((key.trim().into(), value.into()))
}

/// Bytes. A number without a unit counts megabytes.
fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size of at least 16M, such as 500M or 16G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(EXPECTED),
    };
    let bytes = (number.trim().parse::<f64>().or(Err(EXPECTED))? * (1u64 << shift) as f64) as usize;
    if bytes >= 16 << 20 { Ok(bytes) } else { Err(EXPECTED) }
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_have_units() {
        assert_eq!(["500", "64MB", "1.5g", "2 GiB"].map(size), [500 << 20, 64 << 20, 3 << 29, 2 << 30].map(Ok));
        assert!(["", "G", "-1G", "0", "1M", "nan", "4 apples"].map(size).iter().all(Result::is_err));
    }
}
