// Compiles and runs the visitor's class. In a worker, an endless loop cannot freeze the page.
import * as transformer from 'class-transformer';
import * as fieldwise from 'fieldwise';
import ts from 'typescript';
import { stepsOf } from './steps.js';

const compilerOptions = { target: 'es2022', module: 'commonjs', experimentalDecorators: true };

/** Gives a CommonJS module that exports the last class as `default`, unless the source has such an export. */
function compile(source) {
  const { outputText, diagnostics } = ts.transpileModule(source, { compilerOptions, reportDiagnostics: true });
  for (const { file, start, messageText } of diagnostics.filter((diagnostic) => diagnostic.file)) {
    const line = file.getLineAndCharacterOfPosition(start).line + 1;
    throw new SyntaxError(`Line ${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  }
  const last = ts
    .createSourceFile('class.ts', source, ts.ScriptTarget.Latest)
    .statements.findLast(ts.isClassDeclaration);
  if (!last) throw new Error('Declare a class. The last one is validated.');
  return `${outputText}\nexports.default ??= ${last.name?.text};`;
}

/** The class, made with uniqueness decorators that tell `onLookup` of each call of their `lookup`. */
function load(source, onLookup) {
  const counted = (option) =>
    typeof option?.lookup !== 'function'
      ? option
      : { ...option, lookup: (...given) => (onLookup(), option.lookup(...given)) };
  const counting =
    (decorator) =>
    (...given) =>
      decorator(...given.map(counted));
  const modules = {
    fieldwise: { ...fieldwise, Unique: counting(fieldwise.Unique), UniqueTogether: counting(fieldwise.UniqueTogether) },
    'class-transformer': transformer,
  };
  function require(name) {
    if (Object.hasOwn(modules, name)) return modules[name];
    throw new Error(`The playground has no "${name}". Import from ${Object.keys(modules).join(' or ')}.`);
  }
  const exports = {};
  new Function('exports', 'require', compile(source))(exports, require);
  return exports.default;
}

function parse(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`The input is not JSON. ${error.message}`, { cause: error });
  }
}

async function run({ source, input }) {
  const events = [];
  let lookups = 0;
  let charged = 0;
  // A look-up is charged to the first uniqueness check that gets its answer.
  function trace(event) {
    const cost = event.rule.startsWith('Unique') ? lookups - charged : 0;
    charged += cost;
    events.push({ ...event, lookups: cost });
  }

  fieldwise.configure({});
  const dto = load(source, () => lookups++);
  const value = parse(input);
  const { valid, data, errors } = await fieldwise.validate(dto, value, { many: Array.isArray(value), trace });
  const text = JSON.stringify(valid ? data : errors, (_, part) => (typeof part === 'bigint' ? `${part}` : part), 2);
  return { valid, text, lookups, steps: stepsOf(fieldwise.explain(dto), events) };
}

self.onmessage = ({ data }) =>
  run(data).then(
    (outcome) => self.postMessage(outcome),
    (error) => self.postMessage({ mistake: error?.message ?? String(error) }),
  );
self.postMessage('ready');
