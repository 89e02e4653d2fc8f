import { isError, isRecord, kindOf } from '../values/kinds.js';
import { formatDate } from './date-format.js';
import { formatNumber } from './number-format.js';
import type { Hole } from './parse.js';

/** The text of a captured value: strings bare, objects and arrays as compact JSON. */
export function capturedText(captured: unknown): string {
  if (typeof captured === 'object') return captured === null ? '(null)' : JSON.stringify(captured);
  return String(captured as string | number | boolean);
}

function ownText(value: unknown, captured: unknown): string {
  if (typeof value === 'object' && value !== null) {
    try {
      if (isError(value) && isRecord(captured)) return [captured.type, captured.message].filter(Boolean).join(': ');
      if (!Array.isArray(value) && !ArrayBuffer.isView(value) && kindOf(value) !== 'Date') {
        const text: unknown = (value as { toString(): unknown }).toString();
        if (typeof text === 'string' && !text.startsWith('[object ')) return text;
      }
    } catch {
      // It has no usable toString, so its captured form stands in.
    }
  }
  return capturedText(captured);
}

function formatted(value: unknown, format: string): string | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return formatNumber(value, format);
  return kindOf(value) === 'Date' ? formatDate(Number(value), format, true) : undefined;
}

/** The text of a hole before padding. `value` is the argument itself, for its format or its own `toString`. */
export function valueText(hole: Hole, value: unknown, captured: unknown): string {
  try {
    const text = hole.format ? formatted(value, hole.format) : undefined;
    if (text !== undefined) return text;
    if (hole.operator === '@') return capturedText(captured);
    if (!Array.isArray(captured)) return ownText(value, captured);
    return captured.map((item, index) => ownText(Array.isArray(value) ? value[index] : item, item)).join(', ');
  } catch {
    return capturedText(captured);
  }
}

export function padded(hole: Hole, text: string): string {
  return hole.width < 0 ? text.padEnd(-hole.width) : text.padStart(hole.width);
}
