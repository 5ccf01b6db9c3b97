import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  Headers,
  HostParam,
  Injectable,
  Post,
  Query,
  Redirect,
  Res,
  ValidationPipe,
} from '@nestjs/common';
import { MessagePattern, Payload } from '@nestjs/microservices';
import { PartialType as SwaggerPartialType } from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { CharField, DefinitionError, NestedField, standardSchema } from 'fieldwise';
import { FieldwiseModule, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { ModelSerializer } from 'fieldwise/typeorm';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { serve } from '../support/nest';

class Note {
  @CharField() title;
}

async function warningsOf(metadata, setUp = (_app) => undefined) {
  const api = await serve('express', { imports: [FieldwiseModule.forRoot()], ...metadata }, { setUp });
  await api.close();
  return api.warnings;
}
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test('a parameter that may hold a DTO and that nothing validates is named', async () => {
  class Mapped extends SwaggerPartialType(Note) {}
  class Old {
    @IsEmail() email;
  }
  @Controller()
  class Loose {
    @Post('a') part(@Body('notes') _notes: Note[]) {}
    @Post('a2') filled(@Body('notes', new DefaultValuePipe([])) _notes: Note[]) {}
    @Get('b') untyped(@Query() _filter: Note) {}
    @Get('c') mapped(@Query() _filter: Mapped) {}
    @Get('d') old(@Query() _filter: Old) {}
    @Get('e') host(@HostParam() _host: Note) {}
    @Get('f') header(@Headers('note') _note: Note) {}
    @MessagePattern('g') list(@Payload() _notes: Note[]) {}
    @MessagePattern('h') partial(@Payload() _note: Partial<Note>) {}
  }
  Reflect.deleteMetadata('design:paramtypes', Loose.prototype, 'untyped');
  expect(await warningsOf({ controllers: [Loose] })).toEqual(
    matching(
      /^Loose\.part: .*"notes" in its body, a list/,
      /^Loose\.filled: .*a list/,
      /^Loose\.untyped: .*emitDecoratorMetadata/,
      /^Loose\.mapped: .*mapped types/,
      /^Loose\.old: .*classValidator\(\)/,
      /^Loose\.host: .*host parameters/,
      /^Loose\.header: .*"note" in its headers/,
      /^Loose\.list: .*payload, a list/,
      /^Loose\.partial: .*its type is no class/,
    ),
  );
});

test('parameters that are plainly no DTO are not', async () => {
  @Controller()
  class Fine {
    @Get('a') free(
      @Query() _query: Record<string, string>,
      @Headers() _headers: object,
      @Query('ids') _ids: string[],
    ) {}
    @Post('b') parts(@Body('name') _name: string, @Body('extra') _extra: object) {}
    @Post('c') @ValidateBody(false) tags(@Body('tags') _tags: string[]) {}
    @MessagePattern('d') one(@Payload() _id: number) {}
    @MessagePattern('e') bytes(@Payload() _bytes: Buffer) {}
    @MessagePattern('f') implicit(_request: object) {}
  }
  expect(await warningsOf({ controllers: [Fine] })).toEqual([]);
});

test('a property that class-validator alone guards is named, nested too and beside a ValidationPipe', async () => {
  class Contact {
    @CharField() name;
    @IsEmail() email;
  }
  class Card {
    @NestedField(() => Contact) contact;
  }
  @Controller()
  class Cards {
    @Post() add(@Body() _card: Card) {}
  }
  expect(await warningsOf({ controllers: [Cards] }, (app) => app.useGlobalPipes(new ValidationPipe()))).toEqual(
    matching(/^Contact: class-validator alone guards email,/),
  );
});

test('a decorator or an option that would do nothing is named', async () => {
  @Controller()
  class Idle {
    @Get('a') @SerializeWith(Note) own(@Res() _response) {}
    @Get('b') @Redirect('/') @SerializeWith(Note) away() {}
    @Get('c') @SerializeWith(Note, { exclude: ['titel'] }) misspelt() {}
    @Post('d') @ValidateBody({ fields: ['titel'] }) chosen(@Body() _note: Note) {}
    @Post('e') @ValidateBody({ partial: true }) schema(@Body({ schema: standardSchema(Note) }) _note: Note) {}
    @Post('f') @ValidateBody({ type: undefined }) circular(@Body() _note: Note) {}
    @Post('g') @ValidateBody({ partial: true }) two(@Body('a') _a: Note, @Body('b') _b: Note) {}
  }
  @Injectable()
  class Service {
    @SerializeWith(Note) find() {}
  }
  expect(await warningsOf({ controllers: [Idle], providers: [Service] })).toEqual(
    matching(
      /^Idle\.own: .*@Res\(\)/,
      /^Idle\.away: .*redirects/,
      /^Idle\.misspelt: Note has no field "titel".*title/,
      /^Idle\.chosen: Note has no field "titel"/,
      /^Idle\.schema: .*has a schema/,
      /^Idle\.circular: .*circular import/,
      /^Idle\.two has @ValidateBody but no one @Body/,
      /^Service\.find is no route/,
    ),
  );
});

test('a second FieldwiseModule is named, and routes follow the first', async () => {
  @Controller()
  class Notes {
    @Post() add(@Body() _note: Note) {}
  }
  const imports = [FieldwiseModule.forRoot({ status: 422 }), FieldwiseModule.forRoot({ status: 409 }), FieldwiseModule];
  const api = await serve('express', { imports, controllers: [Notes] });
  const { status } = await api.call('POST /', {});
  await api.close();
  expect([status, api.warnings]).toEqual([422, matching(/more than once/)]);
});

test.each([
  [() => ValidateBody({ partail: true }), /no option "partail".*partial/],
  [() => ValidateBody({ unknown: 'forbid' }), /'drop' or 'reject'/],
  [() => ValidateBody({ instance: {} }), /instance must be a function/],
  [() => ValidateBody({ partial: 'false' }), /partial must be a boolean/],
  [() => ValidateBody(Note), /Write \{ type: Note \}/],
  [() => SerializeWith(Note, { excludes: ['title'] }), /no option "excludes".*exclude/],
  [() => SerializeWith(Note, { exclude: 'title' }), /exclude must be a list/],
  [() => SerializeWith(undefined), /circular import/],
  [() => SerializeWith([Note]), /the class itself/],
  [() => FieldwiseModule.forRootAsync({ useFactory: () => ({}), strict: true }), /no option "strict"/],
  [() => FieldwiseModule.forRootAsync({}), /needs useFactory/],
])('%s is refused', (define, message) => {
  expect(define).toThrow(DefinitionError);
  expect(define).toThrow(message);
});

test.each([
  [{ stict: true }, /no option "stict".*strict/],
  [{ status: '422' }, /status must be a number/],
  [{ context: {} }, /context must be a function/],
  [undefined, /an object of options/],
])('the module refuses %j', async (options, message) => {
  const imports = [FieldwiseModule.forRootAsync({ useFactory: () => options })];
  await expect(serve('express', { imports })).rejects.toThrow(message);
});

test("a field that writes out what its entity's @Exclude hides is named, unless it says that it is meant", async () => {
  @Entity()
  class Account {
    @PrimaryGeneratedColumn() id: number;
    @Column('text') @Exclude() token: string;
    @Column('text') @Exclude() hint: string;
    @Column('text') @Exclude() password: string;
  }
  class AccountDto extends ModelSerializer(Account, { fields: ['id'] }) {
    @CharField() token;
    @CharField({ writeOnly: false }) hint;
    @CharField({ writeOnly: true, trimWhitespace: false }) password;
  }
  @Controller()
  class Accounts {
    @Get() @SerializeWith(AccountDto) mine() {}
  }
  expect(await warningsOf({ controllers: [Accounts] })).toEqual(matching(/AccountDto\.token .*@Exclude/));
});
