//! A trail in the first format: in the compass's frame, with fields of fixed widths.

use super::RouteError;
use super::bits::{Reader, Writer};
use super::trail::{Frame, Record, Trail, check_header};

pub(super) fn write(trail: &Trail, body: &mut Writer) {
    let (records, id_bits) = (trail.records(), trail.id_bits());
    body.put(trail.unit.into(), 8).put(trail.goal.is_some().into(), 1).put(id_bits as u32, 7);
    body.put(records.len() as u32, 16);
    for record in records {
        let (body, [x, y]) = match record {
            Record::Waypoint { offset } => (body.put(0, 1), offset),
            Record::Landmark { offset, id, .. } => (body.put(1, 1).put(id, id_bits), offset),
        };
        body.put(x as u32, 8).put(y as u32, 8);
    }
}

pub(super) fn read(body: &mut Reader) -> Result<Trail, RouteError> {
    let (unit, has_goal, id_bits) = (body.take(8)? as u8, body.take(1)? == 1, body.take(7)? as usize);
    check_header(unit, id_bits)?;
    let mut records = vec![];
    for _ in 0..body.take(16)? {
        let id = (body.take(1)? == 1).then(|| body.take(id_bits)).transpose()?;
        let offset = [body.take(8)?, body.take(8)?].map(|byte| i32::from(byte as i8));
        records.push(id.map_or(Record::Waypoint { offset }, |id| Record::Landmark {
            offset,
            id,
            facing: None,
        }));
    }
    Trail::from_records(unit, has_goal, Frame::Compass, records)
}
