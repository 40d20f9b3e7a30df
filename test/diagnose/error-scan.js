// Finds every error code in TypeScript sources. It goes by types, so no way of making an error escapes it.
import { relative } from "node:path";
import ts from "typescript";

const STATUSES = { RefusedError: 1, InputError: 2, UnreachableError: 3, SimstrapError: 1 };

/** `codes` has `{ code, status, place }` for each error made. `unread` has the places whose code is not a literal. */
export function scanErrors(files) {
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: [] };
  const program = ts.createProgram(files, options);
  const checker = program.getTypeChecker();
  const nodes = [];
  const collect = (node) => {
    if (ts.isNewExpression(node) || ts.isCallExpression(node)) nodes.push(node);
    ts.forEachChild(node, collect);
  };
  files.forEach((file) => collect(program.getSourceFile(file)));

  const placeOf = (node) => {
    const file = node.getSourceFile();
    return `${relative(".", file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
  };
  const statusOf = (type) =>
    STATUSES[type.symbol?.name] ??
    (type.isClass() ? checker.getBaseTypes(type).map(statusOf).find(Boolean) : undefined);
  const statusesOf = (node) => {
    const type = checker.getTypeAtLocation(node);
    const kinds = type.isUnion() ? type.types : [type];
    return kinds.flatMap((kind) =>
      kind.getConstructSignatures().map((made) => statusOf(made.getReturnType())),
    );
  };
  const nameOf = (node) => (ts.isPropertyAccessExpression(node) ? node.name : node).getText();
  /** What the callers of a parameter's function pass for it, each with its call. */
  const argumentsFor = (parameter) => {
    const { parent: owner } = parameter;
    const name = (owner.name ?? owner.parent.name)?.getText();
    return nodes
      .filter(
        (call) =>
          [name, "super"].includes(nameOf(call.expression)) &&
          checker.getResolvedSignature(call)?.declaration === owner,
      )
      .map((call) => call.arguments[owner.parameters.indexOf(parameter)]);
  };
  const literalsOf = (node) => {
    const type = checker.getTypeAtLocation(node);
    return (type.isUnion() ? type.types : [type]).map((one) =>
      one.isStringLiteral() ? one.value : undefined,
    );
  };
  /** What an expression may stand for. Its type will not do: the error classes all have the same shape. */
  const sourcesOf = (node) => {
    if (ts.isParenthesizedExpression(node)) return [node.expression];
    if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
    const declaration = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)?.valueDeclaration;
    if (!declaration) return [];
    if (ts.isParameter(declaration)) return argumentsFor(declaration);
    const isConstant = ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const;
    return isConstant && declaration.initializer ? [declaration.initializer] : [];
  };
  const resolved = (node, read) => {
    if (!node) return [undefined];
    const sources = sourcesOf(node);
    return sources.length > 0 ? sources.flatMap((source) => resolved(source, read)) : read(node);
  };

  const [codes, unread] = [[], []];
  for (const node of nodes) {
    const isSuper = node.expression.kind === ts.SyntaxKind.SuperKeyword;
    if (!(ts.isNewExpression(node) || isSuper) || !statusesOf(node.expression).some(Boolean)) continue;
    // A subclass with a constructor of its own is read at its call of super.
    const owner = checker.getResolvedSignature(node).declaration;
    if (
      ts.isConstructorDeclaration(owner) &&
      owner.parent.heritageClauses &&
      owner.parent.name.text !== "SimstrapError"
    )
      continue;
    const statuses = new Set(resolved(node.expression, statusesOf));
    for (const code of new Set(resolved(node.arguments[0], literalsOf))) {
      if (code === undefined) unread.push(placeOf(node));
      else statuses.forEach((status) => codes.push({ code, status, place: placeOf(node) }));
    }
  }
  return { codes, unread };
}
