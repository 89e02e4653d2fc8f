import { formatDate } from '../templates/date-format.js';
import type { FormatterOptions } from './options.js';

/** An entry's time for a text format: by `timestampFormat` if that is a date pattern, else by `fallback`, else empty. */
export function timestampText(time: number, options: FormatterOptions, fallback = ''): string {
  const format = (pattern: string | undefined): string | undefined =>
    pattern ? formatDate(time, pattern, options.useUtcTimestamp ?? false) : undefined;
  return format(options.timestampFormat) ?? format(fallback) ?? '';
}
