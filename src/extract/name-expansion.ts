// The limit on members whose symbols' names must be copied out, since no NUL ends them where they lie.
import { type ArweldError, malformed } from "../messages/errors.js";

/** Names may share bytes in their table, but not so much that copying them out would exhaust memory. */
export const MAX_NAME_EXPANSION = 16;

export function namesRunTogether(place: string): ArweldError {
  return malformed(place, "the names of its symbols run into each other");
}
