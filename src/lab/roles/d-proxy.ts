import { section } from "../config/fields.js";
import type { Endpoints, LabContext } from "../context.js";

export const settings = section({});

export function start(lab: LabContext): Promise<Endpoints> {
  void lab;
  return Promise.resolve({});
}
