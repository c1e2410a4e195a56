// Finds code that is packed to save lines. Biome has no rule for it.
import ts from "typescript";

/** The expression inside any parentheses, `as` and `satisfies`. */
function unwrapped(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isSatisfiesExpression(node);
  return isWrapper ? unwrapped(node.expression) : node;
}

/** Whether it builds a list or an object only to take it apart again. */
function isPackedDeclaration(node: ts.Node): boolean {
  if (!ts.isVariableDeclaration(node) || !node.initializer || ts.isIdentifier(node.name))
    return false;
  const value = unwrapped(node.initializer);
  // With a spread inside, the code can't know which part goes to which name.
  if (ts.isArrayLiteralExpression(value)) return !value.elements.some(ts.isSpreadElement);
  return ts.isObjectLiteralExpression(value) && !value.properties.some(ts.isSpreadAssignment);
}

function isObjectCall(node: ts.Node): boolean {
  return (
    ts.isCallExpression(node) &&
    ts.isIdentifier(node.expression) &&
    node.expression.text === "Object"
  );
}

function isSpreadOfLiteral(node: ts.Node): boolean {
  const isSpread =
    ts.isSpreadElement(node) || ts.isSpreadAssignment(node) || ts.isJsxSpreadAttribute(node);
  if (!isSpread) return false;
  const value = unwrapped(node.expression);
  return ts.isArrayLiteralExpression(value) || ts.isObjectLiteralExpression(value);
}

const RULES = [
  { matches: isPackedDeclaration, advice: "Write one declaration a line." },
  {
    matches: isObjectCall,
    advice: "Object(x) is `any`. Use a type guard, or lib/shared/json/property.ts.",
  },
  { matches: isSpreadOfLiteral, advice: "Write these out, without the spread." },
];

/** A line for each place, with what to write instead. */
export function packedCode(file: string, text: string): string[] {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const found: string[] = [];
  function visit(node: ts.Node): void {
    const rule = RULES.find(({ matches }) => matches(node));
    if (rule) {
      const { line } = source.getLineAndCharacterOfPosition(node.getStart(source));
      found.push(`${file}:${line + 1}: ${rule.advice}`);
    }
    ts.forEachChild(node, visit);
  }
  visit(source);
  return found;
}
