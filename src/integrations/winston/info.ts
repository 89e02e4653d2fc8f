import { LogLevel } from '../../filters/level.js';
import { idOf } from '../bridge/loop-guard.js';

/** winston's record of one log call. */
export type Info = Record<string | symbol, unknown>;

/** Level names with their ranks. The lowest number is the most severe. */
export type Levels = Readonly<Record<string, number>>;

export const LEVEL = Symbol.for('level');
export const MESSAGE = Symbol.for('message');
export const SPLAT = Symbol.for('splat');
export const TRAIL = Symbol.for('logloom.v1.trail');
/** On our own transport: flushes its manager. Other transports' methods called `flush` have no common form. */
export const FLUSH = Symbol.for('logloom.v1.flush');

export const NPM_LEVELS: Levels = { error: 0, warn: 1, info: 2, http: 3, verbose: 4, debug: 5, silly: 6 };

/** At each of our levels, its names in winston's npm, syslog and cli sets, the best first. */
const NAMES = [
  ['trace', 'silly'],
  ['debug', 'verbose', 'http'],
  ['info', 'information', 'notice'],
  ['warn', 'warning'],
  ['error'],
  ['critical', 'fatal', 'crit', 'alert', 'emerg'],
];

const named = (name: string): number => NAMES.findIndex((names) => names.includes(name.toLowerCase()));

const bySeverity = (levels: Levels): string[] =>
  Object.keys(levels).sort((a, b) => (levels[a] as number) - (levels[b] as number));

/** A name that is not known counts as the next known one below it, or else the next above. */
export function levelOf(name: string, levels: Levels): LogLevel {
  if (named(name) >= 0) return named(name) as LogLevel;
  const order = bySeverity(levels);
  const rank = order.indexOf(name);
  if (rank < 0) return LogLevel.Information;
  const known = [...order.slice(rank), ...order.slice(0, rank).reverse()].map(named).find((level) => level >= 0);
  return (known ?? Math.max(LogLevel.Trace, LogLevel.Error - rank)) as LogLevel;
}

/** The name in `levels` that is nearest to our level. */
export function nameOf(level: LogLevel, levels: Levels): string {
  const distance = (name: string): number => Math.abs(levelOf(name, levels) - level) + (named(name) < 0 ? 0.5 : 0);
  return (
    NAMES[level]?.find((name) => name in levels) ??
    bySeverity(levels).sort((a, b) => distance(a) - distance(b))[0] ??
    'info'
  );
}

/** A logger and its children have one id, as they have one stream. */
export function loggerId(logger: object): string {
  return idOf((logger as { _writableState?: object })._writableState ?? logger);
}
