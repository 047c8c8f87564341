//! Serves the page and its WebSocket, to whoever has the secret.
//!
//! The secret is in each request's address and never in a cookie, so a browser does not add it to what
//! another site asks for.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result};
use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::server::conn::http1;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use subtle::ConstantTimeEq as _;
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::{Semaphore, mpsc};
use tokio::time::{sleep, timeout};
use tokio_tungstenite::tungstenite::handshake::server::create_response_with_body;

use super::protocol::{Order, Shared};
use super::socket;
use crate::secret;

/// The most connections that have yet to show the secret or to get their answer, and how long each may take.
const MAX_CONNECTIONS: usize = 64;
const PATIENCE: Duration = Duration::from_secs(5);
const MAX_HEADER_BYTES: usize = 16 * 1024;
const MAX_PAGES: usize = 8;
const MAX_WAITING_ORDERS: usize = 8;

type Answer = Response<Full<Bytes>>;

pub(super) struct Server {
    pub address: SocketAddr,
    pub shared: Arc<Shared>,
    pub orders: mpsc::Receiver<Order>,
    _runtime: Runtime,
}

struct Site {
    secret: String,
    page: Bytes,
    /// It lets the page run its own script and style, and load nothing.
    policy: HeaderValue,
    shared: Arc<Shared>,
    orders: mpsc::Sender<Order>,
    pages: Arc<Semaphore>,
}

impl Server {
    pub fn start(address: SocketAddr, secret: String) -> Result<Self> {
        let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let listener = runtime.block_on(TcpListener::bind(address)).with_context(|| {
            format!(
                "cannot listen on {address}; set `port` to a free one, or `address` to one of this computer's"
            )
        })?;
        let (nonce, shared, (sender, orders)) = (
            hex::encode(secret::random::<16>()?),
            Arc::<Shared>::default(),
            mpsc::channel(MAX_WAITING_ORDERS),
        );
        let page = include_str!("page.html")
            .replace("{nonce}", &nonce)
            .replace("/* style */", include_str!("page.css"))
            .replace("/* script */", include_str!("page.js"));
        let policy = format!(
            "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; connect-src 'self' ws: wss:; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        );
        let site = Site {
            secret,
            page: page.into(),
            policy: policy.try_into()?,
            shared: shared.clone(),
            orders: sender,
            pages: Arc::new(Semaphore::new(MAX_PAGES)),
        };
        let address = listener.local_addr()?;
        runtime.spawn(accept(listener, Arc::new(site)));
        Ok(Self { address, shared, orders, _runtime: runtime })
    }
}

async fn accept(listener: TcpListener, site: Arc<Site>) {
    let connections = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(permit) = connections.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // The process may be out of files for a moment.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        stream.set_nodelay(true).ok();
        let site = site.clone();
        let service = hyper::service::service_fn(move |request| {
            std::future::ready(Ok::<_, Infallible>(site.answer(request)))
        });
        tokio::spawn(async move {
            let connection = http1::Builder::new()
                .max_buf_size(MAX_HEADER_BYTES)
                .serve_connection(TokioIo::new(stream), service);
            timeout(PATIENCE, connection.with_upgrades()).await.ok();
            drop(permit);
        });
    }
}

impl Site {
    fn answer(&self, request: Request<Incoming>) -> Answer {
        let mut answer = match (request.method(), request.uri().path()) {
            _ if is_foreign(&request) => {
                refusal(StatusCode::FORBIDDEN, "Another site may not use this page.")
            }
            _ if !self.has_secret(&request) => refusal(
                StatusCode::UNAUTHORIZED,
                "This page needs its secret. Open the whole link that the robot printed.",
            ),
            (&Method::GET, "/") => {
                with_type(Response::new(self.page.clone().into()), "text/html; charset=utf-8")
            }
            (&Method::GET, "/socket") => self.open_socket(request),
            _ => refusal(StatusCode::NOT_FOUND, "There is only the page."),
        };
        let fixed = [
            (header::CACHE_CONTROL, "no-store"),
            (header::REFERRER_POLICY, "no-referrer"),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ];
        answer.headers_mut().extend(fixed.map(|(name, value)| (name, HeaderValue::from_static(value))));
        answer.headers_mut().insert(header::CONTENT_SECURITY_POLICY, self.policy.clone());
        answer
    }

    fn has_secret(&self, request: &Request<Incoming>) -> bool {
        let given = request
            .uri()
            .query()
            .and_then(|query| query.split('&').find_map(|pair| pair.strip_prefix("secret=")));
        given.is_some_and(|given| given.as_bytes().ct_eq(self.secret.as_bytes()).into())
    }

    fn open_socket(&self, request: Request<Incoming>) -> Answer {
        let Ok(answer) = create_response_with_body(&request, Full::default) else {
            return refusal(StatusCode::BAD_REQUEST, "This is a WebSocket.");
        };
        let Ok(permit) = self.pages.clone().try_acquire_owned() else {
            return refusal(StatusCode::SERVICE_UNAVAILABLE, "Too many pages are open; close one.");
        };
        let (shared, orders) = (self.shared.clone(), self.orders.clone());
        tokio::spawn(async move {
            if let Ok(upgraded) = hyper::upgrade::on(request).await {
                socket::serve(TokioIo::new(upgraded), &shared, &orders).await;
            }
            drop(permit);
        });
        answer
    }
}

/// A browser says which site a script came from. Other clients say nothing, and have only the secret to show.
fn is_foreign(request: &Request<Incoming>) -> bool {
    let value = |name: HeaderName| request.headers().get(name).map(HeaderValue::as_bytes);
    value(header::ORIGIN).is_some_and(|origin| {
        let site = origin.strip_prefix(b"http://").or_else(|| origin.strip_prefix(b"https://"));
        site.is_none() || site != value(header::HOST)
    })
}

fn refusal(status: StatusCode, reason: &'static str) -> Answer {
    let mut answer = with_type(Response::new(reason.into()), "text/plain; charset=utf-8");
    *answer.status_mut() = status;
    answer
}

fn with_type(mut answer: Answer, media_type: &'static str) -> Answer {
    answer.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
    answer
}
