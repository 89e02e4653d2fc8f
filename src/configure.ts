import { applySettings, type Installed } from './configure/apply-settings.js';
import type { ConfigureLoggingOptions } from './configure/options.js';
import { defaultManager } from './logger/default-manager.js';
import type { LoggerManager, LoggerManagerOptions } from './logger/manager.js';
import { shared } from './scopes/shared.js';

/** What the last call left on a manager. It is shared, as the next call may come from another copy of the package. */
interface Configuration {
  readonly installed: Installed;
  /** The manager's own options, which hold wherever the settings are silent. */
  readonly base: LoggerManagerOptions;
}

const configurations = shared('configurations', () => new WeakMap<LoggerManager, Configuration>());

/**
 * Reads the settings, starts the providers, and writes what was logged before. A second call replaces what the first
 * set up. A bad setting throws `LoggingConfigError`, and then nothing has changed.
 */
export function configureLogging(options: ConfigureLoggingOptions = {}): LoggerManager {
  const manager = options.manager ?? defaultManager();
  const { installed: before = new Map(), base = manager.options } = configurations.get(manager) ?? {};
  const { installed } = applySettings(manager, options, before, base);
  configurations.set(manager, { installed, base });
  return manager;
}
