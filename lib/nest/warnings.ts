import { Logger } from '@nestjs/common';
import { DefinitionError } from '../index';
import type { FieldwiseOptions } from './options';

/** Says each of the module's warnings once. */
export class Warnings {
  private readonly said = new Set<string>();

  constructor(private readonly options: FieldwiseOptions) {}

  /** Under `strict` these are an error. */
  warn(warnings: string[]): void {
    if (this.options.strict && warnings.length > 0) throw new DefinitionError([...new Set(warnings)].join('\n'));
    this.remind(warnings);
  }

  /** For what is often meant, and has no way to say so. `strict` lets these pass. */
  remind(warnings: string[]): void {
    for (const warning of warnings) {
      if (!this.said.has(warning)) new Logger('Fieldwise').warn(warning);
      this.said.add(warning);
    }
  }
}
