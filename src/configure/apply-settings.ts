import { resolve } from 'node:path';
import { loadSettings, type Settings } from '../config/load-settings.js';
import { byteSize, flagOrList, integer } from '../config/readers.js';
import type { Section } from '../config/section.js';
import { checkProvider } from '../logger/check-options.js';
import type { LoggerManager, LoggerManagerOptions } from '../logger/manager.js';
import type { ILoggerProvider } from '../logger/provider.js';
import { isEnabled, wantedProviders } from './built-in.js';
import type { ConfigureLoggingOptions } from './options.js';

/** The providers that configuration has put on a manager, each with the fingerprint of its settings. */
export type Installed = Map<ILoggerProvider, string>;

function readCaptureSettings(logging: Section): Pick<LoggerManagerOptions, 'limits' | 'redact'> {
  const section = logging.section('Limits');
  // Capture recurses, so the depth must stay well within the stack.
  const limits = section.read({
    depth: integer(1, 500),
    items: integer(1),
    stringLength: integer(1),
    entrySize: byteSize,
  });
  if (limits.entrySize !== undefined && limits.entrySize < 1024) section.fail('EntrySize', 'must be 1 KiB or more');
  return { ...(section.exists && { limits }), ...logging.read({ redact: flagOrList }) };
}

/**
 * Loads the settings and makes the manager match them. All is read and checked first, so that a throw leaves the
 * manager as it was; the change itself is synchronous, so that no entry falls between the old and the new.
 */
export function applySettings(
  manager: LoggerManager,
  options: ConfigureLoggingOptions,
  before: Installed,
  base: LoggerManagerOptions,
): { settings: Settings; installed: Installed } {
  const problems: Error[] = [];
  const settings = loadSettings({ ...options, report: (problem) => problems.push(problem) });
  const { logging } = settings;
  const running = manager.providers;
  const given = options.providers ?? [];
  given.forEach(checkProvider);

  const installed: Installed = new Map();
  const changes: (() => void)[] = [];
  for (const provider of given) {
    const section = logging.section(provider.alias);
    const values = provider.configure && section.bind(provider.defaults ?? {});
    const fingerprint = JSON.stringify(values ?? {});
    if (isEnabled(section)) installed.set(provider, fingerprint);
    if (values && before.get(provider) !== fingerprint) changes.push(() => provider.configure?.(values));
  }
  const taken = [...given, ...running.filter((provider) => !before.has(provider))].map((provider) => provider.alias);
  const surroundings = { directory: resolve(options.directory ?? '.'), env: options.env ?? process.env };
  for (const wanted of options.clearProviders ? [] : wantedProviders(logging, surroundings, taken)) {
    const kept = running.find((provider) => before.get(provider) === wanted.fingerprint);
    installed.set(kept ?? wanted.create(), wanted.fingerprint);
  }

  const { minimumLevel = base.minimumLevel, onError = base.onError, filters = [] } = options;
  const { limits = base.limits, redact = base.redact } = readCaptureSettings(logging);
  manager.configure({
    minimumLevel,
    onError,
    limits,
    redact,
    filters: [...settings.rules, ...(base.filters ?? []), ...filters],
  });
  for (const change of changes) {
    try {
      change();
    } catch (error) {
      manager.report(error);
    }
  }
  void manager.removeProviders(...[...before.keys()].filter((provider) => !installed.has(provider)));
  // With only `clearProviders`, the caller adds its own next, and the boot entries must wait for them.
  if (given.length > 0 || !options.clearProviders) manager.addProviders(...installed.keys());
  for (const problem of problems) manager.report(problem);
  return { settings, installed };
}
