//! Reading text as editors save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, Read};
use std::path::Path;

/// The largest script, in bytes.
pub(crate) const MAX_INPUT: u64 = 256 << 20;

pub(crate) fn read_file(path: &Path) -> io::Result<String> {
    read(std::fs::File::open(path)?)
}

/// Decodes UTF-8, UTF-16 or Windows-1252.
pub(crate) fn read(input: impl Read) -> io::Result<String> {
    let refuse = |why: String| Err(io::Error::new(io::ErrorKind::InvalidData, why));
    let mut bytes = Vec::new();
    if input.take(MAX_INPUT + 1).read_to_end(&mut bytes)? as u64 > MAX_INPUT {
        return refuse(format!("it is larger than the limit of {} MB", MAX_INPUT >> 20));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (guess(&bytes), 0));
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) if !text.contains('\0') => Ok(text.into_owned()),
        _ => refuse("it is not text in UTF-8, UTF-16 or Windows-1252".into()),
    }
}

/// A script is mostly ASCII, so UTF-16 shows as zeros in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if bytes.contains(&0) {
        return if zeros(0) > zeros(1) { UTF_16BE } else { UTF_16LE };
    }
    // Broken UTF-8 is refused: as Windows-1252, each Greek letter would become two other letters.
    let multibyte = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if multibyte || bytes.is_ascii() { UTF_8 } else { WINDOWS_1252 }
}

/// The script with plain line ends, and with plain spaces and minus signs in its code.
pub(super) fn tidy(code: &str) -> String {
    use super::lexical::{Class, scan};
    let mut code = code.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    if code.starts_with("#!") {
        code.replace_range(..2, "//");
    }
    if code.is_ascii() {
        return code;
    }
    let tokens = scan(&code).tokens;
    let plain = tokens.into_iter().map(|token| match &code[token.range] {
        text if token.class != Class::Symbol || text.is_ascii() => text,
        "\u{2212}" => "-",
        text if text.trim_matches(['\u{200b}', '\u{feff}']).trim().is_empty() => " ",
        text => text,
    });
    plain.collect()
}
