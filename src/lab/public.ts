// The lab as a library. Its servers are slow to load, so a program that starts no lab never loads them.
import type { Lab, StartOptions as LabOptions } from "./types.js";

export type { Lab, LabOptions };

/**
 * Starts an HSS, a BSF, NAFs and the rest of the network, on loopback.
 *
 * @example
 * await using lab = await startLab();
 * await using card = await openCard(lab.endpoints.card);
 * await new MobileEquipment(card, { bsf: lab.endpoints.bsf }).bootstrap();
 */
export async function startLab(options: LabOptions = {}): Promise<Lab> {
  const lab = await (await import("./start.js")).startLab(options);
  const close = (): Promise<void> => lab.close();
  return { endpoints: lab.endpoints, close, [Symbol.asyncDispose]: close };
}
