// The built pipe beside the installed Nest's own, in either module system.
import assert from 'node:assert/strict';
import { ValidationPipe as NestPipe } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsEmail, IsInt, ValidateNested, type ValidationError, type ValidatorOptions } from 'class-validator';
import { configure, Unique } from 'fieldwise';
import { ValidationPipe } from 'fieldwise/validation-pipe';

class Line {
  @Type(() => Number) @IsInt() count!: number;
}
class Order {
  @IsEmail() email!: string;
  @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
}
class Member {
  @IsEmail() @Unique({ lookup: (emails: string[]) => emails }) email!: string;
}

class Subclass extends ValidationPipe {
  protected override async validate(object: object, options?: ValidatorOptions): Promise<ValidationError[]> {
    return super.validate(object, options);
  }
}

const answerOf = (pipe: NestPipe, metatype: new () => object, text: string) =>
  pipe.transform(JSON.parse(text), { type: 'body', metatype }).catch((error) => error.getResponse?.() ?? error);

async function main() {
  const inputs = ['{"email":"a@b.org","lines":[{"count":"1"}],"x":1}', '{"lines":[{"count":"x"},1]}', '[]', 'null'];
  for (const options of [{}, { whitelist: true }, { transform: true, exceptionFactory: (errors: unknown) => errors }])
    for (const Pipe of [ValidationPipe, Subclass])
      for (const text of inputs)
        assert.deepEqual(
          await answerOf(new Pipe(options), Order, text),
          await answerOf(new NestPipe(options), Order, text),
        );

  configure({ messages: { unique: 'Taken.' } });
  assert.deepEqual((await answerOf(new ValidationPipe(), Member, '{"email":"a@b.org"}')).message, ['email: Taken.']);
  console.log('agreed');
}

void main();
