//! The calendar and time zones. `library(date)` has the predicates that follow from these.

use jiff::civil::Date;
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use super::arguments::expected;
use super::builtins;
use super::text::TextForm;
use crate::arithmetic::Number;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, atom};

builtins! {
    "stamp_date_time(+Seconds:number, -Date, +Zone)", Impure, Semidet, stamp_date_time,
        "Date is date(Y, M, D, H, Mn, S, Offset, Name, IsSummer) in Zone: `local`, 'UTC' or seconds west of it.";
    "$month_start(+Year, +Month, -Seconds:int)", Impure, Semidet, month_start,
        "The time at which a month starts in UTC. Months outside 1 to 12 lie in other years.";
    "$time_text(+Template, +Seconds, +Zone, -Text:string)", Impure, Semidet, time_text,
        "Fills in a template of C's `strftime`.";
}

fn stamp_date_time(machine: &mut Machine, [seconds, date, zone]: [Cell; 3]) -> Outcome {
    let time = zoned(machine, seconds, zone)?;
    let rules = time.time_zone().to_offset_info(time.timestamp());
    let name = if zone.as_atom().is_some() { Atom::new(rules.abbreviation()) } else { Atom::MINUS };
    let is_summer = match rules.dst().is_dst() {
        _ if zone != atom!("local").into() => Atom::MINUS,
        true => Atom::TRUE,
        false => atom!("false"),
    };
    let [month, day, hour, minute] =
        [time.month(), time.day(), time.hour(), time.minute()].map(|part| Cell::int(part.into()));
    let second = machine.heap.float(f64::from(time.second()) + f64::from(time.subsec_nanosecond()) / 1e9);
    let [year, west] = [time.year().into(), -i64::from(time.offset().seconds())].map(Cell::int);
    let fields = [year, month, day, hour, minute, second, west, name.into(), is_summer.into()];
    let found = machine.heap.compound(atom!("date"), &fields);
    Ok(machine.unify(date, found))
}

fn month_start(machine: &mut Machine, [year, month, seconds]: [Cell; 3]) -> Outcome {
    let months =
        i128::from(machine.integer_argument(year)?) * 12 + i128::from(machine.integer_argument(month)?) - 1;
    let first = i16::try_from(months.div_euclid(12))
        .ok()
        .and_then(|year| {
            Date::new(year, months.rem_euclid(12) as i8 + 1, 1).ok()?.to_zoned_datetime(TimeZone::UTC).ok()
        })
        .ok_or(Fault::Representation("date"))?;
    Ok(machine.unify(seconds, Cell::int(first.timestamp().as_second())))
}

fn time_text(machine: &mut Machine, [template, seconds, zone, text]: [Cell; 4]) -> Outcome {
    let time = BrokenDownTime::from(&zoned(machine, seconds, zone)?);
    let pieces: Vec<String> = machine
        .any_text(template)?
        .split("%%")
        .map(|piece| piece.replace("%f", "%6f").replace("%+", "%c"))
        .collect();
    let filled = time
        .to_string_with_config(&Config::new().custom(PosixCustom::new()), pieces.join("%%"))
        .map_err(|_| Fault::Domain("time_format", template))?;
    machine.unify_text(text, &filled, TextForm::String)
}

fn zoned(machine: &Machine, seconds: Cell, zone: Cell) -> Result<ZonedDateTime, Error> {
    let number = Number::from_term(&machine.heap, seconds).ok_or_else(|| expected("number", seconds))?;
    let instant = SignedDuration::try_from_secs_f64(number.to_float()?)
        .and_then(Timestamp::from_duration)
        .map_err(|_| Fault::Representation("date"))?;
    let rules = match zone.as_atom() {
        Some(name) if name == atom!("local") => Some(TimeZone::try_system().unwrap_or(TimeZone::UTC)),
        Some(name) => (name == atom!("UTC")).then_some(TimeZone::UTC),
        None => i32::try_from(machine.integer_argument(zone)?.saturating_neg())
            .ok()
            .and_then(|east| Offset::from_seconds(east).ok())
            .map(TimeZone::fixed),
    };
    Ok(instant.to_zoned_datetime(rules.ok_or(Fault::Domain("timezone", zone))?))
}
