// What the tests use of src/load/redis/.
export { ENVELOPE } from "#dist/load/redis/formats.js";
export { RedisQueue } from "#dist/load/redis/queue.js";
