/** Keeps the work small, and the precision within what `toFixed` takes. */
const MAX_LENGTH = 98;

/** Text, digit places, decimal places, text. A quoted or escaped character is always text. */
const CUSTOM = /^((?:'[^']*'|\\.|[^0#.;'\\])*)(?=\.?[0#])([0#,]*)\.?([0#]*)((?:'[^']*'|\\.|[^0#;'\\])*)$/;

/**
 * Formats a number as .NET's invariant culture does: `F N D X P E` with a precision of up to 98, or a pattern of
 * `0 # , .` between plain text. Gives undefined when the format does not fit the value.
 */
export function formatNumber(value: number | bigint, format: string): string | undefined {
  if (format.length > MAX_LENGTH || (typeof value === 'number' && !Number.isFinite(value))) return undefined;
  const size = value < 0 ? -value : value;
  // As in .NET, negative zero keeps its sign, and so does a value that rounds to it.
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  const [, letter, precision] = /^([a-z])(\d*)$/i.exec(format) ?? [];
  if (!letter) return formatCustom(sign, size, format);

  const kind = letter.toUpperCase();
  const places = +(precision || (kind === 'E' ? 6 : 2));
  const whole = typeof size === 'bigint' || size % 1 === 0;
  if (places > MAX_LENGTH) return undefined;
  if (kind === 'F' || kind === 'N' || kind === 'P') {
    const scale = kind === 'P' ? places + 2 : places;
    // `toFixed` is exact, but turns to exponents at 1e21, where every number is whole.
    const digits = whole ? BigInt(size) + '0'.repeat(scale) : size.toFixed(scale).replace('.', '');
    return sign + placePoint(digits, places, 1, kind !== 'F') + (kind === 'P' ? ' %' : '');
  }
  if (kind === 'E') {
    let [digits, exponent] = decompose(size, places);
    digits = round(digits, places + 1);
    if (digits.length > places + 1) exponent++;
    const power = (exponent < 0 ? '-' : '+') + String(Math.abs(exponent)).padStart(3, '0');
    return sign + placePoint(digits.slice(0, places + 1), places, 1) + letter + power;
  }
  if (whole && kind === 'D') return (value < 0 ? '-' : '') + String(BigInt(size)).padStart(Number(precision), '0');
  if (whole && kind === 'X' && value >= -(2 ** 63)) {
    // A negative value is the two's complement of an int, or of a long if it needs one.
    const bits = value < 0 ? BigInt.asUintN(value < -(2 ** 31) ? 64 : 32, BigInt(value)) : BigInt(value);
    const hex = bits.toString(16).padStart(Number(precision), '0');
    return letter === kind ? hex.toUpperCase() : hex;
  }
  return undefined;
}

function formatCustom(sign: string, size: number | bigint, format: string): string | undefined {
  const [, prefix = '', integer, fraction = '', suffix = ''] = CUSTOM.exec(format) ?? [];
  if (integer === undefined) return undefined;
  // Each comma that ends the digit places divides by 1,000, and each percent sign multiplies by 100.
  const places = integer.replace(/,+$/, '');
  let scale = 3 * (places.length - integer.length);
  const [before, after] = [prefix, suffix].map((text) =>
    text.replace(/'([^']*)'|\\(.)|%/g, (mark, quoted?: string, escaped?: string) => {
      if (mark === '%') scale += 2;
      return quoted ?? escaped ?? mark;
    }),
  );
  const [digits, exponent] = decompose(size);
  const rounded = round(digits, exponent + 1 + scale + fraction.length);
  const text = placePoint(rounded, fraction.length, places.replace(/^[#,]+|,/g, '').length, places.includes(','));
  const optional = fraction.length - fraction.lastIndexOf('0') - 1;
  return sign + before + (fraction ? text.replace(new RegExp(`\\.?0{0,${optional}}$`), '') : text) + after;
}

/** The significant digits, and the power of ten of the first. */
function decompose(size: number | bigint, places?: number): [digits: string, exponent: number] {
  const [digits = '', exponent = digits.length - 1] = (
    typeof size === 'bigint' ? String(size) : size.toExponential(places)
  ).split('e');
  return [digits.replace('.', ''), +exponent];
}

/** The first `count` digits, with a half rounded up. */
function round(digits: string, count: number): string {
  if (count < 0) return '0';
  return String(BigInt(digits.padEnd(count, '0').slice(0, count)) + (digits.charAt(count) > '4' ? 1n : 0n));
}

/** Puts the point before the last `places` digits, with at least `width` digits ahead of it. */
function placePoint(digits: string, places: number, width: number, grouped?: boolean): string {
  const padded = digits.replace(/^0+/, '').padStart(places + width, '0');
  const point = padded.length - places;
  let text = '';
  for (let at = 0; at < point; at++) text += (grouped && at && (point - at) % 3 === 0 ? ',' : '') + padded[at];
  return places ? `${text}.${padded.slice(point)}` : text;
}
