import {
  Body,
  Controller,
  createParamDecorator,
  Get,
  Injectable,
  Param,
  ParseArrayPipe,
  Patch,
  Post,
  Query,
  ValidationPipe,
} from '@nestjs/common';
import { ApiProperty, DocumentBuilder, PartialType, SwaggerModule } from '@nestjs/swagger';
import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { CharField, Unique, ValidateWith, ValidationError } from 'fieldwise';
import { classValidator, validationPipeFormat } from 'fieldwise/class-validator';
import { FieldwiseModule } from 'fieldwise/nest';
import { PLATFORMS, serve } from '../support/nest';

@Injectable()
class Registry {
  reserved = ['root'];
}

@Injectable()
@cv.ValidatorConstraint({ name: 'unreserved', async: true })
class Unreserved {
  constructor(private readonly registry: Registry) {}
  validate = async (value) => !this.registry.reserved.includes(value);
  defaultMessage = () => '$value is reserved';
}

let transforms = 0;

class Pet {
  @ApiProperty() @cv.IsString() @cv.MinLength(2) name!: string;
}

class CreateOwner {
  @ApiProperty({ example: 'ann' })
  @Transform(({ value }) => (transforms++, value))
  @cv.Validate(Unreserved)
  @cv.IsString()
  handle!: string;
  @ApiProperty({ type: [Pet] }) @cv.ArrayMaxSize(2) @cv.ValidateNested({ each: true }) @Type(() => Pet) pets!: Pet[];
  @cv.IsOptional() @cv.ValidateNested() @Type(() => Pet) favourite?: Pet;
}

class UpdateOwner extends PartialType(CreateOwner) {}

class Search {
  @ApiProperty({ required: false }) @Type(() => Number) @cv.IsInt() page = 1;
  @cv.IsOptional() @cv.IsString() @cv.IsNotEmpty() term?: string;
  @cv.IsOptional() @cv.IsArray() tags?: string[];
}

const PetInHeader = createParamDecorator((_, context) => ({ name: context.switchToHttp().getRequest().headers.pet }));
const described = (value) => ({ type: value?.constructor.name, value });

/** A controller of its own for each application. */
function ownersController() {
  @Controller('owners')
  class Owners {
    @Post() create(@Body() body: CreateOwner) {
      return described(body);
    }
    @Patch() update(@Body() body: UpdateOwner) {
      return described(body);
    }
    @Get() search(@Query() query: Search) {
      return described(query);
    }
    @Get('pet') pet(@PetInHeader(new ValidationPipe({ validateCustomDecorators: true })) pet: Pet) {
      return pet;
    }
    @Get(':id') one(@Param('id') id: number, @Query('full') full: boolean, @Query('note') note: string) {
      return [id, full, note].map(described);
    }
  }
  return Owners;
}

const OPTIONS = { whitelist: true, forbidNonWhitelisted: true, transform: true };
const switched = (options = {}) =>
  FieldwiseModule.forRoot({ plugins: [classValidator(OPTIONS)], format: validationPipeFormat(), ...options });

const running = [];
afterEach(() => Promise.all(running.splice(0).map(({ close }) => close())));

async function start(platform, imports, pipes = [], controllers = [ownersController()]) {
  const setUp = (app) => {
    app.useGlobalPipes(...pipes);
    cv.useContainer({ get: (type) => app.get(type, { strict: false }) }, { fallbackOnErrors: true });
  };
  running.push(await serve(platform, { imports, controllers, providers: [Registry, Unreserved] }, { setUp }));
  return running.at(-1);
}

const good = { handle: 'ann', pets: [{ name: 'Rex' }] };
const REQUESTS = [
  ['POST /owners', good],
  ['POST /owners', { ...good, handle: 'root' }],
  ['POST /owners', { handle: 5, pets: [{ name: 1 }, 7, { name: 'Rex', age: 2 }], favourite: { name: 'x' } }],
  ['POST /owners'],
  ['POST /owners', new URLSearchParams('handle=&pets=')],
  ['PATCH /owners', { pets: [] }],
  ['PATCH /owners', { pets: [{}] }],
  ['GET /owners'],
  ['GET /owners?page=2&term=+a+&tags=a&tags=b'],
  ['GET /owners?page=x&term=&tags=a'],
  ['GET /owners?tags[]=a&Page=1'],
  ['GET /owners/7?full=true&note=5'],
  ['GET /owners/7?full=no'],
  ['GET /owners/pet', undefined, { pet: 'x' }],
] as [string, unknown?, object?][];

describe.each(PLATFORMS)('an application on %s that switches over', (platform) => {
  const answersOf = async ({ call, app, warnings }) => {
    const answers = [];
    for (const request of REQUESTS) answers.push([request, await call(...request)]);
    transforms = 0;
    await call('POST /owners', good);
    const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    return { answers, transforms, document, warnings };
  };
  let before;
  beforeAll(async () => (before = await answersOf(await start(platform, [], [new ValidationPipe(OPTIONS)]))));

  test('answers and documents its routes as before', async () => {
    expect(new Set(before.answers.map(([, { status }]) => status))).toEqual(new Set([200, 201, 400]));
    expect(await answersOf(await start(platform, [switched({ strict: true })]))).toEqual(before);
  });

  test('may keep its ValidationPipe', async () => {
    expect(await answersOf(await start(platform, [switched()], [new ValidationPipe(OPTIONS)]))).toEqual(before);
  });
});

test('without a format, the answer is the error map', async () => {
  const { call } = await start('express', [switched({ format: undefined })]);
  expect(await call('POST /owners', { ...good, pets: [{ name: 'x' }] })).toEqual({
    status: 400,
    body: { pets: { 0: { name: ['name must be longer than or equal to 2 characters'] } } },
  });
});

describe('a route with a pipe of its own', () => {
  class Note {
    @cv.IsInt({ groups: ['update'] }) id!: number;
    @cv.IsString({ always: true }) text!: string;
  }
  const notesWith = (options) => {
    @Controller()
    class Notes {
      @Post() create(@Body(new ValidationPipe(options)) note: Note) {
        return note;
      }
    }
    return start('express', [switched()], [], [Notes]);
  };

  test('is warned of where its options no longer apply', async () => {
    const { warnings } = await notesWith({ groups: ['create'], whitelist: true });
    expect(warnings).toEqual([expect.stringMatching(/^Notes\.create.*no longer apply: groups\./)]);
  });

  test('keeps them under expectedType', async () => {
    const { call, warnings } = await notesWith({ groups: ['create'], expectedType: Note });
    expect([(await call('POST /', { text: 'a' })).status, (await call('POST /', {})).status]).toEqual([201, 400]);
    expect(warnings).toEqual([]);
  });
});

test.each([
  ['ParseArrayPipe', (dto) => [Array, new ParseArrayPipe({ items: dto })], (row) => [row]],
  ['ValidationPipe with an expectedType', (dto) => [Object, new ValidationPipe({ expectedType: dto })], (row) => row],
])('@Unique holds behind a %s', async (_, parameterFor, bodyOf) => {
  class Tag {
    @cv.IsString() @Unique({ lookup: () => ['taken'] }) name!: string;
  }
  const [type, pipe] = parameterFor(Tag);
  @Controller()
  class Tags {
    @Post() create(@Body(pipe) _body) {}
  }
  Reflect.defineMetadata('design:paramtypes', [type], Tags.prototype, 'create');
  const { call } = await start('express', [switched()], [], [Tags]);
  const statuses = [];
  for (const name of ['free', 'taken', 5]) statuses.push((await call('POST /', bodyOf({ name }))).status);
  expect(statuses).toEqual([201, 400, 400]);
});

describe('start-up', () => {
  async function warningsFor(dto, module = switched()) {
    @Controller()
    class Routes {
      @Post() create(@Body() _body) {}
    }
    Reflect.defineMetadata('design:paramtypes', [dto], Routes.prototype, 'create');
    const { warnings } = await start('express', [module], [], [Routes]);
    return warnings;
  }

  @ValidateWith(() => true)
  class Account {
    @cv.IsEmail() @Unique({ lookup: () => [] }) email!: string;
    @CharField() name!: string;
    validateEmail() {}
  }
  class Unchecked {
    @cv.IsObject() @Type(() => Account) account!: Account;
  }
  class OnlyTransformed {
    @Type(() => Number) page!: number;
  }

  test.each([
    [PartialType(Account), 'drop the fields and class rules and hooks of Account'],
    [Unchecked, 'Unchecked.account: nothing validates its Account'],
    [OnlyTransformed, 'OnlyTransformed has no constraints'],
  ])('warns of what would be lost (%#)', async (dto, words) => {
    expect(await warningsFor(dto)).toEqual([expect.stringContaining(words)]);
  });

  test('without the plug-in, warns of a property that class-validator alone guards', async () => {
    class Half {
      @CharField() name!: string;
      @cv.IsInt() age!: number;
    }
    expect(await warningsFor(Half, FieldwiseModule.forRoot())).toEqual([
      expect.stringMatching(/age.*classValidator\(\)/),
    ]);
  });
});

describe('validationPipeFormat', () => {
  const error = new ValidationError({ non_field_errors: 'No.', pets: { 0: { name: ['Taken.', 'Odd.'] } } });

  test("puts the path before one of fieldwise's messages", () => {
    expect(validationPipeFormat({ statusCode: 422 })(error)).toEqual({
      message: ['No.', 'pets.0.name: Taken.', 'pets.0.name: Odd.'],
      error: 'Unprocessable Entity',
      statusCode: 422,
    });
  });

  test('groups by path', () => {
    const { message } = validationPipeFormat({ errorFormat: 'grouped' })(error);
    expect(message).toEqual({ non_field_errors: ['No.'], 'pets.0.name': ['Taken.', 'Odd.'] });
  });

  test.each([
    [error, 'Call validationPipeFormat'],
    [{ statusCode: 200 }, 'statusCode must be one of'],
  ])('refuses misuse (%#)', (options, advice) => expect(() => validationPipeFormat(options as never)).toThrow(advice));
});
