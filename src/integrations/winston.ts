export type { BridgeProviderOptions as WinstonProviderOptions } from './bridge/outgoing.js';
export { type WinstonTarget, winstonProvider } from './winston/provider.js';
export { type WinstonTransportOptions, winstonTransport } from './winston/transport.js';
