import { evaluate } from './evaluate';

/** Collects the source of one generated function. Only keys become text; all else is passed by reference. */
export class SourceCode {
  private readonly lines: string[] = [];
  private readonly references = new Map<unknown, string>();

  /** The identifier under which the generated code sees `value`. */
  ref(value: unknown): string {
    if (!this.references.has(value)) this.references.set(value, `$${this.references.size}`);
    return this.references.get(value)!;
  }

  key(key: string): string {
    return JSON.stringify(key);
  }

  add(...lines: string[]): void {
    this.lines.push(...lines);
  }

  /** The function, or `undefined` where the runtime forbids code generation. */
  compile<Compiled>(name: string, parameters: string): Compiled | undefined {
    // As constants, and not as parameters, the references can be inlined by the optimizer.
    const constants = [...this.references.values()].map((identifier, index) => `const ${identifier} = refs[${index}];`);
    const source = ['"use strict";', ...constants, `return function ${name}(${parameters}) {`, ...this.lines, '};'];
    return evaluate(source.join('\n'), [...this.references.keys()]) as Compiled | undefined;
  }
}
