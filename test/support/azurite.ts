// Start it in `beforeAll`, with a generous timeout, and `stop()` it in `afterAll`.
export { type Azurite, startAzurite } from '../../scripts/azurite.js';
