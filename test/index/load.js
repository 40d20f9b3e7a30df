// What the tests use of src/load/.
export { coordinate } from "#dist/load/coordinator.js";
export { Fleet } from "#dist/load/fleet.js";
export { localPool } from "#dist/load/local-pool.js";
export { itemsOfShare, plannedStart, portion } from "#dist/load/plan.js";
export { faultOf, resultOf } from "#dist/load/result.js";
export { LoadSender } from "#dist/load/sender.js";
export { Tally } from "#dist/load/tally.js";
export { HeaderUnfolder } from "#dist/load/unfold.js";
