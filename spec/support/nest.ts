import multipart from '@fastify/multipart';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';

export const PLATFORMS = ['express', 'fastify'];

/** A real application on a free loopback port. */
export async function serve(platform, metadata, { setUp = (_app) => undefined, multipartOptions = {} } = {}) {
  @Module(metadata)
  class AppModule {}
  const warnings = [];
  const errors = [];
  const logger = {
    log: () => undefined,
    warn: (message) => warnings.push(message),
    error: (error) => errors.push(error),
  };
  const app = await NestFactory.create(
    AppModule,
    platform === 'fastify' ? new FastifyAdapter() : new ExpressAdapter(),
    { logger, abortOnError: false, forceCloseConnections: true },
  );
  if (platform === 'fastify') await app.register(multipart, multipartOptions);
  await setUp(app);
  await app.listen(0, '127.0.0.1');
  const origin = await app.getUrl();

  /** `request` is a method and a path, or a URL that the API gave. Anything but a form is sent as JSON. */
  async function call(request, body = undefined, headers = {}) {
    const [method, address] = request.includes(' ') ? request.split(' ') : ['GET', request];
    const url = new URL(address, origin);
    expect(url.origin).toBe(origin);
    const isJson = body !== undefined && !(body instanceof URLSearchParams || body instanceof FormData);
    const response = await fetch(url, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
    });
    const text = await response.text();
    return { status: response.status, body: text ? JSON.parse(text) : undefined };
  }
  return { app, origin, call, warnings, errors, close: () => app.close() };
}

export function formDataOf(entries) {
  const form = new FormData();
  for (const [key, value] of entries) form.append(key, value);
  return form;
}
