// For the checks that run both under Jest and, compiled strictly, in a project with each major version of Nest.
import { Module, type INestApplication, type ModuleMetadata, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FieldwiseModule, type FieldwiseOptions } from 'fieldwise/nest';

export type Checks = Record<string, () => Promise<void>>;
export type Call = (request: string, body?: object, headers?: object) => Promise<[status: number, body: unknown]>;

const running: INestApplication[] = [];

export const fieldwise = (options: FieldwiseOptions = {}) => FieldwiseModule.forRoot({ strict: true, ...options });

export function moduleOf(metadata: ModuleMetadata): Type {
  @Module(metadata)
  class Feature {}
  return Feature;
}

export async function create(metadata: ModuleMetadata, warnings: string[] = []): Promise<INestApplication> {
  const logger = { log() {}, error() {}, warn: (text: string) => void warnings.push(text) };
  const options = { logger, abortOnError: false, forceCloseConnections: true };
  const app = await NestFactory.create(moduleOf(metadata), options);
  running.push(app);
  return app;
}

export async function listen(app: INestApplication): Promise<Call> {
  await app.listen(0, '127.0.0.1');
  const origin = await app.getUrl();
  return async (request, body, headers) => {
    const [method, path] = request.split(' ');
    const isJson = body !== undefined && !(body instanceof FormData);
    const response = await fetch(origin + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
    });
    const text = await response.text();
    return [response.status, text ? JSON.parse(text) : undefined];
  };
}

export async function closeAll(): Promise<void> {
  await Promise.all(running.splice(0).map((app) => app.close()));
}

/** What a tracing library puts in a handler's place: another function, with the same metadata. */
export function traced<Handler extends (...args: never[]) => unknown>(handler: Handler, onCall = () => {}): Handler {
  function span(this: unknown, ...args: never[]) {
    onCall();
    return handler.apply(this, args);
  }
  for (const key of Reflect.getMetadataKeys(handler))
    Reflect.defineMetadata(key, Reflect.getMetadata(key, handler), span);
  return span as Handler;
}
