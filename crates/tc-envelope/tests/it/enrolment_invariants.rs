//! What must hold of any bytes as a request body or a backup. A fuzz target includes this file.

use serde_json::Value;
use tc_envelope::request::NonceGuard;
use tc_envelope::sig_core::password::CostLimit;
use tc_envelope::{Backup, Enrolment};

pub(crate) fn check(data: &[u8]) {
    if let Ok(body) = Enrolment::from_json(data) {
        assert_eq!(
            Enrolment::from_json(body.to_json().as_bytes()).as_ref(),
            Ok(&body)
        );
        if let Some(root) = body.claimed_root() {
            let device = body.verify(root, 0, &mut NonceGuard::default());
            assert!(device.is_err() || device == body.certificate().verify(root));
        }
    }
    if let Ok(backup) = Backup::from_json(data) {
        assert_eq!(
            Backup::from_json(backup.to_json().as_bytes()).as_ref(),
            Ok(&backup)
        );
        assert_eq!(
            backup.open(b"", CostLimit::new(1)).unwrap_err().code(),
            "key-too-costly"
        );
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let file: Value =
        serde_json::from_str(include_str!("../../../../vectors/interop/workflows.json")).unwrap();
    let [signup, login] = [0, 1].map(|at| &file["tc_certificate_bodies"]["cases"][at]["body"]);
    let seeds = [
        signup,
        login,
        &login["device"],
        &file["tc_backup"]["cases"][0]["response"],
    ];
    seeds.map(|json| json.to_string().into()).into()
}
