//! A trail in the third format: one of the earlier two, with its scenery, and perhaps a way back.

use std::sync::Arc;

use super::bits::{Reader, Writer};
use super::{RouteError, Scenery, Trail, read_trail, write_trail};

pub(super) fn write(trail: &Trail, body: &mut Writer) {
    write_one_way(trail, body);
    body.put(trail.way_back.is_some().into(), 1);
    trail.way_back.iter().for_each(|back| write_one_way(back, body));
}

pub(super) fn read(body: &mut Reader) -> Result<Trail, RouteError> {
    let trail = read_one_way(body)?;
    let way_back = (body.take(1)? == 1).then(|| read_one_way(body)).transpose()?;
    Ok(Trail { way_back: way_back.map(Arc::new), ..trail })
}

fn write_one_way(trail: &Trail, body: &mut Writer) {
    write_trail(trail, body);
    body.put(trail.scenery.is_some().into(), 1);
    trail.scenery.iter().for_each(|scenery| scenery.write(&trail.polyline(), body));
}

fn read_one_way(body: &mut Reader) -> Result<Trail, RouteError> {
    let trail = read_trail(body.take(8)? as u8, body)?;
    let scenery = (body.take(1)? == 1).then(|| Scenery::read(&trail.polyline(), body)).transpose()?;
    Ok(Trail { scenery: scenery.map(Arc::new), ..trail })
}
