// What the choice of names to rename goes by, and what it gives.
import type { UnchangedObjCName } from "../../model/renaming.js";
import type { SpelledNames } from "./spelled-names.js";

export interface Evidence {
  readonly spelled: SpelledNames;
  /** Says in which literal or resource the name occurs, if it does. */
  readonly whereSpelled: (name: string) => string | undefined;
  /** Whether --rename-class matches it. */
  readonly isNamedClass: (name: string) => boolean;
}

export interface Verdict {
  readonly kind: UnchangedObjCName["kind"];
  readonly name: string;
  /** Why it stays as it is. Undefined if it is renamed. */
  readonly reason?: string;
  /** If it stays: whether that is worth a message, since an app may clash with it. */
  readonly isNoted?: boolean;
}
