const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** Quoted text, an escaped character, the `%` of `%d`, or a run of one field's letter. */
const TOKEN = /(['"])(.*?)(?:\1|$)|\\(.)|%|\.?F+|([yMdHhmsftz])\4*|K/gs;

const pad = (value: number, width: number): string => String(value).padStart(width, '0');

/**
 * Formats milliseconds since 1970 by a .NET custom date pattern, or the standard `o`, `s` or `u`, in English.
 * `u` is always in UTC. Gives undefined for an invalid time, or a pattern with no date field in it.
 */
export function formatDate(time: number, pattern: string, utc: boolean): string | undefined {
  if (pattern === 'o' || pattern === 'O') return formatDate(time, 'yyyy-MM-ddTHH:mm:ss.fffffffK', utc);
  if (pattern === 's') return formatDate(time, 'yyyy-MM-ddTHH:mm:ss', utc);
  if (pattern === 'u') return formatDate(time, 'yyyy-MM-dd HH:mm:ssZ', true);
  const offset = utc ? 0 : -Math.round(new Date(time).getTimezoneOffset());
  // Shifted, so that its UTC fields are the wall clock's.
  const date = new Date(time + offset * 60_000);
  if (Number.isNaN(+date) || /^[a-z]\d*$/i.test(pattern)) return undefined;

  let hasField = false;
  const text = pattern.replace(TOKEN, (token, _quote, quoted?: string, escaped?: string) => {
    const literal = token === '%' ? '' : (quoted ?? escaped);
    hasField ||= literal === undefined;
    return literal ?? (token === 'K' && utc ? 'Z' : formatField(date, offset, token));
  });
  return hasField ? text : undefined;
}

function formatField(date: Date, offset: number, token: string): string {
  const { length } = token;
  const number = (value: number): string => pad(value, Math.min(length, 2));
  const name = (text = ''): string => (length > 3 ? text : text.slice(0, 3));
  const hours = date.getUTCHours();
  switch (token[0]) {
    case 'y':
      return length > 2 ? pad(date.getUTCFullYear(), length) : number(date.getUTCFullYear() % 100);
    case 'M':
      return length > 2 ? name(MONTHS[date.getUTCMonth()]) : number(date.getUTCMonth() + 1);
    case 'd':
      return length > 2 ? name(DAYS[date.getUTCDay()]) : number(date.getUTCDate());
    case 'H':
      return number(hours);
    case 'h':
      return number(hours % 12 || 12);
    case 'm':
      return number(date.getUTCMinutes());
    case 's':
      return number(date.getUTCSeconds());
    case 't':
      return (hours < 12 ? 'AM' : 'PM').slice(0, length);
    case 'K':
      return formatField(date, offset, 'zzz');
    case 'z': {
      const minutes = Math.abs(offset);
      return (
        (offset < 0 ? '-' : '+') + number(Math.floor(minutes / 60)) + (length > 2 ? `:${pad(minutes % 60, 2)}` : '')
      );
    }
  }
  const fraction = ((token[0] === '.' ? '.' : '') + pad(date.getUTCMilliseconds(), 3)).slice(0, length);
  // `F` drops trailing zeros, and its point too if nothing is left.
  return token[0] === 'f' ? fraction.padEnd(length, '0') : fraction.replace(/\.?0*$/, '');
}
