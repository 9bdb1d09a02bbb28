// What the words of an `LC_LINKER_OPTION` ask the app's linker for.

/**
 * Leaves out the options that ask for one of these libraries. Once those are merged, the app's linker would look for a
 * file that is no longer shipped.
 */
export function withoutRequestsFor(
  libraryNames: readonly string[],
  options: readonly (readonly string[])[],
): readonly (readonly string[])[] {
  if (options.length === 0) return options;
  const names = new Set(libraryNames.map((name) => Buffer.from(name).toString("latin1")));
  return options.filter((option) => {
    // A static framework's binary is named after the framework.
    if (/^-(?:needed_|weak_)?framework$/.test(option[0])) return !names.has(option[1]);
    const library = /^-(?:needed-|weak-|hidden-)?l(.+)$/.exec(option.join(""))?.[1];
    return library === undefined || !names.has(`lib${library}.a`);
  });
}
