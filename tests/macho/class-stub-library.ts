// A library that sends class messages as clang 23 does. clang 19 cannot, so the stubs are called by their names.
import type { ScratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";

export const stubName = (selector: string, name: string) => `_objc_msgSendClass$${selector}$_OBJC_CLASS_$_${name}`;

const classThatAnswers = (name: string, answer: number) => `#import <objc/NSObject.h>
  @interface ${name} : NSObject
  @end
  @implementation ${name}
  + (int)answer { return ${answer}; }
  + (int)twice:(int)n { return 2 * n; }
  @end`;

/** `api` returns 4295. Nothing but the stubs refers to the classes, and the callers leave them no receiver. */
export function helperLibrary(dir: ScratchDir): Promise<string> {
  return dir.library("libhelper.a", {
    "api.o": `int answer(void *, void *) __asm__("${stubName("answer", "Helper")}");
      int twice(void *, void *, int) __asm__("${stubName("twice:", "Helper")}");
      int other(void *, void *) __asm__("${stubName("answer", "Other")}");
      int api(void) { return 100 * answer(0, 0) + twice(0, 0, 45) + other(0, 0); }`,
    "helper.o": objc(classThatAnswers("Helper", 42)),
    "other.o": objc(classThatAnswers("Other", 5)),
  });
}

export const APP_WITH_HELPER = objc(`#include <stdio.h>
  ${classThatAnswers("Helper", 1)}
  int api(void);
  int main(void) { printf("%d %d", api(), [Helper answer]); }`);
