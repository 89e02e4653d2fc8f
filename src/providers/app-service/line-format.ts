import { createFormat, type Format } from '../../formats/formatter.js';

/** The lines that App Service's log stream shows. */
export function appServiceFormat(): Format {
  const outputTemplate = '{Timestamp:yyyy-MM-dd HH:mm:ss.fff zzz} [{Level}] {Category}: {Message}{NewLine}{Exception}';
  return createFormat({ formatterName: 'text', outputTemplate }, false);
}
