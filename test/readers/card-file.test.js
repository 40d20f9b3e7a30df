import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { exchange } from "simstrap/apdu";
import { createCardFile, openCardFile } from "#test/index/readers.js";
import { SELECT, SUBSCRIBER, challenge, newCard, pinBlock } from "#test/support/card.js";
import { scratch } from "#test/support/process.js";
import { bytes, hex } from "#test/support/vectors.js";

const CARD_USER = fileURLToPath(new URL("../support/card-user.js", import.meta.url));
const onLinux = process.platform === "linux" ? test : test.skip;

async function cardFile(options) {
  return (await createCardFile(join(scratch(), "card.json"), SUBSCRIBER, options)).path;
}

async function send(link, command) {
  const { data, sw } = await exchange(link, bytes(command));
  return hex(data) + sw.toString(16);
}

/** Opens the card, selects its USIM, and gives the response to each command. */
async function visit(path, ...commands) {
  const link = await openCardFile(path);
  const responses = [];
  for (const command of [SELECT.usim, ...commands]) responses.push(await send(link, command));
  await link.close();
  return responses.slice(1);
}

const stored = (path) => JSON.parse(fs.readFileSync(path, "utf8"));
const folderOf = (path) => fs.readdirSync(dirname(path));

test("a change is on disk when its response arrives, and a read writes nothing", async (t) => {
  const path = await cardFile({ pin: "4321" });
  const link = await openCardFile(path);
  const { ino } = fs.statSync(path);
  await send(link, SELECT.usim);
  t.is(fs.statSync(path).ino, ino);
  await send(link, `0020000108${pinBlock("0000")}`);
  t.is(stored(path).pin.triesLeft, 2);
  await send(link, `0020000108${pinBlock("4321")}`);
  t.regex(hex(await link.transmit(bytes(challenge(64).aka))), /^61/);
  t.is(stored(path).sqn, "000000000040");
  await link.close();
  t.is(fs.statSync(path).mode & 0o777, 0o600);
  t.deepEqual(folderOf(path), ["card.json"]);
  await t.throwsAsync(link.transmit(bytes(SELECT.usim)), { code: "card-closed" });
});

test("a card is replaced only when asked, and never while it is in use", async (t) => {
  const path = await cardFile();
  await t.throwsAsync(createCardFile(path, SUBSCRIBER), { code: "file-exists" });
  const link = await openCardFile(path);
  await t.throwsAsync(createCardFile(path, SUBSCRIBER, { overwrite: true }), { code: "file-busy" });
  await link.close();
  await createCardFile(path, SUBSCRIBER, { overwrite: true, protocol: "t1" });
  t.is(stored(path).protocol, "t1");
  t.deepEqual(folderOf(path), ["card.json"]);
});

test("a symbolic link stays a link, and shares the lock of its card", async (t) => {
  const path = await cardFile();
  const alias = join(scratch(), "alias.json");
  fs.symlinkSync(path, alias);
  const link = await openCardFile(path);
  await t.throwsAsync(openCardFile(alias), {
    code: "file-busy",
    message: new RegExp(`process ${process.pid}$`),
  });
  await link.close();
  await visit(alias, challenge(64).aka);
  t.true(fs.lstatSync(alias).isSymbolicLink());
  t.is(stored(path).sqn, "000000000040");
});

test("a card saved by a Windows editor opens", async (t) => {
  const path = await cardFile();
  fs.writeFileSync(path, `\ufeff${fs.readFileSync(path, "utf8").replaceAll("\n", "\r\n")}`, "utf16le");
  t.deepEqual(await visit(path, "00b0830004"), ["000000029000"]);
});

test("a file that cannot be a card is refused, left as it was, and left unlocked", async (t) => {
  const path = join(scratch(), "card.json");
  await t.throwsAsync(openCardFile(path), { code: "file-not-found" });
  await t.throwsAsync(openCardFile(join(path, "deeper.json")), { code: "file-not-found" });
  await t.throwsAsync(openCardFile(scratch()), { message: /is a folder/ });
  for (const [text, code] of [
    ["{", "bad-card-file"],
    ['{"format":"simstrap-card","version":9}', "newer-format"],
    [" ".repeat(2 ** 22 + 1), "over-limit"],
  ]) {
    fs.writeFileSync(path, text);
    await t.throwsAsync(openCardFile(path), { code });
    t.true(fs.readFileSync(path, "utf8") === text);
    t.deepEqual(folderOf(path), ["card.json"]);
  }
});

test("a failed write withholds the response, undoes the change, and tells a right PIN from no other", async (t) => {
  const path = await cardFile({ pin: "4321" });
  const link = await openCardFile(path);
  const [folder, verify] = [dirname(path), (pin) => send(link, `0020000108${pinBlock(pin)}`)];
  await send(link, SELECT.usim);
  await verify("4321");
  fs.renameSync(folder, `${folder}-away`);
  await t.throwsAsync(send(link, challenge(64).aka), { code: "no-such-folder" });
  t.is(await send(link, "00c0000035"), "6f00");
  for (const pin of ["0000", "4321"]) await t.throwsAsync(verify(pin), { code: "no-such-folder" });
  await send(link, SELECT.usim);
  t.is(await send(link, "00b0870009"), "6982");
  fs.renameSync(`${folder}-away`, folder);
  await verify("4321");
  t.regex(await send(link, challenge(64).aka), /^db/);
  await link.close();
});

/** Leaves what a process with this pid would, had it died while it wrote `next`. */
function leaveRemains(path, owner, next) {
  fs.mkdirSync(`${path}.lock`);
  fs.writeFileSync(join(`${path}.lock`, owner), "");
  fs.writeFileSync(join(dirname(path), `.card.json.${parseInt(owner)}.tmp`), next);
}

onLinux(
  "a lock whose pid now belongs to another process is taken over, and its last write is settled",
  async (t) => {
    const next = newCard({ subscriber: { sqn: 64 } }).uicc.serialize();
    for (const [text, answer] of [
      [next, /^dc/],
      [next.slice(0, 500), /^db/],
    ]) {
      const path = await cardFile();
      leaveRemains(path, `${process.ppid}-earlier1-00`, text);
      t.regex((await visit(path, challenge(64).aka))[0], answer);
      t.deepEqual(folderOf(path), ["card.json"]);
    }
  },
);

onLinux("a dead process's last write does not undo a later edit", async (t) => {
  const path = await cardFile();
  leaveRemains(path, `${process.ppid}-earlier1-00`, newCard().uicc.serialize());
  const leftAt = fs.statSync(join(dirname(path), `.card.json.${process.ppid}.tmp`)).ctimeMs;
  // File times are coarse, so the edit is repeated until its time is the later one.
  do fs.writeFileSync(path, newCard({ protocol: "t1" }).uicc.serialize());
  while (fs.statSync(path).ctimeMs <= leftAt);
  await visit(path);
  t.is(stored(path).protocol, "t1");
});

function startUser(path, ...numbers) {
  const child = spawn(process.execPath, [CARD_USER, path, ...numbers.map(String)], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const user = { child, output: "", started: once(child.stdout, "data"), ended: once(child, "close") };
  child.stdout.on("data", (chunk) => (user.output += chunk));
  return user;
}

const numbersAfter = (word, output) =>
  [...output.matchAll(new RegExp(`${word} (\\d+)\n`, "g"))].map(([, n]) => Number(n));

test("after a kill at any moment the card opens, and no SQN or try comes back", async (t) => {
  for (let cards = 0; cards < 3; cards++) {
    const path = await cardFile();
    let tries = 10;
    for (let round = 0; round < 8; round++) {
      const user = startUser(path, 1 + round * 100_000);
      await user.started;
      // The process does not wait for us, so the kill finds it at any point of a later command.
      while (numbersAfter("seq", user.output).length <= round + cards) await once(user.child.stdout, "data");
      user.child.kill("SIGKILL");
      await user.ended;
      tries = Math.min(tries, ...numbersAfter("tries", user.output));
      const [replay, left] = await visit(
        path,
        challenge(numbersAfter("seq", user.output).at(-1) * 32).aka,
        "002c0001",
      );
      t.regex(replay, /^dc0e/);
      t.true(parseInt(left.at(-1), 16) <= tries);
      t.deepEqual(folderOf(path), ["card.json"]);
    }
  }
});

test("a second process is told who holds the card, and those that wait for a killed one take turns", async (t) => {
  const path = await cardFile();
  const holder = startUser(path, 1);
  t.teardown(() => holder.child.kill("SIGKILL"));
  await holder.started;
  await t.throwsAsync(openCardFile(path), {
    code: "file-busy",
    message: new RegExp(`process ${holder.child.pid}$`),
  });
  const waiting = [1, 2, 3, 4].map(() => startUser(path, 10_000_000, 100_000, 40));
  await Promise.all(waiting.map(({ started }) => started));
  holder.child.kill("SIGKILL");
  const results = await Promise.all(waiting.map(({ ended }) => ended));
  t.deepEqual(
    results.map(([status]) => status),
    [0, 0, 0, 0],
  );
  t.deepEqual(waiting.map(({ output }) => numbersAfter("seq", output).length).sort(), [0, 0, 0, 40]);
});

test("a user's own folder under the lock's name is left alone, and named", async (t) => {
  const path = await cardFile();
  fs.mkdirSync(`${path}.lock`);
  fs.writeFileSync(join(`${path}.lock`, "notes"), "");
  await t.throwsAsync(createCardFile(path, SUBSCRIBER, { overwrite: true }), {
    message: /card\.json\.lock" is not a lock/,
  });
  t.deepEqual(fs.readdirSync(`${path}.lock`), ["notes"]);
});
