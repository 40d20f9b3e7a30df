// A program that touches every page in use of the database in a folder, and changes nothing.
// A page that is missing from the file ends it with SIGBUS, which no program can catch.
import { ABORT, open } from "lmdb";

const database = open({
  path: process.argv[2],
  noSubdir: false,
  encoding: "binary",
  keyEncoding: "binary",
  overlappingSync: false,
});
database.getRange().forEach(() => undefined);
// A write reads the list of free pages.
database.transactionSync(() => {
  database.putSync(Buffer.from("probe"), Buffer.alloc(0));
  return ABORT;
});
await database.close();
