/** The functions of TS 33.102 6.3 for one RAND. */
export interface AkaOutputs {
  /** f2 */
  readonly res: Uint8Array;
  /** f3 */
  readonly ck: Uint8Array;
  /** f4 */
  readonly ik: Uint8Array;
  /** f5 */
  readonly ak: Uint8Array;
  /** f1 */
  macA(sqn: Uint8Array, amf: Uint8Array): Uint8Array;
  /** f1* */
  macS(sqn: Uint8Array, amf: Uint8Array): Uint8Array;
  /** f5* */
  akStar(): Uint8Array;
}

/** An algorithm set, keyed for one subscriber. */
export type AkaAlgorithm = (rand: Uint8Array) => AkaOutputs;
