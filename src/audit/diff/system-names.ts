// Tells the imports that every program can resolve, since they come from the C library or a compiler's runtime.
// A compiler adds and drops calls to these as it likes. All are as C sees them, without Mach-O's underscore.
import { isLinkerMade } from "../../model/linker-made-names.js";
import { isToolchainName } from "../toolchain-names.js";

const oneOf = (words: string): string => `(?:${words.trim().split(/\s+/).join("|")})`;

/** ISO C, the parts of POSIX that every system has in its C library, and Microsoft's forms of those. */
const C_LIBRARY = new RegExp(
  `^_?${oneOf(String.raw`
    w?mem(?:chr|cmp|cpy|move|set|set_pattern\d+) bcmp bzero stpn?cpy (?:str|wcs)(?:n?(?:cat|cmp|cpy|len|dup|casecmp)|r?chr|c?spn|str|pbrk|coll|xfrm|ftime)
    str(?:tok|error)(?:_r)? (?:str|wcs)to(?:u?ll?|l?d|f|[iu]max) ato(?:f|i|ll?) l{0,2}(?:abs|div) qsort bsearch s?rand(?:om)?
    isw?(?:alnum|alpha|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit) tow?(?:lower|upper) mbs?r?towcs? wcs?r?tombs?
    v?(?:f|s|sn|d|as)?w?(?:printf|scanf) f?(?:get|put)w?(?:c|s|char) ungetc perror getline std(?:in|out|err) errno environ
    f(?:d|re)?open f(?:close|flush|read|write|seeko?|tello?|eof|error|ileno|[gs]etpos|sync|truncate|cntl) rewind clearerr setv?buf
    remove rename tmpfile abort exit atexit [gs]etenv system raise signal sig(?:action|addset|emptyset|fillset|procmask)
    (?:sig)?(?:set|long)jmp setlocale localeconv time clock difftime mktime (?:gm|local|asc|c)time(?:_r)? gettimeofday clock_gettime
    (?:nano|u)?sleep open close p?read p?write lseek [fl]?stat access unlink mkdir rmdir (?:open|read|close)dir getcwd dup2? pipe
    isatty ioctl m(?:map|unmap|protect|advise) get(?:pid|uid|pagesize) sysconf sched_yield poll select socket bind listen accept
    connect send(?:to)? recv(?:from)? [gs]etsockopt shutdown (?:get|free)addrinfo pthread_\w+
    w(?:f?open|stat|access|unlink|remove|rename|mkdir|getenv) (?:lseek|fseek|ftell|[fw]?stat)i64`)}(?:64)?(?:\\$\\w+)?$`,
);

/** Apple's libSystem has these too. Elsewhere they take -lm or -ldl. */
const APPLE_SYSTEM = new RegExp(
  `^${oneOf(String.raw`
    (?:a?(?:sin|cos|tan)h?|atan2|exp2?|expm1|log(?:2|10|1p)?|pow|sqrt|cbrt|hypot|ceil|floor|trunc|l{0,2}(?:round|rint)|fmod|fabs|fm(?:in|ax|a)|frexp|ldexp|modf)[fl]?
    dl(?:open|close|sym|addr|error) dispatch_\w+ os_\w+ mach_\w+ dyld_stub_binder _tlv_bootstrap _?objc_\w+ _dispatch_\w+ _os_\w+ swift_\w+
    CC_\w+ CC(?:Crypt|Hmac|KeyDerivation|Random)\w*`)}$`,
);

/** The prefixes that stand for a framework of Apple's, on a function, a constant or a class. */
const APPLE_FAMILY =
  /^_(?:OBJC_(?:META)?CLASS_\$_|k)?((?:NS|UI|CF|CG|Sec)(?=[A-Z])|(?:AV|BG|CB|CL|MK|MTL|UN|WK)(?=[A-Z][a-z]))/;
/** Core Data and CFNetwork borrow the prefixes of Foundation and Core Foundation. */
const BORROWED = /NS(?:Managed|Persistent|Fetch|Entity|Batch|\w*Merge)|CF(?:HTTP|Host|Net)/;

/** A customer whose link finds one name of a family finds the others. This takes the symbol with its underscore. */
export function appleFamilyOf(symbol: string): string | undefined {
  return BORROWED.test(symbol) ? undefined : APPLE_FAMILY.exec(symbol)?.[1];
}

export function isSystemName(symbol: string, name: string, isApple: boolean): boolean {
  if (isLinkerMade(symbol) || C_LIBRARY.test(name) || (isApple && APPLE_SYSTEM.test(name))) return true;
  // The Windows form of an import has the underscores of a reserved name, whoever defines it.
  const imported = /^_?_imp_(.+)/.exec(name)?.[1];
  return imported === undefined ? isToolchainName(name) : isSystemName(imported, imported, false);
}
