// Adds up vitest's JSON reports. Arguments: the number of other checks that failed, then the reports.
import { existsSync } from 'node:fs';
import { readJson } from './project.js';

const [failedChecks, ...reports] = process.argv.slice(2);
let passed = 0;
let failed = Number(failedChecks);

for (const report of reports.filter((path) => existsSync(path)).map((path) => readJson(path))) {
  passed += report.numPassedTests;
  failed += report.numFailedTests;
}
console.log(`${passed} passed, ${failed} failed`);
