// What a pipe did before the module and the plug-in came, it still does, or start-up says so.
import assert from 'node:assert/strict';
import * as nest from '@nestjs/common';
import { Body, Controller, Get, Post, Query, ValidationPipe, type PipeTransform, type Type } from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { Transform } from 'class-transformer';
import { IsEmail, IsInt, IsNotEmpty } from 'class-validator';
import { classValidator } from 'fieldwise/class-validator';
import { create, fieldwise, listen, type Checks } from './nest-support';

const OPTIONS = { transform: true, whitelist: true, forbidNonWhitelisted: true };

class Signup {
  @IsEmail() email!: string;
}

@Controller()
class Signups {
  @Post() create(@Body() data: Signup) {
    return data;
  }
}

async function start(controller: Type, ...pipes: PipeTransform[]) {
  const warnings: string[] = [];
  const imports = [fieldwise({ plugins: [classValidator(OPTIONS)], strict: false })];
  const call = await listen((await create({ imports, controllers: [controller] }, warnings)).useGlobalPipes(...pipes));
  return { call, warnings: warnings.join('\n') };
}

export const checks: Checks = {
  async "a pipe's options for its answer are named, and Nest's defaults are not"() {
    const exceptionFactory = () => new nest.ConflictException();
    const pipe = new ValidationPipe({ exceptionFactory, errorHttpStatusCode: 422, disableErrorMessages: true });
    assert.match(
      (await start(Signups, pipe)).warnings,
      /apply: exceptionFactory, errorHttpStatusCode, disableErrorMessages\./,
    );
    assert.equal((await start(Signups, new ValidationPipe(OPTIONS))).warnings, '');
  },

  async 'the methods that a subclass of ValidationPipe overrides are named'() {
    class NoGuests extends ValidationPipe {
      protected override validate() {
        return [];
      }
    }
    assert.match((await start(Signups, new NoGuests(OPTIONS))).warnings, /^A NoGuests .*: validate\./);
  },

  async 'a subclass that picks the class itself still validates'() {
    class AsSignup extends ValidationPipe {
      override transform(value: unknown, metadata: nest.ArgumentMetadata) {
        return super.transform(value, { ...metadata, metatype: Signup });
      }
    }
    @Controller({ scope: nest.Scope.REQUEST })
    class Generic<Dto> {
      @Post() create(@Body(new AsSignup(OPTIONS)) _data: Dto) {}
    }
    assert.equal((await (await start(Generic)).call('POST /', { email: 'nobody' }))[0], 400);
  },

  async 'what a pipe before the ValidationPipe makes of the input is validated, and the pipe is named'() {
    class Folder {
      @IsNotEmpty() name!: string;
    }
    @Controller()
    class Folders {
      @Post() create(@Body() _data: Folder) {}
    }
    const trim = { transform: ({ name }: Folder) => ({ name: name.trim() }) };
    const { call, warnings } = await start(Folders, trim, new ValidationPipe(OPTIONS));
    assert.equal((await call('POST /', { name: '  ' }))[0], 400);
    assert.match(warnings, /^A pipe gets .* not the raw input/);
  },

  async 'a pipe that may transform a class again, or that makes its object out of text, is named'() {
    class Price {
      @Transform(({ value }) => value * 100) @IsInt() amount!: number;
    }
    class OwnPipe {
      transform = (value: unknown) => value;
    }
    @Controller()
    class Routes {
      @Post('price') price(@Body(new OwnPipe()) _data: Price) {}
      @Get() find(@Query('where', new OwnPipe(), new ValidationPipe(OPTIONS)) _where: Signup) {}
      @Post('after') after(@Body(new ValidationPipe(OPTIONS), new OwnPipe()) _data: Price) {}
    }
    const { warnings } = await start(Routes);
    assert.equal(
      warnings.match(/^\S+ The pipe OwnPipe/gm)?.join(),
      'Routes.price: The pipe OwnPipe,Routes.find: The pipe OwnPipe',
    );
  },

  async "an upload is no property of class-validator's class"() {
    @Controller()
    class Uploads {
      @Post()
      @nest.UseInterceptors(FileInterceptor('avatar'))
      create(@Body() data: Signup, @nest.UploadedFile() file: { size: number }) {
        return `["${Object.keys(data).join()}", ${file.size}]`;
      }
    }
    const form = new FormData();
    form.append('email', 'a@example.org');
    form.append('avatar', new Blob(['abc']), 'a.txt');
    assert.equal(String(await (await start(Uploads, new ValidationPipe(OPTIONS))).call('POST /', form)), '201,email,3');
  },

  async "a pipe's expectedType replaces the declared class"() {
    class Account {
      @IsInt() id!: number;
    }
    @Controller()
    class Accounts {
      @Post() create(@Body(new ValidationPipe({ ...OPTIONS, expectedType: Signup })) _data: Account) {}
    }
    const { call } = await start(Accounts);
    assert.equal((await call('POST /', { email: 'a@example.org' }))[0], 201);
    assert.equal((await call('POST /', { id: 1 }))[0], 400);
  },

  async 'a query class whose initial values would be lost is named'() {
    class Paging {
      size = 20;
    }
    @Controller()
    class Items {
      @Get() list(@Query() _paging: Paging) {}
    }
    assert.match((await start(Items)).warnings, /^Items\.list: Paging has no decorators/);
    assert.equal((await start(Items, new ValidationPipe(OPTIONS))).warnings, '');
  },
};
