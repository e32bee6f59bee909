//! `save` and `load`: between sessions, from an earlier release, and on files that are not what they should be.

use crate::support::{expect_none, root};
use pertgr::Session;
use std::fs;
use std::path::Path;

/// A file of version 1 with every keyword. Never change it: every later release must read it.
const FIXTURE: &str = "tests/fixtures/version1.pertgr";

fn session(directory: &Path) -> Session {
    let mut session = Session::new();
    session.package().allow_files(directory);
    session.run("start.rhai", r#"import "gr" as gr;"#).unwrap();
    session
}

#[track_caller]
fn run(session: &mut Session, code: &str) {
    session.run("test.rhai", code).unwrap_or_else(|error| panic!("{error}"));
}

/// The message of the error of `code`, which is caught so that the session does not undo anything itself.
#[track_caller]
fn refusal(session: &mut Session, code: &str) -> String {
    let caught = format!(r#"let why = "none"; try {{ {code}; }} catch (error) {{ why = `${{error}}`; }} why"#);
    session.eval(&caught).map_or_else(|error| error.to_string(), |why| why.to_string())
}

fn sealed(body: &str) -> String {
    format!("{body}checksum {:08x}\n", crc32fast::hash(body.as_bytes()))
}

#[test]
fn series_come_back_in_another_session() {
    let scratch = tempfile::tempdir().unwrap();
    run(
        &mut session(scratch.path()),
        r#"$Unrelated_{a b}::Symmetric$; let s = gr::curved(3); let third = s.ricci.ord[3];
        s.einstein = s.einstein.with_order(1, $7 h1_{\mu\nu}$);
        perturb($h1_{\mu\nu}$, [], "pert", 1);
        let x = third.rhs;
        save(#{ s: s, third: third, nested: $K \nabla^{\mu}{@(x)}$ }, "all.pertgr");"#,
    );
    assert!(!fs::read_to_string(scratch.path().join("all.pertgr")).unwrap().contains("Unrelated"));
    for before in ["", "gr::curved(2);"] {
        let mut second = session(scratch.path());
        run(&mut second, before);
        run(
            &mut second,
            r#"let all = load("all.pertgr"); let s = all.s; let x = all.third.rhs;
            assert_eq(s.einstein.ord[1].rhs, $7 h1_{\mu\nu}$);
            assert_eq(s.ricci.ord[3], all.third);
            assert_eq(all.nested, $K \nabla^{\mu}{@(x)}$);
            assert(verify(s.ricci) && verify(s.weyl));
            assert_eq(perturb($X = R^{\mu}_{\mu}$, [s.ricci, s.g_upp], "pert", 3).ord[3].rhs, s.ricci_scalar.ord[3].rhs);"#,
        );
    }
}

#[test]
fn a_long_sum_comes_back_in_normal_form() {
    let scratch = tempfile::tempdir().unwrap();
    let sum = "let e = $(a + b + c + d + e + f + 1)**13$.simplify();";
    run(&mut session(scratch.path()), &format!(r#"{sum} save(e, "sum.pertgr");"#));
    let check = r#"let back = load("sum.pertgr"); assert_eq(back.len(), 27132); assert_eq(back, e);"#;
    run(&mut session(scratch.path()), &format!("{sum} {check}"));
}

#[test]
fn the_first_version_still_loads() {
    let scratch = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(root().join(FIXTURE)).unwrap().replace('\r', "");
    fs::write(scratch.path().join("windows.pertgr"), format!("\u{feff}{}", text.replace('\n', "\r\n"))).unwrap();
    run(
        &mut session(scratch.path()),
        r#"let old = load("windows.pertgr");
        assert_eq(old.plain, [-3, true, "two\nlines", ()]);
        assert_eq(old.inverse.ord[2].rhs, $h1^{a c} h1_{c}^{b}$);
        assert_eq(old.inverse.ord[3].rhs, $-h1^{a c} h1_{c d} h1^{d b}$);
        assert_eq(old.rules[0], $x -> (y + z)**2$);
        assert_eq(old.rules[1], $u_{a} = 2 \partial_{a}{V(x, y)}$);
        assert_eq($F^{a}_{a}$, 0);"#,
    );
}

#[test]
fn a_refused_file_changes_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(root().join(FIXTURE)).unwrap().replace('\r', "");
    let body = &text[..text.rfind("checksum").unwrap()];
    let indices = "${a,b,c,d}::Indices(position=fixed)$;";
    let cases = [
        ("", text[..text.len() / 2].to_string(), "cut short"),
        ("", text.replace("integer -3", "integer -4"), "damaged"),
        ("", String::new(), "not a file that `save` wrote"),
        ("", sealed(&body.replace("archive 1", "archive 2")), "version 2"),
        ("", sealed(&body.replace("use 1", "use 9")), "no series 9"),
        ("$F_{a b}::Symmetric$;", text.clone(), "conflict"),
        ("${a,b}::Indices(position=free)$;", text.clone(), "conflict"),
        (&format!("{indices} $q_{{a b}}::Metric$;"), text.clone(), "moved by the metric `q`"),
        ("$h1_{a b}::Weight(label=pert, value=2)$;", text.clone(), "conflict"),
        ("$x{#}::Derivative$;", text.clone(), "`x` is a derivative here"),
    ];
    for (before, file, wanted) in cases {
        fs::write(scratch.path().join("bad.pertgr"), file).unwrap();
        let mut session = session(scratch.path());
        run(&mut session, before);
        let why = refusal(&mut session, r#"load("bad.pertgr")"#);
        assert!(why.contains(wanted) && why.contains("bad.pertgr"), "expected `{wanted}` in: {why}");
        run(&mut session, "assert($h1_{a b}$ != $h1_{b a}$);");
    }
}

#[test]
fn a_failed_save_leaves_the_old_file() {
    let scratch = tempfile::tempdir().unwrap();
    let mut session = session(scratch.path());
    fs::create_dir(scratch.path().join("folder")).unwrap();
    run(&mut session, r#"save($x$, "x.pertgr"); save($y$, "x.pertgr");"#);
    assert!(refusal(&mut session, r#"save([$z$, 0.5], "x.pertgr")"#).contains("floating-point"));
    assert!(refusal(&mut session, r#"save($z$, "folder")"#).contains("not an ordinary file"));
    assert!(refusal(&mut session, r#"save($z$, "missing/z.pertgr")"#).contains("cannot save"));
    run(&mut session, r#"assert_eq(load("x.pertgr"), $y$);"#);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 2);
    for code in [r#"save($x$, "x.pertgr")"#, r#"load("x.pertgr")"#] {
        assert!(refusal(&mut Session::new(), code).contains("file access is off"));
    }
}

/// Mutants get a right checksum, so that they reach the reader. `FUZZ_ROUNDS=100000` searches further.
#[test]
fn mutated_files_never_crash() {
    let scratch = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(root().join(FIXTURE)).unwrap();
    let pieces =
        ["0", "1", "7", "99999999999", "-1", "_{a}", "^{b}", "\"", " ", "=", ",", "?", "#", "g", "x", "{", "é"];
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    let failures = (0..rounds).filter_map(|_| {
        let mut lines: Vec<String> =
            text.lines().filter(|line| !line.starts_with("checksum")).map(String::from).collect();
        for _ in 0..random.usize(1..3) {
            let (a, b) = (random.usize(1..lines.len()), random.usize(1..lines.len()));
            let argument = |line: &str| line.find(' ').map_or(line.len(), |place| place + 1);
            match random.u8(..6) {
                0 => drop(lines.remove(a)),
                1 => lines.swap(a, b),
                2 => lines.insert(a, lines[b].clone()),
                3 => lines[a] = format!("{}{}", &lines[a][..argument(&lines[a])], &lines[b][argument(&lines[b])..]),
                _ => {
                    let mut letters: Vec<char> = lines[a].chars().collect();
                    let place = random.usize(..=letters.len());
                    letters.splice(place..letters.len().min(place + random.usize(..2)), random.choice(pieces)?.chars());
                    lines[a] = letters.into_iter().collect();
                }
            }
        }
        let body = lines.join("\n") + "\n";
        fs::write(scratch.path().join("mutant.pertgr"), sealed(&body)).unwrap();
        let mut session = Session::new();
        session.package().allow_files(scratch.path());
        let code = r#"let x = load("mutant.pertgr"); `${x}`; x.inverse.ord[3]; verify(x.inverse);"#;
        let error = session.run("test.rhai", code).err()?.to_string();
        error.contains("internal error").then(|| format!("{body}{error}"))
    });
    expect_none(failures);
}
