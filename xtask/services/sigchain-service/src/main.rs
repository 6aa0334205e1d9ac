//! Authenticates signed requests against stored sigchains, and appends links.
//!
//! | Route | Answer |
//! |---|---|
//! | `POST /accounts/{account}/links` | Stores the link in the body, which carries its own signature |
//! | `GET /accounts/{account}/whoami` | The device of that account that signed the request |
//! | `GET /whoami` | The same, if only one account has the key |

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::UNIX_EPOCH;
use std::{env, fs};

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Request, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use serde_json::{Value, json};
use tc_envelope::request::{NonceFile, NonceGuard, Unverified};
use tc_envelope::sig_core::PublicKey;
use tc_envelope::{AccountId, Limits, Status, Store, StoreError};

const USAGE: &str = "usage: sigchain-service ADDRESS DATABASE NONCES ROOTS.json";
const THREADS: usize = 8;

struct Service {
    database: String,
    roots: BTreeMap<AccountId, PublicKey>,
    /// A thread takes a store out to use it, so no signature is checked under this lock.
    idle: Mutex<Vec<Store>>,
    nonces: NonceFile,
}

type Answer = Result<(StatusCode, Value), StoreError>;

impl Service {
    fn with_store<T>(
        &self,
        work: impl FnOnce(&mut Store) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let idle = self.idle.lock().unwrap().pop();
        let mut store = idle.map_or_else(|| self.open_store(), Ok)?;
        let outcome = work(&mut store);
        self.idle.lock().unwrap().push(store);
        outcome
    }

    fn open_store(&self) -> Result<Store, StoreError> {
        let mut store = Store::open(&self.database)?;
        for (account, root) in &self.roots {
            store.trust(*account, root)?;
        }
        Ok(store)
    }

    fn whoami(&self, account: Option<&str>, request: &Request<Bytes>) -> Answer {
        let account = account.map(str::parse).transpose()?;
        let request = Unverified::from_http(request, Limits::new())?;
        let signer = self.with_store(|store| store.signer(&request.claimed_kid(), account))?;
        let signed = request.verify_account_key(&signer)?;
        let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let kid = self.nonces.accept(signed, now.cast_signed())?.kid();
        Ok((
            StatusCode::OK,
            json!({"account": signer.account(), "kid": kid}),
        ))
    }

    fn append(&self, account: &str, link: &[u8]) -> Answer {
        let account = account.parse()?;
        let stored = self.with_store(|store| store.offer(&account, link))?;
        let status = match stored.status() {
            Status::Added => StatusCode::CREATED,
            _ => StatusCode::OK,
        };
        Ok((status, json!({"head": stored.head()})))
    }
}

async fn whoami(
    State(service): State<Arc<Service>>,
    account: Option<Path<String>>,
    parts: Parts,
    body: Bytes,
) -> Response {
    let (account, request) = (account.map(|it| it.0), Request::from_parts(parts, body));
    respond(move || service.whoami(account.as_deref(), &request)).await
}

async fn append(
    State(service): State<Arc<Service>>,
    Path(account): Path<String>,
    link: Bytes,
) -> Response {
    respond(move || service.append(&account, &link)).await
}

/// The stores and the nonce file wait for the disk, so they run where blocking is allowed.
async fn respond(work: impl FnOnce() -> Answer + Send + 'static) -> Response {
    let Ok(answer) = tokio::task::spawn_blocking(work).await else {
        return StatusCode::INTERNAL_SERVER_ERROR.into_response();
    };
    let (status, body) = answer.unwrap_or_else(|error| {
        let status = StatusCode::from_u16(error.category().http_status()).unwrap();
        if status.is_server_error() {
            eprintln!("{error}");
            return (status, json!({}));
        }
        (
            status,
            json!({"code": error.code(), "message": error.to_string()}),
        )
    });
    let mut response = (
        status,
        [(CONTENT_TYPE, "application/json")],
        body.to_string(),
    )
        .into_response();
    if status == StatusCode::UNAUTHORIZED {
        let scheme = HeaderValue::from_static("TinyCongress");
        response.headers_mut().insert(WWW_AUTHENTICATE, scheme);
    }
    response
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [address, database, nonces, roots] = arguments.try_into().map_err(|_| USAGE)?;
    let service = Service {
        database,
        roots: serde_json::from_slice(&fs::read(roots)?)?,
        idle: Mutex::default(),
        nonces: NonceFile::open(nonces, NonceGuard::default())?,
    };
    // A database that cannot be used stops the service now, and not at its first request.
    service.with_store(|_| Ok(()))?;
    let routes = Router::new()
        .route("/whoami", get(whoami))
        .route("/accounts/{account}/whoami", get(whoami))
        .route("/accounts/{account}/links", post(append))
        .layer(DefaultBodyLimit::max(Limits::new().max_body_size()))
        .with_state(Arc::new(service));

    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.max_blocking_threads(THREADS).enable_all().build()?;
    runtime.block_on(async {
        let listener = tokio::net::TcpListener::bind(address).await?;
        println!("{}", listener.local_addr()?);
        Ok(axum::serve(listener, routes).await?)
    })
}
