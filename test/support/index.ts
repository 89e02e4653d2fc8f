export * from './run-script.js';
export * from './temp-dir.js';
