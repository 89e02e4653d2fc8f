export type { InletOptions as PinoDestinationOptions } from './bridge/loop-guard.js';
export type { BridgeProviderOptions as PinoProviderOptions } from './bridge/outgoing.js';
export { type PinoDestination, pinoDestination } from './pino/destination.js';
export { type PinoLogger, pinoProvider } from './pino/provider.js';
