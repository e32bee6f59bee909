#[global_allocator]
static ALLOCATOR: pertgr::cli::Allocator = pertgr::cli::Allocator;

fn main() {
    pertgr::cli::main()
}
