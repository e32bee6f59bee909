//! The `pertgr` command.

use crate::script::{Output, Session, encoding};
use std::io::Write;
use std::process::ExitCode;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut session = Session::new();
    session.package().allow_files("");
    session.package().on_output(|output| match output {
        Output::Warning(warning) => writeln!(std::io::stderr(), "{warning}"),
        other => writeln!(std::io::stdout(), "{other}"),
    });
    if let Some(order) = arguments.iter().skip_while(|flag| *flag != "--order").nth(1) {
        session.package().set_param("order", order);
    }
    let result = match arguments.as_slice() {
        [command, file, ..] if command == "run" => match encoding::read_file(file.as_ref()) {
            Ok(code) => session.run(file, &code),
            Err(_) => return ExitCode::from(2),
        },
        [command, code, ..] if command == "eval" => {
            session.eval(code).and_then(|value| if value.is_unit() { Ok(()) } else { session.show(&value, usize::MAX) })
        }
        _ => return ExitCode::from(2),
    };
    result.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
