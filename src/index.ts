export type { Diagnostic, DiagnosticCode } from "./diagnostics.js";
export { ArweldError, type ErrorCode, formatMessage, type Message } from "./errors.js";
export { merge } from "./merge.js";
export type { MergeOptions } from "./options.js";
export type { Progress, ProgressListener, Stage } from "./progress.js";
export type { MergeReport, SliceReport } from "./report/merge-report.js";
