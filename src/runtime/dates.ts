import { dateAt } from "../bytes/primitives.js";
import { misspelt } from "./spelling.js";

const DAY = "([+-]?\\d{4,6})-(\\d\\d)-(\\d\\d)";
const TIME = "(?:[T ](\\d\\d):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d+))?)?)?";
const ZONE = "(?: ?(?:Z|([+-])(\\d\\d)(?::?(\\d\\d))?))?";

/** A day, and any time and zone. */
export const ISO_8601 = new RegExp(`^${DAY}${TIME}${ZONE}$`, "i");

/** A year, or a month. */
export const PARTIAL = /^(\d{4})(?:-(\d\d))?$/;

/** The calendar repeats every 400 years, which last this many milliseconds. */
const CYCLE = 146_097 * 86_400_000;

/**
 * Reads ISO 8601. With no zone the time is UTC, and a year or a month is its first day.
 * Digits finer than a millisecond are dropped.
 */
export function parseDate(text: string, offset: number): Date {
  const parts = ISO_8601.exec(text.trim().replace(PARTIAL, (_, year, month = "01") => `${year}-${month}-01`));
  if (!parts) {
    const cure = "write the year, month and day in that order";
    throw misspelt("an ISO 8601 date such as 2020-04-03 or 2020-04-03T14:30:00Z", text, offset, cure);
  }
  const [, year, month, day, hour, minute, second, , , zoneHour, zoneMinute] = parts.map((part) => Number(part ?? 0));
  const fraction = parts[7] ?? "";
  // Date.UTC moves the years 0 to 99 and refuses the ends of its range, so it is asked about a year near 2000.
  const cycles = Math.floor(year / 400) - 5;
  const midnight = new Date(Date.UTC(year - cycles * 400, month - 1, day));
  const isEndOfDay = hour === 24 && minute + second === 0 && !/[1-9]/.test(fraction);
  const isTime = (hour < 24 || isEndOfDay) && minute < 60 && second < 60 && zoneHour < 24 && zoneMinute < 60;
  if (midnight.getUTCMonth() !== month - 1 || !isTime) throw misspelt("a day and a time that exist", text, offset);
  const zone = (zoneHour * 60 + zoneMinute) * (parts[8] === "-" ? -1 : 1);
  const time = ((hour * 60 + minute - zone) * 60 + second) * 1000 + Number(fraction.slice(0, 3).padEnd(3, "0"));
  return dateAt(midnight.getTime() + cycles * CYCLE + time, offset);
}
