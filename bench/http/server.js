// An HTTP server that logs two entries a request, each with the request's id. It prints its port, and ends with stdin.
import { createServer } from 'node:http';
import { contenders } from '../throughput/contenders.js';

const { contender, path } = JSON.parse(process.argv[2]);
const { dialect, logger, finish } = await contenders[contender](path);
const log = logger('Shop.Http');

const handlers = {
  logloom: (request, response, id) =>
    log.withScope({ RequestId: id }, async () => {
      log.info('Handling {Method} {Path}', request.method, request.url);
      await Promise.resolve();
      response.end('ok');
      log.info('Answered {Status}', response.statusCode);
    }),
  // A child passed by hand, so pino pays for no async tracking.
  async pino(request, response, id) {
    const child = log.child({ RequestId: id });
    child.info({ Method: request.method, Path: request.url }, `Handling ${request.method} ${request.url}`);
    await Promise.resolve();
    response.end('ok');
    child.info({ Status: response.statusCode }, `Answered ${response.statusCode}`);
  },
};

let requests = 0;
const server = createServer((request, response) => void handlers[dialect](request, response, `req-${++requests}`));
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.resume().on('end', () => {
  server.close();
  void finish();
});
