//! `sealwax key`

use std::path::PathBuf;

use data_encoding::{BASE64, BASE64URL_NOPAD};

use crate::failure::{Failure, Result};
use crate::keys::{self, Bare, Key};
use crate::output;

const AMBIGUOUS: &str = "these 32 bytes were read as a secret seed; if they are a public key, give \
    --public, since anyone who knows them can sign for the key shown";

/// Show the public key of a key file, and its name in each protocol
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax key device.key
  sealwax key device.key --pem > device.pub
  sealwax key --public d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a")]
pub(crate) struct Args {
    /// A secret or public key; 32 bare bytes are a secret seed unless the name ends in .pub
    #[arg(allow_hyphen_values = true, default_value = "-")]
    file: PathBuf,

    /// FILE is a public key, or is the text of one
    #[arg(long)]
    public: bool,

    /// Print one JSON object
    #[arg(long, conflicts_with = "pem")]
    json: bool,

    /// Print only the public key, as SPKI PEM
    #[arg(long)]
    pem: bool,
}

#[derive(serde::Serialize)]
struct Names {
    algorithm: &'static str,
    public_key: String,
    /// Shown because 32 bare bytes can be read either way.
    read_from: &'static str,
    sbo: String,
    #[serde(flatten)]
    ed25519: Option<Ed25519Names>,
}

#[derive(serde::Serialize)]
struct Ed25519Names {
    thread_agent_id: String,
    myco: String,
    buds: String,
    tc_kid: String,
    tc_pubkey: String,
}

impl Names {
    fn of(key: &Key) -> Self {
        let read_from = match key {
            Key::Secret(_) => "secret key",
            Key::Public(_) => "public key",
        };
        let key = key.public_key();
        let ed25519 = key.as_ed25519().map(|raw| Ed25519Names {
            thread_agent_id: cose_thread::AgentId::of(key).to_string(),
            myco: BASE64.encode(raw),
            buds: BASE64.encode(raw),
            tc_kid: tc_envelope::Kid::derive(raw).to_string(),
            tc_pubkey: BASE64URL_NOPAD.encode(raw),
        });
        let algorithm = key.algorithm().name();
        Self {
            algorithm,
            public_key: key.to_string(),
            read_from,
            sbo: format!("{algorithm}:{key}"),
            ed25519,
        }
    }

    fn listing(&self) -> String {
        let mut rows = vec![
            ("public key", self.public_key.as_str()),
            ("algorithm", self.algorithm),
            ("read from", self.read_from),
            ("SBO key", &self.sbo),
        ];
        if let Some(names) = &self.ed25519 {
            rows.extend([
                ("THREAD agent id", names.thread_agent_id.as_str()),
                ("Myco publicKeyB64", &names.myco),
                ("Buds public key", &names.buds),
                ("TinyCongress kid", &names.tc_kid),
                ("TinyCongress pubkey", &names.tc_pubkey),
            ]);
        }
        rows.iter()
            .map(|(label, value)| format!("{label:<21}{value}\n"))
            .collect()
    }
}

pub(crate) fn run(args: &Args) -> Result {
    let key = match args.public {
        true => Key::Public(keys::public(&args.file)?),
        false => {
            let file = keys::read(&args.file)?;
            let key = keys::parse(&file, &args.file, Bare::by_file_name(&args.file))?;
            if matches!(Key::parse(&file, Bare::Public), Ok(other) if other.public_key() != key.public_key())
            {
                output::coded_warning("ambiguous-key", AMBIGUOUS);
            }
            key
        }
    };
    if args.pem {
        output::print(key.public_key().to_pem().map_err(Failure::usage)?)
    } else if args.json {
        output::print_json(&Names::of(&key))
    } else {
        output::print(Names::of(&key).listing())
    }
}
