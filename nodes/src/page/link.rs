//! The page's address with its secret, as text and as a QR code.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use qrcode::render::unicode::Dense1x2;
use qrcode::{EcLevel, QrCode};

/// What is printed when the node starts. The code is of the first link.
pub(super) fn announcement(address: SocketAddr, secret: &str) -> String {
    let hosts = if address.ip().is_unspecified() { own_addresses() } else { vec![address.ip()] };
    let links: Vec<String> = hosts
        .iter()
        .map(|&host| format!("http://{}/?secret={secret}", SocketAddr::new(host, address.port())))
        .collect();
    // Light on dark, as terminals are.
    let code = QrCode::with_error_correction_level(&links[0], EcLevel::L).map(|code| {
        code.render::<Dense1x2>().dark_color(Dense1x2::Light).light_color(Dense1x2::Dark).build()
    });
    let reach = if address.ip().is_loopback() {
        "Only this computer can open it; for a phone, set `address` to 0.0.0.0."
    } else {
        "Whoever has this link can drive the robot."
    };
    format!("{}\nOpen the page: {}\n{reach}\n", code.unwrap_or_default(), links.join("\n           or: "))
}

/// This computer's, by the kernel's table of routes. Loopback comes last, and is always there.
fn own_addresses() -> Vec<IpAddr> {
    let table = std::fs::read_to_string("/proc/net/fib_trie").unwrap_or_default();
    let own = table.lines().zip(table.lines().skip(1)).filter(|(_, next)| next.trim() == "/32 host LOCAL");
    let mut addresses: Vec<IpAddr> =
        own.filter_map(|(line, _)| line.split_whitespace().last()?.parse().ok()).collect();
    addresses.push(Ipv4Addr::LOCALHOST.into());
    // Home networks are in 192.168, and containers' bridges in 172.
    addresses.sort_by_key(|address| (address.is_loopback(), std::cmp::Reverse(*address)));
    addresses.dedup();
    addresses
}
