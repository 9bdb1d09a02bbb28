import type { ErrorCode, Message } from "../messages/errors.js";

export interface Request {
  readonly id: number;
  readonly name: string;
  readonly input: unknown;
}

export type Reply =
  | { readonly kind: "ready" }
  | { readonly kind: "done"; readonly id: number; readonly output: unknown }
  // Cloning drops an error's class and fields, so a refusal travels as its parts.
  | { readonly kind: "refused"; readonly id: number; readonly code: ErrorCode; readonly message: Message }
  | { readonly kind: "crashed"; readonly id: number; readonly error: unknown };
