//! Users' proofs assume the signatures of the OCaml library, so each of them must be proved.

mod harness;

use std::path::PathBuf;

use harness::Folder;

#[test]
fn the_library_keeps_its_signatures() {
    let folder = Folder::new();
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/stdlib")).unwrap();
    let mut signatures = 0;
    let has_signatures =
        |path: &PathBuf| std::fs::read_to_string(path).is_ok_and(|text| text.contains("(*@ val "));
    for path in files.map(|entry| entry.unwrap().path()).filter(has_signatures) {
        let arguments = ["check", "--format=json", "--timeout=120", path.to_str().unwrap()];
        let report = folder.lqc(&arguments).json();
        assert_eq!(report["verdict"], "safe", "{report:#}");
        let warnings = report["diagnostics"].to_string();
        for signature in std::fs::read_to_string(&path).unwrap().split("(*@ val ").skip(1) {
            let (name, _) = signature.split_once(" :").unwrap();
            let name = name.trim_matches(['(', ' ', ')']);
            assert!(!warnings.contains(&format!("`{name}` was not checked")), "{report:#}");
            signatures += 1;
        }
    }
    assert!(signatures > 0);
}
