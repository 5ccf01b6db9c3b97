const GROUPED = /^[+-]?[1-9]\d{0,2}(?:[\s',._’]\d{2,3})*[\s',._’]\d{3}(?:[,.]00?)?$/;
const SEPARATED = /^[+-]?\d[\s\d',._’]*\d$/;

/** Whether a whole number is written with thousands separators, as in `1,000`, `1.000` or `1 00 000`. */
export function isGrouped(text: string): boolean {
  return GROUPED.test(text);
}

/** Whether a text is digits with separators among them, be they for thousands or for decimals. */
export function hasSeparators(text: string): boolean {
  return SEPARATED.test(text);
}

/** Any decimal of this many digits survives as a number. */
const EXACT_DIGITS = 15;

/** Whether a number may differ from the digits that JSON had for it. */
export function mayHaveLostDigits(value: number): boolean {
  if (Number.isInteger(value)) return !Number.isSafeInteger(value);
  return Number(value.toPrecision(EXACT_DIGITS)) !== value;
}
