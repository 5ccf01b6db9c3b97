// The compiler does not check the keys of a spread, and JavaScript has no compiler.
import { DefinitionError } from '../../index';
import { badPolicy, firstMistake, isRecord, SETTINGS, unknownOption } from '../../internal';

type Options = Record<string, unknown>;
type Mistake = string | false | undefined;

const SHAPE_OPTIONS = ['many', 'partial', 'action', 'fields', 'exclude', 'store'];
const BODY_OPTIONS = [...SHAPE_OPTIONS, 'type', 'instance', 'unknown', 'trace', 'minLength', 'maxLength', 'allowEmpty'];
const MODULE_OPTIONS = ['context', 'status', 'format', 'strict', 'baseUrl'];

const TYPES: Record<string, string | undefined> = {
  many: 'boolean',
  partial: 'boolean',
  strict: 'boolean',
  action: 'string',
  baseUrl: 'string',
  envelope: 'string',
  type: 'function',
  instance: 'function',
  context: 'function',
  format: 'function',
  useFactory: 'function',
};

function check(owner: string, given: unknown, known: string[], more: (options: Options) => Mistake[]): void {
  if (!isRecord(given)) {
    const hint = typeof given === 'function' && known.includes('type') ? ` Write { type: ${given.name} }.` : '';
    throw new DefinitionError(`${owner} takes an object of options.${hint}`);
  }
  const wrongTypes = Object.entries(given).map(([name, value]): Mistake => {
    if (value === undefined) return undefined;
    if (name === 'fields' || name === 'exclude') return !Array.isArray(value) && `${name} must be a list of names.`;
    return TYPES[name] !== undefined && typeof value !== TYPES[name] && `${name} must be a ${TYPES[name]}.`;
  });
  const wrong = firstMistake(...wrongTypes, ...more(given));
  const mistake = unknownOption(owner, given, known) ?? (wrong && `${owner}: ${wrong}`);
  if (mistake) throw new DefinitionError(mistake);
}

export function checkBodyOptions(options: unknown): void {
  if (options !== false) check('@ValidateBody', options, BODY_OPTIONS, (given) => [badPolicy(given)]);
}

export function checkResponseOptions(dto: unknown, options: unknown): void {
  check('@SerializeWith', options, [...SHAPE_OPTIONS, 'envelope'], ({ envelope }) => [
    envelope === '' && 'envelope must be the name of a key.',
    typeof dto !== 'function' &&
      (Array.isArray(dto)
        ? 'give it the class itself, also for a list.'
        : 'it needs a class. Check for a circular import.'),
  ]);
}

export function checkModuleOptions(options: unknown): void {
  check('FieldwiseModule', options, [...SETTINGS, ...MODULE_OPTIONS], ({ status = 400 }) => [
    !(Number.isInteger(status) && Number(status) >= 200 && Number(status) <= 599) &&
      'status must be a number from 200 to 599.',
  ]);
}

export function checkAsyncOptions(options: unknown): void {
  check('FieldwiseModule.forRootAsync', options, ['imports', 'inject', 'useFactory'], ({ useFactory }) => [
    !useFactory && 'it needs useFactory, which returns the options.',
  ]);
}
