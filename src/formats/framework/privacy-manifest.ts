// PrivacyInfo.xcprivacy: what a framework tells the App Store of the data that it collects and the APIs that it calls.
// Merged code does all that its parts did, so its manifest is the union of theirs.
import { isDeepStrictEqual } from "node:util";
import { ArweldError } from "../../messages/errors.js";
import { type Dictionary, isDictionary, parsePropertyList, type PlistValue } from "../property-list.js";

export const PRIVACY_MANIFEST = "PrivacyInfo.xcprivacy";

export interface PrivacyManifest {
  readonly place: string;
  readonly root: Dictionary;
}

/** The lists of dictionaries, each with the key that says what an entry is about. A subject has one entry. */
const SUBJECT_KEYS: ReadonlyMap<string, string> = new Map([
  ["NSPrivacyAccessedAPITypes", "NSPrivacyAccessedAPIType"],
  ["NSPrivacyCollectedDataTypes", "NSPrivacyCollectedDataType"],
]);
const BOOLEANS = ["NSPrivacyTracking", "NSPrivacyCollectedDataTypeLinked", "NSPrivacyCollectedDataTypeTracking"];
const STRING_LISTS = [
  "NSPrivacyTrackingDomains",
  "NSPrivacyAccessedAPITypeReasons",
  "NSPrivacyCollectedDataTypePurposes",
];

export async function readPrivacyManifest(contents: string | Uint8Array, place: string): Promise<PrivacyManifest> {
  const root = await parsePropertyList(contents);
  if (root === undefined) throw damaged(place, "it is not a well-formed property list");
  if (!isDictionary(root)) throw damaged(place, "it holds no dictionary");
  return { place, root: checked(root, place) };
}

/** The dictionary without the blank rows that Xcode's editor leaves behind, which the App Store refuses. */
function checked(dictionary: Dictionary, place: string): Dictionary {
  const checkedValue = (key: string, value: PlistValue): PlistValue => {
    if (BOOLEANS.includes(key) && typeof value !== "boolean") throw damaged(place, `${key} is not true or false`);
    if (STRING_LISTS.includes(key)) {
      if (!isListOf(value, isString)) throw damaged(place, `${key} is not an array of strings`);
      return value.filter((item) => !isBlank(item));
    }
    const subjectKey = SUBJECT_KEYS.get(key);
    if (subjectKey === undefined) return value;
    if (!isListOf(value, isDictionary)) throw damaged(place, `${key} is not an array of dictionaries`);
    const entries = value.filter((entry) => !isBlank(entry));
    if (entries.some((entry) => !isString(entry[subjectKey]) || isBlank(entry[subjectKey]))) {
      throw damaged(place, `an entry of ${key} has no ${subjectKey}`);
    }
    return entries.map((entry) => checked(entry, place));
  };
  return Object.fromEntries(Object.entries(dictionary).map(([key, value]) => [key, checkedValue(key, value)]));
}

/** A value, and the manifest that gives it. */
interface Stated<Value = PlistValue> {
  readonly place: string;
  readonly value: Value;
}

/** Lists are joined and sorted, and what any manifest affirms is true. Keys that Apple adds later follow the same rules. */
export function unitePrivacyManifests(manifests: readonly PrivacyManifest[]): Dictionary {
  return uniteDictionaries(manifests.map(({ place, root }) => ({ place, value: root })));
}

function uniteDictionaries(dictionaries: readonly Stated<Dictionary>[]): Dictionary {
  const keys = new Set(dictionaries.flatMap(({ value }) => Object.keys(value)));
  const statedFor = (key: string): Stated[] =>
    dictionaries.flatMap(({ place, value }) => (Object.hasOwn(value, key) ? { place, value: value[key] } : []));
  return Object.fromEntries([...keys].map((key) => [key, unite(key, statedFor(key))]));
}

function unite(key: string, stated: readonly Stated[]): PlistValue {
  const values = stated.map(({ value }) => value);
  if (values.every((value) => typeof value === "boolean")) return values.includes(true);
  if (values.every(isDictionary)) return uniteDictionaries(stated as Stated<Dictionary>[]);
  if (values.every(Array.isArray)) return uniteLists(key, stated as Stated<PlistValue[]>[]);
  const rival = stated.find(({ value }) => !isDeepStrictEqual(value, values[0]));
  if (rival === undefined) return values[0];
  throw new ArweldError("incompatible-inputs", {
    place: rival.place,
    reason: `its ${key} differs from that of ${stated[0].place}, and one privacy manifest cannot hold both`,
    remedy: "Make the two agree.",
  });
}

function uniteLists(key: string, lists: readonly Stated<PlistValue[]>[]): PlistValue[] {
  const items = lists.flatMap(({ place, value }) => value.map((item) => ({ place, value: item })));
  const subjectKey = SUBJECT_KEYS.get(key);
  if (subjectKey !== undefined) {
    const entries = items as Stated<Dictionary>[];
    const subjects = [...new Set(entries.map(({ value }) => value[subjectKey] as string))].sort();
    return subjects.map((subject) => uniteDictionaries(entries.filter(({ value }) => value[subjectKey] === subject)));
  }
  const values = items.map(({ value }) => value);
  if (values.every(isString)) return [...new Set(values)].sort();
  return values.filter((value, i) => values.findIndex((other) => isDeepStrictEqual(value, other)) === i);
}

function isString(value: unknown): value is string {
  return typeof value === "string";
}

function isListOf<Item>(value: unknown, isItem: (item: unknown) => item is Item): value is Item[] {
  return Array.isArray(value) && value.every(isItem);
}

function isBlank(value: PlistValue): boolean {
  if (Array.isArray(value) || isDictionary(value)) return Object.values(value).every(isBlank);
  return value === false || (isString(value) && value.trim() === "");
}

function damaged(place: string, fault: string): ArweldError {
  return new ArweldError("invalid-bundle", {
    place,
    reason: `the privacy manifest is damaged: ${fault}`,
    remedy: "Correct it, or fetch it again. The App Store refuses an app with an invalid manifest.",
  });
}
