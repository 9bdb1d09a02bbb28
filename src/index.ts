import type { CheckReport } from "./commands/check-order.js";
import type { ClashReport } from "./commands/clashes.js";
import type { OrderReport } from "./commands/create-order.js";
import type { DepsReport } from "./commands/deps.js";
import type { DiffReport } from "./commands/diff.js";
import type { InspectReport } from "./commands/inspect.js";
import type { SuggestReport } from "./commands/suggest-order.js";
import type { ValidationReport } from "./commands/validate-order.js";
import type { ClashOptions, DiffOptions } from "./options/audit-options.js";
import type { DepsOptions } from "./options/deps-options.js";
import type { CreateOrderOptions, MergeOrdersOptions, ValidateOrderOptions } from "./options/order-tool-options.js";
import type { InspectOptions, OrderOptions } from "./options/reading-options.js";

export type { CheckedSlice, CheckReport } from "./commands/check-order.js";
export type { Clash, ClashEffect, ClashingName, ClashKind, Cure, CureOptions } from "./audit/clashes/report.js";
export type { ClashReport } from "./commands/clashes.js";
export type { ByteDifference, Change, ChangeKind, ComparedSlice, SizeChange } from "./audit/diff/report.js";
export type { DiffReport } from "./commands/diff.js";
export type { ClashOptions, DiffOptions } from "./options/audit-options.js";
export type { OrderReport } from "./commands/create-order.js";
export type { DepsReport } from "./commands/deps.js";
export type { TriedPath } from "./dyld/process.js";
export type { DependencyNode, DepsSlice, LoadFinding, SoughtImport } from "./dyld/report.js";
export type { DepsOptions } from "./options/deps-options.js";
export type { Diagnostic, DiagnosticCode } from "./messages/diagnostics.js";
export { ArweldError, type ErrorCode, formatMessage, type Message } from "./messages/errors.js";
export type { InspectReport } from "./commands/inspect.js";
export { merge } from "./commands/merge/merge.js";
export type { CreateOrderOptions, MergeOrdersOptions, ValidateOrderOptions } from "./options/order-tool-options.js";
export type { MergeOptions } from "./options/merge-options.js";
export type { Confidence } from "./initializers/dependencies.js";
export type { InspectOptions, OrderOptions, ReadingOptions } from "./options/reading-options.js";
export type { Access, InitializerDependency, InitializerReport, PlacedName } from "./initializers/report.js";
export type { OrderConstraint, SuggestedEntry } from "./initializers/suggestion.js";
export type { OrderProblem } from "./order-tools/order-rules.js";
export type { Progress, ProgressListener, Stage } from "./messages/progress.js";
export type { SymbolName } from "./model/symbol-name.js";
export type { RenamedName, RenamedObjCName, Renaming, UnchangedObjCName } from "./model/renaming.js";
export type { RenamedSymbol } from "./model/stripping.js";
export type { SliceIdentity } from "./model/slice-identity.js";
export type { Sizes } from "./report/inspect-object.js";
export type { ImageIdentity, NeededLibrary } from "./model/linked-image.js";
export type {
  BuildPath,
  ExportedSymbol,
  InspectedCategory,
  InspectedClass,
  InspectedMember,
  InspectedSlice,
  RequestedLibrary,
  UndefinedSymbol,
} from "./report/inspect-slice.js";
export type { MergeReport, SliceReport } from "./report/merge-report.js";
export type { LeftOutMember, MappedSymbol, MergedMember, SliceMap } from "./report/slice-map.js";
export type { MissingSymbol } from "./resolve/undefined-names.js";
export type { AnalyzedSlice, SuggestReport } from "./commands/suggest-order.js";
export type { ValidationReport } from "./commands/validate-order.js";

// The code of these loads on first use, so that a merge does not wait for it.

/** The slices of libraries, with their members, symbols, sizes and, if asked, initializers. */
export async function inspect(options: InspectOptions): Promise<InspectReport> {
  return (await import("./commands/inspect.js")).inspect(options);
}

/** Finds what would go wrong in an app that links several vendors' libraries, and the options that cure it. */
export async function clashes(options: ClashOptions): Promise<ClashReport> {
  return (await import("./commands/clashes.js")).clashes(options);
}

/** Compares two releases of a library, and says which changes can break a customer. */
export async function diff(options: DiffOptions): Promise<DiffReport> {
  return (await import("./commands/diff.js")).diff(options);
}

/** Finds the libraries and imports of dylibs, frameworks and programs as dyld would, and says which are missing. */
export async function deps(options: DepsOptions): Promise<DepsReport> {
  return (await import("./commands/deps.js")).deps(options);
}

/** Finds the initializers that, after a merge with these options, would use a variable before it is set up. */
export async function checkOrder(options: OrderOptions): Promise<CheckReport> {
  return (await import("./commands/check-order.js")).checkOrder(options);
}

/** Works out an order file that runs each initializer after those that it needs. */
export async function suggestOrder(options: OrderOptions): Promise<SuggestReport> {
  return (await import("./commands/suggest-order.js")).suggestOrder(options);
}

/** Turns a profile into a symbol order. */
export async function createOrder(options: CreateOrderOptions): Promise<OrderReport> {
  return (await import("./commands/create-order.js")).createOrder(options);
}

/** Combines several order files into one. */
export async function mergeOrders(options: MergeOrdersOptions): Promise<OrderReport> {
  return (await import("./commands/merge-orders.js")).mergeOrders(options);
}

/** Checks an order file against rules and libraries. A broken rule is a problem in the report, not an error. */
export async function validateOrder(options: ValidateOrderOptions): Promise<ValidationReport> {
  return (await import("./commands/validate-order.js")).validateOrder(options);
}
