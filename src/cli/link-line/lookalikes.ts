// Flags of linkers and compilers that read like one of arweld's letters with a value attached: `-relax` is not `-r elax`.
// They come from the help of GNU ld, gold, lld, mold, ld64, link.exe, GCC and clang.

/** By the letter that they would be taken for. A name ends the word, unless it ends in a dash or an underscore. */
const NAMES = `
  just-symbols
  keep keep- keep_ kernel kext kext_ kexts_ kill-at
  large-address-aware largeaddressaware lazy-l lazy_ ld64 ld_classic ld_new ld_prime ld-generated-unwind-info library
  library-path load-pass-plugin load_hidden long-plt ltcg lto lto- lto_
  objc_ objcmt- object_path_lto object-file-name oformat omagic openmp order_file_ orphan-handling oso_prefix
  out-implib output-def
  random_uuid read_only_ rebase_section reduce-memory-overheads reexport-l reexport_ reexported_symbols_list regcall relax
  relax-gp relocatable relocatable-pch remove_swift_ rename_section rename_segment repro reproduce reproducible
  require-defined resource-dir retain-symbols-file reverse-sections rewrite- root_safe rosegment rosegment-gap rsp-quoting
  run_init_lazily`;

/** `-lazy-lfoo` has its value attached. */
const isPrefix = (name: string): boolean => /(?:[-_]|-l)$/.test(name);

const LOOKALIKE = new RegExp(
  `^-(?:opt|out:|order:|${NAMES.trim()
    .split(/\s+/)
    .map((name) => (isPrefix(name) ? name : `${name}(?:[=:]|$)`))
    .join("|")})`,
);

/** No flag ends like this, so `-optics.a` is the output `ptics.a`. */
const ATTACHED_OUTPUT = /^-o[^=:]*\.(?:a|lib|o|so|dylib|xcframework)$/;

export function isForeignFlag(word: string): boolean {
  return LOOKALIKE.test(word) && !ATTACHED_OUTPUT.test(word);
}
