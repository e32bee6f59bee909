//! The library as a host uses it.

use pertgr::rhai::{Dynamic, Engine};
use pertgr::{Output, Package, Session};
use std::sync::{Barrier, mpsc};

#[test]
fn two_sessions_on_two_threads_share_nothing() {
    let declared = Barrier::new(2);
    let work = |mut session: Session, property: &str| {
        session.run("declare", &format!("$T_{{a b}}::{property}$; let e = $T_{{a b}} + T_{{b a}}$;")).unwrap();
        declared.wait();
        let value =
            session.eval("import \"gr\" as gr; assert_eq(gr::flat(4).ricci.ord[4].rhs.len(), 134); simplify(e)");
        session.package().formula(&value.unwrap()).unwrap().to_string()
    };
    let (first, second) = (Session::new(), Session::new());
    std::thread::scope(|scope| {
        let symmetric = scope.spawn(|| work(first, "Symmetric"));
        let antisymmetric = scope.spawn(|| work(second, "AntiSymmetric"));
        assert_eq!([symmetric.join().unwrap(), antisymmetric.join().unwrap()], ["2 T_{a b}", "0"]);
    });
}

#[test]
fn a_hosts_engine_keeps_its_functions_and_its_print() {
    let (package, mut engine, (sender, printed)) = (Package::new(), Engine::new(), mpsc::channel());
    engine.register_fn("mass", || 3_i64).on_print(move |text| sender.send(text.to_string()).unwrap());
    package.register_into_engine(&mut engine);
    let value: Dynamic = engine.eval("print($x$ * (1/2)); $m = @(mass())$").unwrap();
    assert_eq!(package.formula(&value).unwrap().input_form(), "m = 3");
    assert_eq!(printed.try_iter().collect::<Vec<_>>(), ["1/2 x"]);
    let code = "let e =\n  $x + y^2$;";
    assert_eq!(package.explain(&engine.run(code).unwrap_err(), "mine", code).location(), Some(("mine", 2, 9)));
}

#[test]
fn file_access_is_off_until_it_is_granted() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("mine.rhai"), "fn answer() { 42 }").unwrap();
    let (mut session, script) = (Session::new(), directory.path().join("main.rhai"));
    let code = "import \"mine\" as mine; assert_eq(mine::answer(), 42);";
    session.run("library", "import \"gr\" as gr;").unwrap();
    assert!(session.run(script.to_str().unwrap(), code).unwrap_err().message().contains("file access is off"));
    session.package().allow_files(directory.path());
    session.run(script.to_str().unwrap(), code).unwrap();
}

#[test]
fn another_thread_watches_and_cancels_and_nothing_is_lost() {
    let mut session = Session::new();
    session.run("setup", "import \"gr\" as gr; let s = gr::flat(20);").unwrap();
    let monitor = session.package().monitor();
    let watcher = std::thread::spawn(move || {
        while monitor.terms_made() < 20_000 {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        monitor.cancel();
    });
    assert!(session.eval("s.einstein.ord[20]").unwrap_err().is_interrupt());
    watcher.join().unwrap();
    assert_eq!(session.eval("s.einstein.ord[5].rhs.len()").unwrap().as_int(), Ok(697));
}

#[test]
fn the_budget_is_the_hosts() {
    let mut session = Session::new();
    let code = "$(a + b + c + d + e + f)**20$.simplify().len()";
    session.package().set_memory_budget(1 << 18);
    assert!(session.eval(code).unwrap_err().message().contains("memory budget"));
    session.package().set_memory_budget(1 << 30);
    assert_eq!(session.eval(code).unwrap().as_int(), Ok(53130));
}

#[test]
fn a_sink_that_fails_stops_the_script() {
    let mut session = Session::new();
    session.package().on_output(|_: Output| Err(std::io::Error::other("the window is closed")));
    assert!(session.eval("loop { print(1); }").unwrap_err().message().contains("the window is closed"));
}
