//! Calendar dates and Unix time, in UTC.

use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;

pub const DAY: i64 = 86_400;

/// Reads a `Date` header such as `Sun, 06 Nov 1994 08:49:37 GMT`.
pub fn parse_http_date(header: &str) -> Option<i64> {
    DateTimeParser::new().relaxed_weekday(true).parse_timestamp(header).ok().map(Timestamp::as_second)
}

/// Unix seconds as `1994-11-06T08:49:37Z`, held within the years 1970 to 9999.
pub fn civil_time(seconds: i64) -> String {
    Timestamp::from_second(seconds.clamp(0, Timestamp::MAX.as_second())).unwrap_or_default().to_string()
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
        assert_eq!(&civil_time(i64::MAX)[..8], "9999-12-");
    }
}
