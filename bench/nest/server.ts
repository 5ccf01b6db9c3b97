// One application on Express, behind the validation that the argument names. It is called directly, without a socket.
import 'reflect-metadata';
import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { Body, Controller, Get, Module, Param, Post, ValidationPipe, type ModuleMetadata } from '@nestjs/common';
import { APP_PIPE, NestFactory } from '@nestjs/core';
import { FieldwiseModule } from 'fieldwise/nest';
import { classValidator, declareSignup as declareForPipe } from '../contenders/class-validator';
import { declareSignup, fieldwise } from '../contenders/fieldwise';
import { casesOf, signup } from '../inputs';
import { serve } from '../support/child';
import { Signup } from '../support/classes';

export type Setup = keyof typeof SETUPS;
export type RouteName = keyof typeof CALLS;

export interface Answer {
  status: number;
  body: string;
}

const SETUPS = {
  none: (): ModuleMetadata => ({}),
  fieldwise(): ModuleMetadata {
    declareSignup(fieldwise.load());
    return { imports: [FieldwiseModule.forRoot()] };
  },
  'class-validator'(): ModuleMetadata {
    declareForPipe(classValidator.load());
    return { providers: [{ provide: APP_PIPE, useValue: new ValidationPipe({ transform: true, whitelist: true }) }] };
  },
};

@Controller()
class Routes {
  @Post('signups')
  create(@Body() data: Signup): object {
    return { username: data.username };
  }

  @Get('users/:name')
  find(@Param('name') name: string): object {
    return { username: name };
  }
}
// This file is compiled without its imports, so the compiler cannot tell that `Signup` is a class.
Reflect.defineMetadata('design:paramtypes', [Signup], Routes.prototype, 'create');

const socket = new Socket();
const cases = casesOf(signup, 1000);
let express: (request: IncomingMessage, response: ServerResponse) => void;

function call(method: string, url: string, json?: string): Promise<Answer> {
  return new Promise((resolve) => {
    const headers = { host: 'localhost', ...(json && { 'content-type': 'application/json' }) };
    const body: unknown = json && JSON.parse(json);
    const request = Object.assign(new IncomingMessage(socket), { method, url, headers, body });
    const response = new ServerResponse(request);
    response.end = ((chunk: Buffer | string) => resolve({ status: response.statusCode, body: String(chunk) })) as never;
    express(request, response);
  });
}

const CALLS = {
  dto: (index: number) => call('POST', '/signups', cases[index % cases.length].json),
  plain: () => call('GET', '/users/ann'),
};

serve({
  async start() {
    @Module({ ...SETUPS[process.argv[2] as Setup](), controllers: [Routes] })
    class AppModule {}
    const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'], bodyParser: false });
    await app.init();
    express = app.getHttpAdapter().getInstance() as typeof express;
  },
  post: (json: string) => call('POST', '/signups', json),
  get: CALLS.plain,
  /** Nanoseconds of processor time per request, which other processes disturb less than they do the clock. */
  async time({ route, requests }: { route: RouteName; requests: number }) {
    const start = process.cpuUsage();
    for (let index = 0; index < requests; index++) await CALLS[route](index);
    const { user, system } = process.cpuUsage(start);
    return ((user + system) * 1000) / requests;
  },
});
