use crate::sandbox::Sandbox;

#[test]
fn bad_flags_are_refused_with_their_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("text.npy", "not an array");
    sandbox.write("cut.npy", b"\x93NUMPY\x01\0\x2c\0{'descr':'<f8','shape':(99999999999,999999)}");
    for (flags, cause) in [
        ("2 1", "(2, 1)"),
        ("1 1", "(1, 1)"),
        ("nan 1", "expected a number"),
        ("0,5 1", "decimal point"),
        ("0 --json", "expected a number"),
        ("0 1 --top 0", "above zero"),
        ("0 1 --top 1 --bottom 1", "cannot be used with"),
        ("0 1 --tol -1e-9", "above zero"),
        ("0 1 --engine fast", "chebyshev"),
        ("0 1 --radius 5", "--method"),
        ("0 1 --memory lots", "8G"),
        ("0 1 --time-limit soon", "10m"),
        ("0 1 --threads 0", "--threads"),
        ("0 1 --vectors nowhere/x.npy", "folder does not exist"),
        ("0 1 --plot x.gif", ".svg"),
        ("0 1 --start text.npy", "numpy.save"),
        ("0 1 --start cut.npy", "cut short"),
        ("0 1 --executor slurm", "--slices"),
        ("0 1 --slices 2 --detach", "--executor slurm"),
    ] {
        sandbox.refuses(&format!("solve laplace:9 --interval {flags}"), cause);
    }
}

#[test]
fn bad_matrices_are_refused_with_their_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("wide.mtx", "%%MatrixMarket matrix array real general\n1 2\n1\n2\n");
    sandbox.write(
        "complex.mtx",
        "%%MatrixMarket matrix coordinate complex symmetric\n2 2 1\n2 1 1 1\n",
    );
    sandbox.write_tridiagonal("nan.mtx", 9, |_| f64::NAN, 1.0);
    sandbox.write_tridiagonal("indefinite.mtx", 9, |_| 1.0, 1.0);
    for (matrices, cause) in [
        ("absent.mtx", "absent.mtx"),
        ("wide.mtx", "square"),
        ("complex.mtx", "complex symmetric"),
        ("nan.mtx", "line 3"),
        ("indefinite.mtx --mass indefinite.mtx", "may be complex"),
        ("laplace:9 --mass laplace:8", "mass"),
        ("- --mass -", "standard input"),
        ("PARSEC/Na5 --offline", "PARSEC/Na5"),
        ("laplace:30x30x30 --engine direct --memory 1M", "the limit is 1 MB"),
    ] {
        sandbox.refuses(&format!("solve {matrices} --interval 1 1.1"), cause);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.run("study new .", 0);
    for line in ["--version", "solve --help", "info laplace:9", "study list"] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = sandbox.command(line).stdout(full).output().unwrap();
        let message = crate::sandbox::text(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{line}: {message}");
        assert!(message.contains("cannot write to standard output"), "{line}: {message}");
    }
}
