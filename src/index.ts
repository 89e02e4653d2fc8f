export { LoggingConfigError } from './config/config-error.js';
export type { ConfigureLoggingOptions } from './configure/options.js';
export { configureLogging } from './configure.js';
export * from './core.js';
export type { FormatOptions, FormatterName } from './formats/formatter.js';
export type { FormatterOptions } from './formats/options.js';
export { type ConsoleProviderOptions, consoleProvider } from './providers/console/index.js';
export { type FileProviderOptions, fileProvider } from './providers/file.js';
