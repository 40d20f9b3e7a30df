// The PEM files that enrolment writes. Only certificates are ever replaced.
import type { X509Certificate } from "node:crypto";
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { option } from "../../core/option-names.js";
import { writeFailure, writeFileAtomic } from "../../io/atomic-file.js";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { readUserFile } from "../../io/user-text.js";
import { certificatePem, decodeCertificates } from "../../wire/pki/certificate.js";

export function checkWritable(path: string): void {
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw writeFailure(path, error);
  }
}

export class CertificateFile {
  /** `mayReplace` is asked about the certificates that the file holds. */
  constructor(
    readonly path: string,
    private readonly mayReplace: (old: readonly X509Certificate[]) => boolean,
  ) {}

  /** Throws what `write` would, so that no certificate is issued only to be lost. */
  async check(): Promise<void> {
    const { path } = this;
    checkWritable(path);
    if (!existsSync(path)) return;
    const file = { what: "the output file", limitBytes: LIMITS.cardFileBytes };
    const content = statSync(path).isFile() ? await readUserFile(path, file) : undefined;
    if (content?.length === 0) return;
    const old = content && decodeCertificates(content);
    if (!old) {
      throw new InputError(
        "file-exists",
        `${quote(path)} exists, and holds something other than certificates`,
        {
          hint: `Choose another name with ${option("out")}. A file that may hold a private key is never replaced.`,
        },
      );
    }
    if (this.mayReplace(old)) return;
    throw new InputError("file-exists", `${quote(path)} holds a certificate for another key`, {
      hint: `Choose another name with ${option("out")}, or add ${option("force")} to replace it.`,
    });
  }

  async write(chain: readonly X509Certificate[]): Promise<void> {
    await this.check();
    writeFileAtomic(this.path, chain.map(certificatePem).join(""), { mode: 0o644 });
  }
}
