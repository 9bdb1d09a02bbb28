// A C++ SDK on a dependency, and an app that uses all of its API while it has another version of that dependency.
import type { ScratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

const dependency = (version: number) => `
  namespace dep {
    int version();
    inline int inlineVersion() { static int calls; calls++; return ${version}; }
    template <class T> struct Box { virtual ~Box() {} virtual int version() const { return ${version}; } T item; };
  }
  namespace tiny { inline int version() { return ${version}; } }`;
const dependencySource = (version: number) =>
  cxx(`${dependency(version)} int dep::version() { return inlineVersion() * tiny::version() / ${version}; }`);

const HEADER = `
  namespace sdk {
    struct Error { int code; };
    struct Named { virtual ~Named() {} virtual const char *name() const { return "named"; } };
    struct Base { virtual ~Base(); int id = 0; };
    struct Shape : virtual Base, Named { Shape(); virtual int sides() const; const char *name() const override; };
    struct Square : Shape { int sides() const override; };
    struct Plugin : Named {};
    inline int &counter() { static int value = Shape().sides() + 100; return value; }
    template <class T> struct Registry { static inline int entries; };
    inline namespace v2 { Named *make(bool plugin); }
    int sidesOf(Named *);
    int versions();
    void count();
    void fail();
    void failWithPointer();
  }`;

const SDK = cxx(`${HEADER} ${dependency(1)}
  namespace sdk {
    Base::~Base() {}
    Shape::Shape() {}
    int Shape::sides() const { return 0; }
    const char *Shape::name() const { return "shape"; }
    int Square::sides() const { return 4; }
    Named *v2::make(bool plugin) { return plugin ? (Named *)new Plugin : new Square; }
    int sidesOf(Named *named) { auto shape = dynamic_cast<Shape *>(named); return shape ? shape->sides() : -1; }
    int versions() {
      dep::Box<Error> *box = new dep::Box<Error>;
      return 1000 * dep::version() + 100 * dep::inlineVersion() + 10 * box->version() + tiny::version();
    }
    void count() { counter()++; Registry<Error>::entries++; }
    void fail() { throw Error{7}; }
    void failWithPointer() { throw new Error{8}; }
  }`);

export const APP = [
  dependencySource(2),
  cxx(`${HEADER} ${dependency(2)}
    extern "C" int printf(const char *, ...);
    struct Triangle : sdk::Shape { int sides() const override { return 3; } };
    int main() {
      Triangle triangle;
      sdk::Named *named = &triangle;
      printf("%s %d", named->name(), sdk::sidesOf(named));
      printf(" cast %d", dynamic_cast<sdk::Square *>(sdk::make(false))->sides());
      printf(" %d", dynamic_cast<sdk::Plugin *>(sdk::make(true)) != nullptr);
      try { sdk::fail(); } catch (const sdk::Error &error) { printf(" caught %d", error.code); }
      try { sdk::failWithPointer(); } catch (sdk::Error *error) { printf(" %d", error->code); }
      sdk::counter()++;
      sdk::count();
      printf(" shared %d %d", sdk::counter(), sdk::Registry<sdk::Error>::entries);
      dep::Box<sdk::Error> *box = new dep::Box<sdk::Error>;
      printf(" versions %d %d%d%d%d", sdk::versions(), dep::version(), dep::inlineVersion(), box->version(), tiny::version());
    }`),
];
export const APP_OUTPUT = "shape 3 cast 4 1 caught 7 8 shared 102 1 versions 1111 2222";

export function buildSdk(dir: ScratchDir): Promise<string[]> {
  return Promise.all([dir.library("libcore.a", SDK), dir.library("libvendor.a", dependencySource(1))]);
}
