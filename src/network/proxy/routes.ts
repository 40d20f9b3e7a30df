// Which application server a path belongs to. Paths are passed on unchanged, and servers differ in how they
// read them, so a path that any of them could take for another server's is refused.
import { isUtf8 } from "node:buffer";
import { RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";

export interface Route {
  /** Whole segments of unreserved characters: "/xcap" takes /xcap and /xcap/a, but not /xcapital. */
  readonly path: string;
}

const MAX_ENCODINGS = 3;

function badPath(path: string, cause: string): RefusedError {
  return new RefusedError("bad-path", `the path ${quote(path)} ${cause}`);
}

function segmentsOf({ path }: Route): string[] {
  return path.split("/").filter(Boolean);
}

/** A path segment as the most lenient server would decode it. That may give several segments. */
function lenientReading(segment: string, path: string): string[] {
  let text = segment;
  for (let round = 0; /%[0-9a-f]{2}/i.test(text); round++) {
    if (round === MAX_ENCODINGS) throw badPath(path, `is encoded more than ${MAX_ENCODINGS} times`);
    text = text.replace(/%([0-9a-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
  const bytes = Buffer.from(text, "latin1");
  if (!isUtf8(bytes) || bytes.some((byte) => byte < 0x20))
    throw badPath(path, "holds a control character, or is not UTF-8");
  // By way of upper case, so that a dotless i folds too.
  const folded = bytes.toString().normalize("NFKC").toUpperCase().toLowerCase();
  return folded.split(/[/\\]/).map((part) => part.split(/[;?#]/)[0].trim());
}

/** Windows ignores dots and spaces at the end of a name. */
const sameName = (read: string, name: string): boolean =>
  read.startsWith(name.toLowerCase()) && /^[. ]*$/.test(read.slice(name.length));

/** The route with the longest path that `target` begins with. It throws `bad-path` if the target is ambiguous. */
export function chooseRoute<Chosen extends Route>(
  routes: readonly Chosen[],
  target: string,
): Chosen | undefined {
  const [path] = target.split("?");
  if (!/^\/(?![/\\])/.test(path) || /#|%(?![0-9a-f]{2})/i.test(path)) throw badPath(path, "is malformed");
  const segments = path.slice(1).split("/");
  const readings = segments.map((segment) => lenientReading(segment, path));
  if (readings.flat().some((part) => /^\.[. ]*$/.test(part))) throw badPath(path, "has a dot segment");

  let candidates = routes.map((route) => ({ route, names: segmentsOf(route) }));
  let chosen: Chosen | undefined;
  for (let depth = 0; candidates.length > 0; depth++) {
    chosen = candidates.find(({ names }) => names.length === depth)?.route ?? chosen;
    if (depth === segments.length || (depth === segments.length - 1 && segments[depth] === "")) break;
    const [segment, [read]] = [segments[depth], readings[depth]];
    const deeper = candidates.filter(({ names }) => names.length > depth);
    const rival = deeper.find(
      ({ names }) => names[depth] !== segment && (read === "" || sameName(read, names[depth])),
    );
    if (rival) throw badPath(path, `could be read as one under ${rival.route.path}`);
    candidates = deeper.filter(({ names }) => names[depth] === segment);
  }
  return chosen;
}
