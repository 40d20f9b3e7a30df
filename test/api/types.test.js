import { join } from "node:path";
import test from "ava";
import ts from "typescript";
import { labSchema } from "#test/index/lab/config.js";
import { ROOT, compile } from "#test/support/compiler.js";
import { exportsOf, unexportedTypes } from "#test/support/public-types.js";

/** Whatever is added here must work in every later release, so add only what users need. */
const EXPORTS = {
  "dist/index.d.ts": `
    AkaOptions AkaResult AlgorithmName Application BootstrapResult CardChange CardFiles CardFilesOptions
    CardLink CardOptions CardSubscriber Credentials ErrorCode ErrorDetails ExtraFile FaultName
    FetchOptions FileContent FileValue GbaMode GbaUser GsmAlgorithm Habit HeaderLines InputError KeyMode
    KeySchedule Lab LabEndpoints LabEvent LabOptions LabSection LabSettings ListOptions ListedFile
    LocalKey LocalKeyOptions LocalKeyPolicy MacHash MeOptions MobileEquipment ModeChoice NafKey
    NafMiddleware NafMiddlewareOptions OpenCardOptions Party PcscliteReader PinAction PinRequest PinState
    ProactiveCommand Psk RefreshMode RefusedError RoleName RunningLab Service ServiceChanges SimstrapError
    SipDigestCredentials SubscriberKeys SubscriberOptions TerminalResponse TlsVersion TraceEvent
    TraceMeaning Uicc UnreachableError WriteOptions linkTo linkToPcsclite nafMiddleware openCard runAka
    startLab writeTrace`,
  "dist/crypto/index.d.ts": `
    AkaAlgorithm AkaOutputs AuthenticationVector Bootstrap MilenageConstants TuakParameters kdf ksExtNaf
    ksIntNaf ksLocal makeAuts makeNafId makeVector milenage milenageOpc openAuts tuak tuakTopc
    xorAlgorithm`,
  "dist/apdu/index.d.ts": `
    AuthenticateRequest AuthenticateResult Command Fcp LocalKeyDialect LocalKeyId LocalKeyRequest
    PinStatus Response ResultOf SW Tlv decodeAuthenticateResult decodeCommand decodeFcp
    decodeLocalKeyResult decodeResponse decodeTlvs encodeAuthenticate encodeCommand encodeLocalKeyRequest
    encodeResponse encodeTlv exchange exchangeChained statusMeaning`,
};

const { program, checker, sourceOf, errorsIn } = compile({
  "user.ts": `import "simstrap/apdu"; import "simstrap/crypto"; import { startLab } from "simstrap";
    const lab = await startLab({ only: [""], faults: [""], config: { bsf: { } } });
    export const url: string = lab.endpoints.nafPsk;
    // @ts-expect-error A name that is not known may be absent.
    export const typo: string = lab.endpoints.nafPks;`,
  "leaky.ts": `interface Base { kind: Kind } type Kind = "a" | "b"; interface Deep { a: 1 } interface Result { a: 1 }
    export interface Options extends Base { on?: (list: readonly Deep[]) => void }
    export declare class Thing { run(options: Options): Promise<Result> }`,
});
const entryPoints = Object.keys(EXPORTS).map(sourceOf);
const namesIn = (file) => exportsOf(checker, file).map(({ name }) => name);

test("the package exports these names, and no others", (t) => {
  for (const [path, names] of Object.entries(EXPORTS))
    t.deepEqual(namesIn(sourceOf(path)).sort(), names.trim().split(/\s+/).sort(), path);
});

test("every type in a public signature is exported", (t) => {
  t.deepEqual(unexportedTypes(checker, entryPoints), []);
});

test("a type that is not exported is found in a callback, a result and an inherited field", (t) => {
  const found = unexportedTypes(checker, [sourceOf("leaky.ts")]).map((line) => line.split(" ")[0]);
  t.deepEqual(found.sort(), ["Deep", "Kind", "Result"]);
});

test("the declarations compile without skipLibCheck, and need no types but Node's", (t) => {
  const files = program.getSourceFiles();
  const ours = files.filter(({ fileName }) => fileName.startsWith(join(ROOT, "dist")));
  t.true(ours.length > entryPoints.length);
  t.deepEqual(
    [...ours, sourceOf("user.ts")].flatMap((file) =>
      errorsIn(file).map((text) => `${file.fileName} ${text}`),
    ),
    [],
  );
  const packages = files.flatMap(
    ({ fileName }) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(fileName)?.[1] ?? [],
  );
  t.deepEqual([...new Set(packages)].sort(), ["@types/node", "typescript", "undici-types"]);
});

const partsOf = (type) => (type.isUnion() ? type.types : [type]);

test("an editor is offered the roles, the faults and the settings", (t) => {
  const offered = [];
  (function visit(node) {
    const isEmpty = (ts.isStringLiteral(node) && node.text === "") || node.getText() === "{ }";
    if (isEmpty) {
      const parts = partsOf(checker.getContextualType(node));
      offered.push(parts.flatMap((part) => part.value ?? part.getProperties().map(({ name }) => name)));
    }
    node.forEachChild(visit);
  })(sourceOf("user.ts"));
  for (const [i, name] of ["keyCenter", "bsf-wrong-mac", "lifetimeSeconds"].entries())
    t.true(offered[i].includes(name), name);
});

/** The path of every setting, as in `zn.peers.*.host`, and of each value of a choice. */
function pathsOfSchema({ def }, path) {
  const within = (step, schema) => [`${path}.${step}`, ...pathsOfSchema(schema, `${path}.${step}`)];
  if (def.shape) return Object.entries(def.shape).flatMap(([name, field]) => within(name, field));
  if (def.type === "enum") return Object.values(def.entries).map((value) => `${path}=${value}`);
  if (def.type === "literal") return def.values.map((value) => `${path}=${value}`);
  if (def.element ?? def.valueType) return within("*", def.element ?? def.valueType);
  return [def.innerType, def.in, def.out, ...(def.options ?? [])].flatMap((part) =>
    part ? pathsOfSchema(part, path) : [],
  );
}

function pathsOfType(whole, path) {
  const within = (step, type) => [`${path}.${step}`, ...pathsOfType(type, `${path}.${step}`)];
  const parts = partsOf(whole);
  // A map may be written as its one value, and the standard NAFs are entries of a map.
  const [items] = parts.flatMap((part) =>
    part.flags & ts.TypeFlags.StringLike ? [] : checker.getIndexInfosOfType(part),
  );
  const choices = parts.filter((part) => part.isStringLiteral()).map(({ value }) => `${path}=${value}`);
  if (items) return [...choices, ...within("*", items.type)];
  const fields = parts
    .filter(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))
    .flatMap((part) => part.getProperties());
  return [...choices, ...fields.flatMap((field) => within(field.name, checker.getTypeOfSymbol(field)))];
}

test("LabSettings has exactly the settings and the choices of the lab's schema", (t) => {
  const symbol = exportsOf(checker, entryPoints[0]).find(({ name }) => name === "LabSettings");
  const typed = pathsOfType(checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol)), "");
  const checked = pathsOfSchema(labSchema, "");
  t.true(checked.includes(".zn.peers.*.host"));
  const lacking = (all, some) => all.filter((path) => !some.includes(path));
  t.deepEqual(lacking(checked, typed), [], "add these to src/lab/config/settings.ts");
  t.deepEqual(lacking(typed, checked), [], "the schema does not have these");
});
