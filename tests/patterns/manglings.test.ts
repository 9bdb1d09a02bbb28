// Where a mangled name is declared, against the compilers that write such names and LLVM's demanglers.
import { describe, expect, test } from "vitest";
import { addPrefix } from "../../src/patterns/manglings/add-prefix.js";
import { mayLieIn, originOf } from "../../src/patterns/manglings/origin-of.js";
import { attempt } from "../support/command.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { rustLibrary } from "../support/real/rust.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { tool } from "../support/tools.js";

const scopesOf = (name: string) => originOf(name)?.scopes.join("::") ?? "";

/** Whatever is named `mine…` or `Mine…` lies in `sdk`, and whatever is named `theirs…` or `Theirs…` does not. */
const SOURCE = cxx(`
  struct Point { int x, y[2]; };
  int start(), anchor;
  namespace dep {
    template <class T> struct Theirs { virtual T theirsGet() { static T theirsLocal; return theirsLocal; } };
    template <class T> T theirsMax(T value) { return value; }
    namespace sdk { void theirsOpen() {} }
  }
  namespace sdk {
    struct MineA { virtual ~MineA(); virtual MineA *mineCopy(); int field; };
    struct MineB { virtual ~MineB(); virtual void mineDraw() const &; };
    struct MineC : MineB, virtual MineA { MineC(); MineC *mineCopy() override; operator int() const; };
    struct MineD : MineC { void mineDraw() const & override; bool operator<(MineD); };
    MineA::~MineA() {} MineA *MineA::mineCopy() { return this; }
    MineB::~MineB() {} void MineB::mineDraw() const & {}
    MineC::MineC() {} MineC *MineC::mineCopy() { return this; } MineC::operator int() const { return 1; }
    void MineD::mineDraw() const & {} bool MineD::operator<(MineD) { return true; }
    struct MineE : MineA, MineB { void mineDraw() const & override; };
    void MineE::mineDraw() const & {}
    enum class MineKind { one };
    thread_local int mineThread = start();
    inline int mineInline = start();
    inline const int &mineReference = start();
    inline auto mineClosure = [] { static int mineInClosure; return ++mineInClosure; };
    inline int mineCount(MineA *) {
      static int mineStatic = start();
      struct MineLocal { virtual int mineGet() { static int mineDeep; return mineDeep; } };
      return mineStatic + MineLocal().mineGet() + [] { static int mineInLambda; return mineInLambda; }();
    }
    inline namespace v2 { __attribute__((abi_tag("tag"))) int mineTagged() { return 1; } }
    template <class... T> struct MineTypes { struct Lid { static void mineLift() {} }; };
    template <auto... V> struct MineValues { struct Lid { static void mineLift() {} }; };
    template <template <class> class T> struct MineTemplates { struct Lid { static void mineLift() {} }; };
    template <class T> auto mineCall(T value) -> decltype(value.field + sizeof(T)) { struct Local {}; MineTypes<Local>::Lid::mineLift(); return 0; }
    void sdk() {}
    void mineUse() {
      new MineD; new MineE; auto draw = &MineB::mineDraw;
      mineCount(0); mineClosure(); mineCall(MineA()); mineThread++;
      auto closure = [](int) {};
      MineTypes<>::Lid::mineLift();
      MineTypes<int MineA::*, void (MineB::*)() const &, int (*)(char, ...) noexcept, const Point[2][3], Point &&>::Lid::mineLift();
      MineTypes<decltype(closure), decltype(nullptr), MineKind, void(Point, Point), MineTypes<bool, wchar_t>>::Lid::mineLift();
      MineValues<1, -70000L, 'c', true, nullptr, MineKind::one, &anchor, &start>::Lid::mineLift();
      MineValues<&MineA::field, &MineD::operator<, &MineA::mineCopy, Point{1, {2, 3}}, 1.5>::Lid::mineLift();
      MineTemplates<dep::Theirs>::Lid::mineLift();
      dep::theirsMax(MineA()); new dep::Theirs<MineA *>;
      if (mineInline + mineReference) throw (const MineB *)0;
      throw MineKind::one;
    }
  }
  namespace sdkx { void theirsOpen(sdk::MineA) {} }
  void theirsGlobal(sdk::MineA) {}`);

describe.each([
  {
    triple: "x86_64-linux-gnu",
    demangler: "llvm-cxxfilt",
    kinds: "TV TT TC TI TS Th Tv Tc TW TH GV GR ZN",
    mark: "_Z",
  },
  {
    triple: "x86_64-pc-windows-msvc",
    demangler: "llvm-undname",
    kinds: "0 1 _7 _8 _9 _G _R0 _R1 _R4 __E $",
    mark: "??",
  },
])("$triple", ({ triple, demangler, kinds, mark }) => {
  test("every kind of name lies where it was declared", async () => {
    const dir = await scratchDir(compileOnlyTarget(triple));
    const flags = [...SOURCE.flags, "-w", ...(triple.includes("windows") ? ["-fno-PIC"] : [])];
    const listed = await symbols(await dir.object("all.o", { ...SOURCE, flags }), ["--defined-only"]);
    // The rest are sections, labels and unwind tables.
    const names = listed
      .map(({ name }) => name)
      .filter((name) => /^(_Z|\?|_TI|_CT)/.test(name) && /mine|theirs/i.test(name));
    for (const kind of kinds.split(" "))
      expect(
        names.some((name) => name.startsWith(mark + kind)),
        kind,
      ).toBe(true);

    const theirs = names.filter((name) => /theirs/i.test(name));
    expect(theirs.length).toBeGreaterThan(7);
    expect(theirs.filter((name) => /^sdk\b/.test(scopesOf(name)) && !name.includes("MineTemplates"))).toEqual([]);
    const mine = names.filter((name) => !theirs.includes(name));
    expect(mine.filter((name) => !/^sdk\b/.test(scopesOf(name)))).toEqual([]);
    const lifts = names.filter((name) => name.includes("mineLift"));
    expect(lifts).toHaveLength(7);
    for (const name of lifts) expect(scopesOf(name), name).toMatch(/^sdk::Mine(Types|Values|Templates)::Lid$/);

    // The demangler prints those scopes too, wherever it can read the name.
    let compared = 0;
    const printed = (await attempt(tool(demangler), names)).stdout;
    const lines = printed.split("\n").filter((line) => line !== "");
    for (const [i, name] of names.entries()) {
      let text = demangler === "llvm-cxxfilt" ? lines[i] : lines[lines.indexOf(name) + 1];
      if (text === undefined || names.includes(text)) continue;
      text = text.replaceAll("operator<(", "(");
      while (/<[^<>]*>/.test(text)) text = text.replace(/<[^<>]*>/g, "");
      if (text.includes("<") || text.includes(">")) continue;
      expect(text, name).toContain(scopesOf(name));
      compared++;
    }
    expect(compared).toBeGreaterThan(60);
  });
});

test.each(["x86_64-pc-windows-msvc", "i686-pc-windows-msvc"])(
  "with a prefix, a name for %s demangles as before",
  async (triple) => {
    const dir = await scratchDir(compileOnlyTarget(triple));
    const text = `${SOURCE.text}
    Point operator+(Point a, Point) { return a; } void *operator new(decltype(sizeof 0), char) noexcept { return 0; }
    template <class T> T operator-(T a, T) { return a; } Point less = Point() - Point();
    int operator""_km(long double) { throw "text"; } template <class T> struct Late { static inline T value = start(); }; int late = Late<int>::value;`;
    const listed = await symbols(await dir.object("all.o", cxx(text, ["-w", "-fno-PIC"])), ["--defined-only"]);
    const names = listed.map(({ name }) => name).filter((name) => name.startsWith("?"));
    // It echoes each name, and follows it with what it could read.
    const demangle = async (list: string[]) =>
      (await attempt(tool("llvm-undname"), list)).stdout.split("\n\n").map((entry) => entry.split("\n").at(1));
    const prefixed = names.map((name) => addPrefix(name, "acme_"));
    const [before, after] = await Promise.all([names, prefixed].map(demangle));
    expect(before.filter(Boolean).length).toBeGreaterThan(100);
    expect(new Set([...names, ...prefixed]).size).toBe(2 * new Set(names).size);
    for (const [i, name] of prefixed.entries()) {
      if (before[i])
        expect(
          after[i]
            ?.replace(/struct acme_<(.*)> `/, "$1 `")
            .replace("* `", "*`")
            .replace(/acme_(::)?/g, ""),
          name,
        ).toBe(before[i].replace("* `", "*`"));
    }
  },
);

test.each([
  ["_ZNSs4sizeEv", "std::basic_string"],
  ["_ZNSaIcEC1Ev", "std::allocator"],
  ["_ZTVSo", "std::basic_ostream"],
  ["_ZSt3maxIN3sdk2IdEET_S2_", "std"],
  ["_ZNSt3__16vectorIN3sdk2IdEE5clearB8ne190107Ev", "std::__1::vector"],
  ["_ZN3sdk4openEv.cold.1", "sdk"],
  ["_ZN3sdk4FileB2v24readEv", "sdk::File"],
  ["_ZN3sdkW3kit4File4readEv", "sdk::File"],
  ["_ZGIW3sdkWP4part", "sdk::part"],
  ["_ZGTtN3sdk4openEv", "sdk"],
  ["_ZTIA3_PKN3sdk2IdE", "sdk::Id"],
  ["_ZTIFN3sdk2IdEvE", ""],
  ["_Z3sdkv", ""],
  ["_ZTV3sdk", "sdk"],
  ["?sdk@0@YAXXZ", "sdk"],
  ["??_C@_03KJOFMOHD@sdk?$AA@", ""],
  ["_TI2?AUError@sdk@@", "sdk::Error"],
  // Swift: a function, a method, accessors and metadata, under each prefix.
  ["$s3Sdk4openyyF", "Sdk"],
  ["$S3Sdk6ClientC4sendyySSF", "Sdk::Client"],
  ["_T03Sdk6ClientC5StateON", "Sdk::Client::State"],
  ["$s3Sdk5CodecMp", "Sdk::Codec"],
  ["$s3Sdk5Cache33_0123456789ABCDEF0123456789ABCDEFLLCMa", "Sdk::Cache"],
  // Extensions: of a standard type, of another module's, with a borrowed word, and with requirements.
  ["$sSS3SdkE7trimmedSSvg", "Sdk"],
  ["$s10Foundation4DataV3SdkE3hexSSvg", "Sdk"],
  ["$s7NetCore6SocketC0A3KitE4openyyF", "NetKit"],
  ["$sSa3SdkAA5CodecRzlE6encodeyyF", "Sdk"],
  ["$sST3SdkSS7ElementRtzrlE6joinedSSyF", "Sdk"],
  ["$sSD3SdkSSRszypRs_rlE4jsonSSvg", "Sdk"],
  ["$s3Sdk6ClientC3AppE5retryyyF", "App"],
  // Another module's extension among the parameters does not count.
  ["$s3Sdk4readyySS10FoundationE8EncodingVF", "Sdk"],
  // Conformances belong to the module that declares them, which may be only a substitution.
  ["$sSi3Sdk5CodecAAMc", "Sdk"],
  ["$s10Foundation4DataV3Sdk5CodecADWP", "Sdk"],
  ["$sSayxG3Sdk5CodecA2bCRzlMc", "Sdk"],
  ["$sxSg3Sdk5CodecA2bCRzlMc", "Sdk"],
  ["$s3Sdk6ClientCSQAAMc", "Sdk::Client"],
  ["$s3Sdk6ClientCSQ3AppMc", "App"],
  ["$s4Item3Sdk5CodecPTl", "Sdk::Codec"],
  // A specialization of the standard library's function.
  ["$sSa6appendyyxnF3Sdk2IdV_Tg5", "Swift"],
  ["OBJC_CLASS_$__TtCC3Sdk6Client5Inner", "Sdk::Client::Inner"],
  ["OBJC_METACLASS_$__TtC3SdkP33_0123456789ABCDEF0123456789ABCDEF5Cache", "Sdk::Cache"],
  ["OBJC_CLASS_$__TtCE3SdkCSo8NSObject6Helper", "Sdk"],
  // Letters that are not ASCII: Punycode in Swift and in Rust's v0, and escapes in its legacy mangling.
  ["$s0012vergenza_JFa4openyyF", "vergüenza"],
  ["_RNvNtNtC3kitu8gdel_5qau6f_5gaa4open", "kit::gödel::føø"],
  ["_ZN3kit9g$uf6$del4open17h0123456789abcdefE", "kit::gödel"],
  ["sdk_open", ""],
])("%s lies in %j", (name, scopes) => {
  expect(scopesOf(name)).toBe(scopes);
  if (scopes !== "") expect(mayLieIn(Buffer.from(scopes.split("::")[0]), Buffer.from(name), 0)).toBe(true);
});

test.each([
  ["the default", []],
  ["v0", ["-Csymbol-mangling-version=v0"]],
])("in Rust's %s mangling, a name lies in its crate and module", async (_, flags) => {
  const text = `
    pub mod net {
        pub struct Socket(pub i32);
        pub trait Codec { fn encode_it(&self) -> i32; }
        #[inline(never)] pub fn connect_it(port: i32) -> i32 { std::process::id() as i32 + port }
        impl Socket { #[inline(never)] pub fn read_it(&self) -> i32 { connect_it(self.0) + 1 } }
        impl Codec for i32 { #[inline(never)] fn encode_it(&self) -> i32 { connect_it(*self) + 2 } }
        impl Drop for Socket { #[inline(never)] fn drop(&mut self) { connect_it(self.0); } }
        #[inline(never)] pub fn generic_it<T: Codec>(value: T) -> i32 { value.encode_it() + 3 }
    }
    #[no_mangle] pub extern "C" fn kit_run(n: i32) -> i32 { net::Socket(n).read_it() + net::generic_it(n) }`;
  const library = await rustLibrary("kit", text, { flags: [...flags, "-Copt-level=0"] });
  const names = (await symbols(library, ["--defined-only", "--no-llvm-bc"])).map(({ name }) =>
    name.replace(/^_(?=_[ZR])/, ""),
  );
  const own = [...new Set(names.filter((name) => /^_[ZR].*(_it|Socket.*4drop)/.test(name) && name.includes("kit")))];
  expect(own).toHaveLength(5);
  for (const name of own) expect(scopesOf(name), name).toMatch(/^kit::net(::(Socket|Codec))?$/);
  const glue = names.filter((name) => /^_[ZR].*drop_in_place.*kit.*Socket/.test(name));
  expect(new Set(glue.map(scopesOf))).toEqual(new Set(["core::ptr"]));
});

test("hostile names are read without a crash", () => {
  const MANY = 200_000;
  const names = [
    `_Z${"Z".repeat(MANY)}`,
    `_Z${"Thn8_".repeat(MANY)}`,
    ...["I1a", "J", "P", "F", "Xng", "LZ", "NUl", "Z", "Tt", "NDC", "Xsr1aI", "Ncv"].map(
      (part) => `_ZN3sdk1aI${part.repeat(MANY)}`,
    ),
    "_ZN99999999999999999999sdk",
    ...["?$a@V", "?$", "?1??a@", "?$a@$1?", "?$a@$2Ua@@2"].map((part) => `?a@${part.repeat(MANY)}`),
    `??_R0${"PEA".repeat(MANY)}`,
    "??__E".repeat(MANY),
    `$s3SdkA${"999999999a".repeat(MANY)}`,
    `$s3Sdk${"1aV".repeat(MANY)}`,
    `$s4000${"x".repeat(4000)}0${"a".repeat(MANY)}`,
    `_R${"Nv".repeat(MANY)}C3sdk`,
  ];
  for (const name of names) expect(["", "sdk", "Sdk", "xxx"]).toContain(scopesOf(name).slice(0, 3));
  expect(originOf(`_ZN${"1a".repeat(MANY)}Ev`)?.scopes).toHaveLength(64);
});
