//! Calendar dates and Unix time, in UTC.

pub const DAY: i64 = 86_400;
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// Reads a `Date` header such as `Sun, 06 Nov 1994 08:49:37 GMT`.
pub fn parse_http_date(header: &str) -> Option<i64> {
    let [_, day, month, year, hour, minute, second, "GMT"] = header.split([' ', ':']).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let number = |text: &str| text.parse::<u16>().ok().map(i64::from);
    let (month, _) = (1..).zip(MONTHS).find(|&(_, name)| name == month)?;
    Some(
        midnight(number(year)?, month, number(day)?)?
            + number(hour)? * 3600
            + number(minute)? * 60
            + number(second)?,
    )
}

/// Reads `HOURS[:MINUTES[:SECONDS]]`, which may have a sign, as seconds.
pub fn parse_clock(text: &str) -> Option<i64> {
    let mut units = [3600, 60, 1].into_iter();
    let seconds = |part: &str| Some(i64::from(part.parse::<u8>().ok()?) * units.next()?);
    let size: i64 =
        text.strip_prefix(['+', '-']).unwrap_or(text).split(':').map(seconds).sum::<Option<_>>()?;
    Some(if text.starts_with('-') { -size } else { size })
}

/// When a day begins, if the calendar has it. Months and days count from 1.
pub fn midnight(year: i64, month: i64, day: i64) -> Option<i64> {
    let lengths = month_lengths(year);
    let (length, earlier) = lengths.get(..usize::try_from(month).ok()?)?.split_last()?;
    (1..=*length).contains(&day).then(|| (days_before(year) + earlier.iter().sum::<i64>() + day - 1) * DAY)
}

/// For a time from 1970 on.
pub fn year_of(seconds: i64) -> i64 {
    let mut year = 1970 + seconds / DAY / 366;
    while days_before(year + 1) <= seconds / DAY {
        year += 1;
    }
    year
}

/// Unix seconds as `1994-11-06T08:49:37Z`, held within the years 1970 to 9999.
pub fn civil_time(seconds: i64) -> String {
    let seconds = seconds.clamp(0, days_before(10_000) * DAY - 1);
    let year = year_of(seconds);
    let (mut month, mut day) = (1, seconds / DAY - days_before(year) + 1);
    for length in month_lengths(year) {
        if day <= length {
            break;
        }
        (month, day) = (month + 1, day - length);
    }
    format!(
        "{year}-{month:02}-{day:02}T{:02}:{:02}:{:02}Z",
        seconds % DAY / 3600,
        seconds % 3600 / 60,
        seconds % 60
    )
}

/// Days from 1970 to the start of `year`.
fn days_before(year: i64) -> i64 {
    let leap_days = |through: i64| through / 4 - through / 100 + through / 400;
    (year - 1970) * 365 + leap_days(year - 1) - leap_days(1969)
}

fn month_lengths(year: i64) -> [i64; 12] {
    let february = 28 + days_before(year + 1) - days_before(year) - 365;
    [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_convert_both_ways() {
        assert_eq!(parse_http_date("Sun, 06 Nov 1994 08:49:37 GMT"), Some(784_111_777));
        assert_eq!(parse_http_date("Thu, 29 Feb 2024 23:59:59 GMT"), Some(1_709_251_199));
        assert_eq!(parse_http_date("yesterday"), None);
        assert_eq!(civil_time(784_111_777), "1994-11-06T08:49:37Z");
        assert_eq!(civil_time(1_709_251_200), "2024-03-01T00:00:00Z");
        assert_eq!(civil_time(i64::MAX), "9999-12-31T23:59:59Z");
    }
}
