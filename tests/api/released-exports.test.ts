// What users of a release may import. A later release may add to these names, and must keep them all.
import { fileURLToPath } from "node:url";
import * as api from "arweld";
import ts from "typescript";
import { expect, test } from "vitest";

const VALUES = `
  ArweldError checkOrder createOrder formatMessage inspect merge mergeOrders suggestOrder validateOrder`
  .trim()
  .split(/\s+/);
const TYPES = `
  Access AnalyzedSlice CheckReport CheckedSlice Confidence CreateOrderOptions Diagnostic DiagnosticCode ErrorCode
  ExportedSymbol InitializerDependency InitializerReport InspectOptions InspectReport InspectedMember InspectedSlice
  LeftOutMember MappedSymbol MergeOptions MergeOrdersOptions MergeReport MergedMember Message MissingSymbol
  OrderConstraint OrderOptions OrderProblem OrderReport PlacedName Progress ProgressListener ReadingOptions Sizes
  SliceIdentity SliceMap SliceReport Stage SuggestReport SuggestedEntry SymbolName UndefinedSymbol
  ValidateOrderOptions ValidationReport`
  .trim()
  .split(/\s+/);

test("the released functions and the error class are there at run time", () => {
  expect(VALUES.filter((name) => typeof api[name] !== "function")).toEqual([]);
});

test("the package declares the released values and types", () => {
  const entry = fileURLToPath(new URL("../../dist/index.d.ts", import.meta.url));
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const lacks = (meaning) => (name) => {
    const symbol = exported.find((symbol) => symbol.name === name);
    const target = symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    // A name that is exported from a file that does not have it leads to no declaration.
    return !(target?.declarations && target.flags & meaning);
  };
  expect(VALUES.filter(lacks(ts.SymbolFlags.Value))).toEqual([]);
  expect(TYPES.filter(lacks(ts.SymbolFlags.Type))).toEqual([]);
});
