// Resolution sees two definitions disagree, and a linker sees a reference disagree with one. Both give this error.
import { ArweldError } from "../messages/errors.js";

export function threadLocalMismatch(name: string, threadLocalIn: string, ordinaryIn: string): ArweldError {
  return new ArweldError("incompatible-inputs", {
    place: ordinaryIn,
    reason: `"${name}" is an ordinary symbol here, but thread-local in ${threadLocalIn}`,
    remedy: "Declare it the same way in both, and rebuild.",
  });
}
