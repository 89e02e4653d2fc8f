export * from './core.js';
export { type BrowserConsoleProviderOptions, browserConsoleProvider } from './providers/browser-console.js';
