//! Each fuzz target runs the invariants that its crate's seeded property test also runs.

/// Makes a fuzz target of files of invariants.
///
/// With `SEALWAX_SEEDS` naming a folder, the target first writes its seeds there.
#[macro_export]
macro_rules! target {
    ($($name:ident = $file:literal),+) => {
        $(#[path = $file] mod $name;)+

        libfuzzer_sys::fuzz_target!(
            init: $crate::write_seeds([$($name::seeds()),+].concat()),
            |data: &[u8]| { $($name::check(data);)+ }
        );
    };
}

#[doc(hidden)]
pub fn write_seeds(seeds: Vec<Vec<u8>>) {
    let Some(folder) = std::env::var_os("SEALWAX_SEEDS") else {
        return;
    };
    for (number, seed) in seeds.iter().enumerate() {
        let file = std::path::Path::new(&folder).join(format!("seed-{number}"));
        std::fs::write(file, seed).expect("the folder of seeds can be written");
    }
}
