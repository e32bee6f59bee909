//! The scripts are embedded as a directory, so a new file there must trigger a rebuild.

fn main() {
    println!("cargo::rerun-if-changed=scripts");
}
