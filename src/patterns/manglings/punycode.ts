// Decodes the Punycode (RFC 3492) in which Swift and Rust's v0 mangling spell identifiers that are not ASCII.

const [BASE, T_MIN, T_MAX, SKEW, DAMP, INITIAL_BIAS, INITIAL_CODE] = [36, 1, 26, 38, 700, 72, 128];
const LAST_CODE_POINT = 0x10ffff;
/** Decoding is quadratic. */
const LONGEST = 1024;

/**
 * `digits` is the alphabet of 36. Both languages put `_` for the RFC's hyphen. The result has one character for each
 * byte of its UTF-8, like every identifier that a reader returns. Text that is no Punycode comes back as it is.
 */
export function decodePunycode(text: string, digits: string): string {
  if (text.length > LONGEST) return text;
  let at = text.lastIndexOf("_") + 1;
  const characters = text.slice(0, Math.max(at - 1, 0)).split("");
  for (let code = INITIAL_CODE, bias = INITIAL_BIAS, index = 0, isFirst = true; at < text.length; isFirst = false) {
    let delta = 0;
    for (let weight = 1, k = BASE; ; k += BASE) {
      const digit = at < text.length ? digits.indexOf(text[at++]) : -1;
      if (digit < 0) return text;
      delta += digit * weight;
      const threshold = Math.min(Math.max(k - bias, T_MIN), T_MAX);
      if (digit < threshold) break;
      weight *= BASE - threshold;
    }
    const places = characters.length + 1;
    code += Math.floor((index + delta) / places);
    if (!(code <= LAST_CODE_POINT)) return text;
    index = (index + delta) % places;
    characters.splice(index++, 0, String.fromCodePoint(code));
    bias = adaptBias(Math.floor(delta / (isFirst ? DAMP : 2)), places);
  }
  return Buffer.from(characters.join("")).toString("latin1");
}

function adaptBias(scaledDelta: number, places: number): number {
  let delta = scaledDelta + Math.floor(scaledDelta / places);
  let bias = 0;
  for (; delta > ((BASE - T_MIN) * T_MAX) / 2; bias += BASE) delta = Math.floor(delta / (BASE - T_MIN));
  return bias + Math.floor(((BASE - T_MIN + 1) * delta) / (delta + SKEW));
}
