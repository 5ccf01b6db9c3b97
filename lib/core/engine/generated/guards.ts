import type { Usual, UsualNumber, UsualText } from '../../contracts/field';
import { hasCodePoints } from '../../fields/formats/text';
import type { SourceCode } from '../../support/source-code';

/** An expression that holds only if `parse` would return the variable `raw` as it is. It may set `size` and `unit`. */
export function guardOf(usual: Usual, raw: string, code: SourceCode): string {
  switch (usual.type) {
    case 'text':
      return allOf(`typeof ${raw} === "string"`, ...textTests(usual, raw, code));
    case 'boolean':
      return `typeof ${raw} === "boolean"`;
    case 'choice':
      // The guard leaves zero to `parse`, since a comparison cannot tell 0 from -0.
      return usual.values.map((value) => (value === 0 ? 'false' : `${raw} === ${code.ref(value)}`)).join(' || ');
    default:
      return allOf(`typeof ${raw} === "number"`, ...numberTests(usual, raw));
  }
}

type Test = string | false | undefined;

function allOf(...tests: Test[]): string {
  return tests.filter(Boolean).join(' && ');
}

function textTests(
  { minLength = 0, maxLength = Infinity, pattern, test }: UsualText,
  raw: string,
  code: SourceCode,
): Test[] {
  const isVisibleAt = (index: string): string => `(unit = ${raw}.charCodeAt(${index})) > 32 && unit < 127`;
  const content = pattern
    ? [`${code.ref(pattern)}.test(${raw})`]
    : [
        isVisibleAt('0'),
        isVisibleAt('size - 1'),
        // Bounds count code points, and `length` counts UTF-16 units, of which a code point has one or two.
        minLength > 1 && `(size >= ${2 * minLength - 1} || ${code.ref(hasCodePoints)}(${raw}, ${Number(minLength)}))`,
        `!${raw}.includes("\\0") && ${raw}.isWellFormed()`,
      ];
  return [
    `(size = ${raw}.length) >= ${Math.max(minLength, 1)}`,
    maxLength < Infinity && `size <= ${Number(maxLength)}`,
    ...content,
    test && `${code.ref(test)}(${raw})`,
  ];
}

function numberTests({ type, minValue = -Infinity, maxValue = Infinity }: UsualNumber, raw: string): Test[] {
  const [min, max] = [Math.max(Number(minValue), -Number.MAX_VALUE), Math.min(Number(maxValue), Number.MAX_VALUE)];
  const isSmall = min > -(2 ** 31) && max < 2 ** 31;
  return [
    `${raw} >= ${min} && ${raw} <= ${max}`,
    type === 'integer' && (isSmall ? `(${raw} | 0) === ${raw}` : `Number.isSafeInteger(${raw})`),
    type === 'integer' && min <= 0 && `(${raw} !== 0 || 1 / ${raw} > 0)`,
  ];
}
