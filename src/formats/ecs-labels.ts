import type { LogEntry } from '../logger/entry.js';
import { jsonLine } from './escape-text.js';
import type { LineBuffer } from './line-buffer.js';

export const TEMPLATE_LABEL = 'MessageTemplate';
export const SCOPES_LABEL = 'Scopes';
const MISREAD = /[.*\\]/;

/** A name that Elasticsearch takes as one field: a dot would nest it, and a blank name is refused. */
export function labelName(name: string): string {
  if (MISREAD.test(name)) return name.replace(/[.*\\]/g, '_');
  return name.trim() === '' ? `_${name}` : name;
}

/**
 * Names the properties of an entry, data first. A name that is taken gets `_` in front until it is free, except that
 * a context property which only repeats a value is left out.
 */
export function labelsOf(entry: LogEntry, includeScopes: boolean): Map<string, unknown> {
  const labels = new Map<string, unknown>();
  const add = (properties: Readonly<Record<string, unknown>>, skipsRepeats: boolean): void => {
    for (const key of Object.keys(properties)) {
      let name = labelName(key);
      if (skipsRepeats && labels.get(name) === properties[key]) continue;
      while (labels.has(name) || name === TEMPLATE_LABEL || name === SCOPES_LABEL) name = `_${name}`;
      labels.set(name, properties[key]);
    }
  };
  add(entry.data, false);
  if (includeScopes) add(entry.context, true);
  if (includeScopes && entry.scopes.length > 0) labels.set(SCOPES_LABEL, entry.scopes);
  return labels;
}

/** Writes a value that is no number as a JSON string. */
export function writeLabelText(value: unknown, out: LineBuffer): void {
  out.string(typeof value === 'string' ? value : jsonLine(value));
}

/** Writes `,"name":value` for the labels that are numbers, or for those that are not. */
export function writeLabels(
  labels: ReadonlyMap<string, unknown>,
  kind: 'numbers' | 'texts' | 'all',
  out: LineBuffer,
): void {
  for (const [name, value] of labels) {
    if (kind !== 'all' && (typeof value === 'number') !== (kind === 'numbers')) continue;
    out.byte(0x2c);
    out.string(name);
    out.byte(0x3a);
    if (kind === 'texts') writeLabelText(value, out);
    else out.value(value);
  }
}
