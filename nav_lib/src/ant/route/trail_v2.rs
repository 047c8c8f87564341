//! A trail in the second format: in the teacher's own frame, with the way that each marker faces.
//! Small numbers take few bits, which pays for what it adds.

use super::RouteError;
use super::bits::{Reader, Writer};
use super::trail::{Frame, Record, Trail, check_header};
use crate::geometry::wrap_angle;

/// The units of a north and of the compass's standard deviation, in degrees.
const NORTH_UNIT: f64 = 4.0;
const SIGMA_UNIT: f64 = 2.0;
/// The orders of the exponential Golomb codes.
const COUNT_ORDER: usize = 6;
const FACING_ORDER: usize = 2;
const NORTH_ORDER: usize = 0;

/// That of offsets follows the unit, so that the shortest code reaches about 0.8 m.
fn offset_order(unit: u8) -> usize {
    if unit < 36 { 6 } else { 5 }
}

pub(super) fn write(trail: &Trail, norths: &[f64], compass_sigma: f64, body: &mut Writer) {
    let (records, id_bits, on_walls) = (trail.records(), trail.id_bits(), trail.frame.is_on_walls());
    body.put(trail.unit.into(), 8).put(trail.goal.is_some().into(), 1).put(on_walls.into(), 1);
    body.put(u32::from(!norths.is_empty()), 1)
        .put(id_bits as u32, 6)
        .put_golomb(records.len() as u32, COUNT_ORDER);
    let mut last_facing = 0;
    for record in records {
        let offset = match record {
            Record::Waypoint { offset } => {
                body.put(0, 1);
                offset
            }
            Record::Landmark { offset, id, facing } => {
                body.put(1, 1).put(id, id_bits).put(facing.is_some().into(), on_walls.into());
                if let Some(degrees) =
                    facing.filter(|_| on_walls).map(|facing| facing.to_degrees().round() as i32)
                {
                    // Walls are mostly square to one another, which leaves little beside the quarter turns.
                    let turn = (degrees - std::mem::replace(&mut last_facing, degrees) + 45).rem_euclid(360);
                    body.put((turn / 90) as u32, 2).put_signed(turn % 90 - 45, FACING_ORDER);
                }
                offset
            }
        };
        body.put_signed(offset[0], offset_order(trail.unit)).put_signed(offset[1], offset_order(trail.unit));
    }
    if !norths.is_empty() {
        body.put(((compass_sigma.to_degrees() / SIGMA_UNIT).round() as u32).min(31), 5);
        let mut last = 0;
        for units in norths.iter().map(|north| (north.to_degrees() / NORTH_UNIT).round() as i32) {
            body.put_signed(
                (units - std::mem::replace(&mut last, units) + 45).rem_euclid(90) - 45,
                NORTH_ORDER,
            );
        }
    }
}

pub(super) fn read(body: &mut Reader) -> Result<Trail, RouteError> {
    let (unit, has_goal, on_walls) = (body.take(8)? as u8, body.take(1)? == 1, body.take(1)? == 1);
    let (has_compass, id_bits) = (body.take(1)? == 1, body.take(6)? as usize);
    check_header(unit, id_bits)?;
    let (mut records, mut degrees, mut waypoints) = (vec![], 0, 1);
    for _ in 0..body.take_golomb(COUNT_ORDER)? {
        let id = (body.take(1)? == 1).then(|| body.take(id_bits)).transpose()?;
        let has_facing = id.is_some() && on_walls && body.take(1)? == 1;
        if has_facing {
            degrees = (degrees + 90 * body.take(2)? as i32 + body.take_signed(FACING_ORDER)?).rem_euclid(360);
        }
        let offset = [body.take_signed(offset_order(unit))?, body.take_signed(offset_order(unit))?];
        if offset.iter().any(|&units| f64::from(units.abs()) * f64::from(unit) > 1000.0 * Trail::MAX_OFFSET) {
            return Err(RouteError::Malformed("an offset is too long"));
        }
        let facing = has_facing.then(|| wrap_angle(f64::from(degrees).to_radians()));
        waypoints += usize::from(id.is_none());
        records.push(id.map_or(Record::Waypoint { offset }, |id| Record::Landmark { offset, id, facing }));
    }
    let (mut norths, mut compass_sigma, mut units) = (vec![], 0.0, 0);
    if has_compass {
        compass_sigma = (f64::from(body.take(5)?) * SIGMA_UNIT).to_radians();
        for _ in 0..waypoints {
            units = (units + body.take_signed(NORTH_ORDER)?).rem_euclid(90);
            norths.push(wrap_angle((f64::from(units) * NORTH_UNIT).to_radians()));
        }
    }
    Trail::from_records(unit, has_goal, Frame::Own { on_walls, norths, compass_sigma }, records)
}
