// Finds the types that public signatures name, by following them from a package's exports.
import ts from "typescript";

const isOurs = (node) => !node.getSourceFile().fileName.includes("/node_modules/");
const isPrivate = (node) =>
  ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;

const resolved = (checker, symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

export const exportsOf = (checker, file) => checker.getExportsOfModule(checker.getSymbolAtLocation(file));

/** The types that a parameter, a property or a result is written with. Those it is only computed from are left out. */
function* namesIn(node) {
  if (ts.isIndexedAccessTypeNode(node) || ts.isTypeQueryNode(node) || ts.isConditionalTypeNode(node)) return;
  if (ts.isTypeReferenceNode(node)) {
    if (/^(Pick|Omit|Extract|Exclude)$/.test(node.typeName.getText())) return;
    yield node.typeName;
  }
  if (ts.isImportTypeNode(node) && node.qualifier && !node.isTypeOf) yield node.qualifier;
  const children = [];
  node.forEachChild((child) => void children.push(child));
  for (const child of children) yield* namesIn(child);
}

/** Each type that a user meets in a signature and cannot import, with the first place where it is met. */
export function unexportedTypes(checker, files) {
  const withMembers = (symbol) =>
    symbol.flags & ts.SymbolFlags.Module ? checker.getExportsOfModule(symbol) : symbol;
  const exported = new Set(
    files
      .flatMap((file) => exportsOf(checker, file))
      .flatMap((symbol) => withMembers(resolved(checker, symbol))),
  );
  const missing = new Map();
  const seen = new Set();

  function checkWritten(declaration, place) {
    for (const name of declaration?.type ? namesIn(declaration.type) : []) {
      const symbol = resolved(checker, checker.getSymbolAtLocation(name));
      if (symbol.flags & ts.SymbolFlags.TypeParameter || !symbol.declarations.every(isOurs)) continue;
      if (!exported.has(symbol) && !missing.has(symbol)) missing.set(symbol, `${symbol.name} in ${place}`);
    }
  }

  function visitMember(symbol, place) {
    const [declaration] = symbol.declarations ?? [];
    if (!declaration || !isOurs(declaration) || isPrivate(declaration)) return;
    checkWritten(declaration, place);
    visit(checker.getTypeOfSymbol(symbol), place);
  }

  function visit(type, place) {
    if (seen.has(type)) return;
    seen.add(type);
    if (type.isUnionOrIntersection()) return type.types.forEach((part) => visit(part, place));
    if (!(type.flags & ts.TypeFlags.Object)) return;
    if (type.objectFlags & ts.ObjectFlags.Reference)
      for (const argument of checker.getTypeArguments(type)) visit(argument, place);
    const isMapped = type.objectFlags & ts.ObjectFlags.Mapped;
    if (!isMapped && !type.symbol?.declarations?.some(isOurs)) return;
    for (const property of type.getProperties()) visitMember(property, `${place}.${property.name}`);
    for (const index of checker.getIndexInfosOfType(type)) visit(index.type, place);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      for (const parameter of signature.parameters) visitMember(parameter, `${place}(${parameter.name})`);
      checkWritten(signature.declaration, `${place}()`);
      visit(signature.getReturnType(), `${place}()`);
    }
  }

  for (const symbol of exported) {
    if (symbol.flags & ts.SymbolFlags.Value) visit(checker.getTypeOfSymbol(symbol), symbol.name);
    if (symbol.flags & ts.SymbolFlags.Type) visit(checker.getDeclaredTypeOfSymbol(symbol), symbol.name);
  }
  return [...missing.values()];
}
