import { type Capture, TRUNCATED } from '../values/capture.js';
import { isError, put } from '../values/kinds.js';
import { computeOf } from '../values/lazy.js';
import { type CapturePolicy, FEW_ARGUMENTS } from '../values/policy.js';
import type { Hole } from './parse.js';
import { padded, valueText } from './render.js';
import type { Template } from './template.js';

/** Stands in the arguments for one that became the entry's error. */
export const TAKEN = Symbol.for('logloom.taken');

/** A hole's text is undefined while a lazy value in it waits to be computed. */
export type HoleTexts = readonly (string | undefined)[];

/** A template with its captured arguments. */
export interface Message {
  readonly parsed: Template;
  /** By argument; `TAKEN` for one that became the entry's error. */
  readonly values: readonly unknown[];
  /** By hole. Absent when the values are plain, and so can be rendered at any later time. */
  readonly texts: HoleTexts | undefined;
}

/** Whether the arguments are their own capture: one small primitive for each hole, and no secret among them. */
export function arePlain(template: Template, args: readonly unknown[], policy: CapturePolicy): boolean {
  if (template.clearedBy !== policy) {
    const { holes, text, isRegular } = template;
    if (!isRegular || holes.length > FEW_ARGUMENTS || text.length > policy.shortString) return false;
    if (holes.some((hole) => policy.isSecret(hole.name))) return false;
    template.clearedBy = policy;
  }
  if (args.length !== template.holes.length) return false;
  for (let index = 0; index < args.length; index++) {
    const arg = args[index];
    if (typeof arg === 'string') {
      if (arg.length > policy.shortString) return false;
    } else if (typeof arg === 'number' ? !Number.isFinite(arg) : typeof arg !== 'boolean' && arg !== null) {
      return false;
    }
  }
  return true;
}

function computed(arg: unknown, capture: Capture): unknown {
  try {
    const compute = capture.defers ? undefined : computeOf(arg);
    return compute ? compute() : arg;
  } catch (thrown) {
    return capture.unreadable(thrown);
  }
}

/**
 * Captures the arguments and renders the holes, at once, since a `toString` must run at the call.
 * `earlier` holds the texts of a former capture; each stands unless this one hides something in it.
 */
export function captureMessage(
  parsed: Template,
  args: readonly unknown[],
  capture: Capture,
  earlier?: HoleTexts,
): Message {
  const values: unknown[] = [];
  const sources: unknown[] = [];
  // By argument, since one may fill several holes.
  const hides: boolean[] = [];
  const waits: boolean[] = [];
  const texts = parsed.holes.map((hole, position): string | undefined => {
    const { index, name } = hole;
    if (index >= args.length) return hole.source;
    if (!(index in values)) {
      const { redactions, deferrals } = capture;
      const arg = capture.policy.isSecret(name) ? null : computed(args[index], capture);
      // The value gets half of the room that is left, and its text the rest.
      const reserved = Math.max(capture.room / 2, 0);
      capture.room -= reserved;
      values[index] = capture.named(name, arg);
      capture.room += reserved;
      hides[index] = capture.redactions > redactions;
      waits[index] = capture.deferrals > deferrals;
      // An object's own toString would tell what its capture hid.
      sources[index] = hides[index] && !isError(arg) ? values[index] : arg;
    }
    if (waits[index]) return undefined;
    if (capture.room < -4096) return '…';
    const kept = hides[index] ? undefined : earlier?.[position];
    if (kept !== undefined) return capture.text(kept);
    const text = valueText(hole, sources[index], values[index]);
    if (hole.operator === '$') values[index] = capture.text(text);
    return capture.text(padded(hole, text));
  });
  for (let index = 0; index < args.length; index++) {
    if (index in values) continue;
    const isCut = index >= parsed.holes.length + capture.policy.items || capture.room < -4096;
    values[index] = isCut ? TRUNCATED : args[index] === TAKEN ? TAKEN : capture.value(args[index]);
    if (isCut) break;
  }
  return { parsed, values, texts };
}

export function holeText(message: Message, position: number): string {
  const hole = message.parsed.holes[position] as Hole;
  const value = message.values[hole.index];
  return message.texts?.[position] ?? padded(hole, valueText(hole, value, value));
}

export function messageText(message: Message): string {
  const { literals } = message.parsed;
  let text = literals[0] as string;
  for (let position = 1; position < literals.length; position++) {
    text += holeText(message, position - 1) + (literals[position] as string);
  }
  return text;
}

/** The holes' values by name, then `extra` under the names still free, then the arguments that no hole took. */
export function messageData(
  { parsed, values }: Message,
  extra?: Readonly<Record<string, unknown>>,
): Record<string, unknown> {
  const data: Record<string, unknown> = {};
  const untaken = [...values];
  for (const { name, index } of parsed.holes) {
    if (index >= values.length) continue;
    put(data, name, values[index]);
    untaken[index] = undefined;
  }
  if (extra) for (const key of Object.keys(extra)) if (!Object.hasOwn(data, key)) put(data, key, extra[key]);
  untaken.forEach((value, index) => {
    if (value !== undefined && value !== TAKEN) data[`__${index}`] = value;
  });
  return data;
}
