import { join } from 'node:path';
import type { LogLevel } from '../filters/level.js';
import { settingsFromJson } from './json-source.js';
import type { Environment } from './process-sources.js';
import { flag, level } from './readers.js';
import { Section } from './section.js';
import type { Setting } from './setting.js';
import { readSettingsFile } from './settings-file.js';

/** What Azure App Service's portal has turned on, each with its level. */
export interface AppServiceSwitches {
  readonly home: string;
  readonly site: string;
  readonly file: { readonly level: LogLevel | undefined } | undefined;
  readonly blob: { readonly level: LogLevel | undefined } | undefined;
}

const SWITCH = /^Azure(?:Drive|Blob)(?:Enabled|TraceLevel)$/i;

/** The file in which the portal keeps its switches; undefined outside App Service. */
export function appServiceSettingsPath({ HOME, WEBSITE_SITE_NAME }: Environment): string | undefined {
  return HOME && WEBSITE_SITE_NAME ? join(HOME, 'site', 'diagnostics', 'settings.json') : undefined;
}

/** The switches from the environment, overridden by the portal's file. Undefined outside App Service. */
export function readAppServiceSwitches(env: Environment): AppServiceSwitches | undefined {
  const path = appServiceSettingsPath(env);
  if (!path) return undefined;
  const variables = Object.keys(env)
    .filter((name) => SWITCH.test(name))
    .map((name): Setting => ({ path: [name], value: env[name] ?? '', origin: `environment variable ${name}` }));
  const file = readSettingsFile(path, path);
  const section = new Section(
    [],
    [...variables, ...(file ? settingsFromJson(file, path, (key) => SWITCH.test(key)) : [])],
  );
  const set = section.read({
    azureDriveEnabled: flag,
    azureDriveTraceLevel: level,
    azureBlobEnabled: flag,
    azureBlobTraceLevel: level,
  });
  return {
    home: env.HOME as string,
    site: env.WEBSITE_SITE_NAME as string,
    file: set.azureDriveEnabled ? { level: set.azureDriveTraceLevel } : undefined,
    blob: set.azureBlobEnabled ? { level: set.azureBlobTraceLevel } : undefined,
  };
}
