// Updates the snapshots in api/ from dist/types.
import { writeFileSync } from 'node:fs';
import { entryPoints } from './project.js';
import { describeApi, snapshotPath } from './public-api.js';

for (const entryPoint of entryPoints()) {
  if (entryPoint.specifier) writeFileSync(snapshotPath(entryPoint), describeApi(entryPoint));
}
