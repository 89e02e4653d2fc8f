import { readAppServiceSwitches } from '../../config/app-service.js';
import type { ILoggerProvider } from '../../logger/provider.js';
import { type AppServiceFileOptions, appServiceFileProvider } from './file.js';

export interface AzureAppServicesOptions {
  readonly file?: AppServiceFileOptions | undefined;
  /** Default `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

/**
 * The providers that App Service's switches have turned on at this moment; none elsewhere. `configureLogging` adds
 * them by itself, and also follows the switches as they change.
 */
export function azureAppServicesProviders(options: AzureAppServicesOptions = {}): ILoggerProvider[] {
  const switches = readAppServiceSwitches(options.env ?? process.env);
  return switches?.file
    ? [appServiceFileProvider({ ...options.file, home: switches.home, level: switches.file.level })]
    : [];
}
