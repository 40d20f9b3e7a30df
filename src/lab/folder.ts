// What the lab keeps in its folder, beside the store.
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { writeFailure, writeFileAtomic } from "../io/atomic-file.js";
import { lockFile } from "../io/file-lock.js";
import { LIMITS } from "../core/limits.js";
import { readKeyPair } from "../io/pem.js";

export class LabFolder {
  constructor(readonly path: string) {
    try {
      mkdirSync(path, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw writeFailure(path, error);
    }
  }

  pathOf(name: string): string {
    return join(this.path, name);
  }

  /** Runs `make` if the file is not there yet. Of several labs that start on one folder, only one does. */
  async once(name: string, make: (path: string) => Promise<void> | void): Promise<string> {
    const path = this.pathOf(name);
    if (existsSync(path)) return path;
    const lock = await lockFile(`${path}.first`, { waitMs: LIMITS.timeoutMs });
    try {
      if (!existsSync(path)) await make(path);
      return path;
    } finally {
      lock.release();
    }
  }

  /** A key and its certificate, as `NAME-key.pem` and `NAME.pem`, made on first use. */
  async keyPair(name: string, make: () => Promise<{ key: string; cert: string }>): Promise<StoredKeyPair> {
    const keyPath = this.pathOf(`${name}-key.pem`);
    // The certificate is written last, so a pair that was cut short is made again.
    const certPath = await this.once(`${name}.pem`, async (path) => {
      const { key, cert } = await make();
      writeFileAtomic(keyPath, key);
      writeFileAtomic(path, cert, { mode: 0o644 });
    });
    return { keyPath, certPath, ...(await readKeyPair({ key: keyPath, cert: certPath })) };
  }
}

export interface StoredKeyPair {
  readonly keyPath: string;
  readonly certPath: string;
  readonly key: string;
  readonly cert: string;
}
