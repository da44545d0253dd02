//! `f2p.h` is what the Rust source generates, and the Fortran module has all that it has.

use std::fs;
use std::path::PathBuf;

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("Cargo runs the tests")).join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(path(name)).unwrap().replace("\r\n", "\n")
}

fn generated() -> String {
    let config = cbindgen::Config::from_file(path("cbindgen.toml")).unwrap();
    let sources = ["src/constants.rs", "src/ffi.rs", "src/problem.rs", "src/solution.rs"].map(path);
    let builder = cbindgen::Builder::new().with_config(config);
    let builder = sources.iter().fold(builder, cbindgen::Builder::with_src);
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    String::from_utf8(header).unwrap()
}

#[test]
fn the_header_is_up_to_date() {
    if std::env::var_os("F2P_WRITE_HEADER").is_some() {
        fs::write(path("include/f2p.h"), generated()).unwrap();
    }
    assert!(read("include/f2p.h") == generated(), "run this test with F2P_WRITE_HEADER=1");
}

#[test]
fn the_fortran_module_has_every_constant_and_function() {
    let (header, module) = (generated(), read("include/f2p.f90"));
    let code = || header.lines().filter(|line| !line.starts_with("//"));
    let constants = code().filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
    let constants = Vec::from_iter(constants.map(|(name, value)| format!(":: {name} = {value}\n")));
    let names = code().filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
    let names = names.filter(|name| name.starts_with("f2p_"));
    let functions = Vec::from_iter(names.map(|name| format!("name=\"{name}\")")));
    assert_eq!(constants.len(), module.matches("parameter :: F2P_").count());
    assert_eq!(functions.len(), module.matches("name=\"f2p_").count());
    for declaration in constants.iter().chain(&functions) {
        assert!(module.contains(declaration), "f2p.f90 lacks {declaration}");
    }
}
