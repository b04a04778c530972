const months = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** `Sun, 06 Nov 1994 08:49:37 GMT`, or RFC 850's `Sunday, 06-Nov-94 08:49:37 GMT`. Some servers write an offset. */
const dayFirst = /^[a-z]+,? (\d\d?)[ -]([a-z]{3})[ -](\d\d|\d{4}) (\d\d:\d\d:\d\d) (?:GMT|UTC|([+-]\d\d):?(\d\d))$/i;
/** asctime's `Sun Nov  6 08:49:37 1994`. */
const monthFirst = /^[a-z]+ ([a-z]{3}) {1,2}(\d\d?) (\d\d:\d\d:\d\d) (\d{4})$/i;

/**
 * Reads a date of RFC 9110, 5.6.7, as milliseconds since 1970. `Date.parse` makes a date of almost anything, takes
 * asctime's form for local time, and knows other forms on each engine.
 */
export function parseHttpDate(text: string | undefined): number | undefined {
  const usual = text?.replace(monthFirst, "Day, $2 $1 $4 $3 GMT");
  const [, day, monthName, year, time, hours = "+00", minutes = "00"] = usual?.match(dayFirst) ?? [];
  if (!day || !monthName || !year) return undefined;
  const month = `${months.indexOf(monthName.toLowerCase()) + 1}`;
  const date = Date.parse(
    `${fullYear(year)}-${month.padStart(2, "0")}-${day.padStart(2, "0")}T${time}${hours}:${minutes}`,
  );
  return Number.isNaN(date) ? undefined : date;
}

/** Two digits mean the year that is at most 50 years ahead. */
function fullYear(digits: string): string {
  if (digits.length === 4) return digits;
  const latest = new Date().getUTCFullYear() + 50;
  return `${latest - ((latest - Number(digits)) % 100)}`;
}
