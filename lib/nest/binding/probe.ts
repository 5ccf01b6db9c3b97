import { Body, createParamDecorator, Headers, Param, Post, Query, UsePipes } from '@nestjs/common';
import { Observable } from 'rxjs';
import { DefinitionError } from '../../index';
import { unsupportedPeer } from '../../internal';
import { metadataOf } from '../options';
import { argumentsOf, kindNumberOf, parametersOf } from '../parameters/parameter';
import { enhancersOn } from '../routes';

/** Nest's metadata is no public API. Were its form to change, no route would be validated, and nothing would say so. */
export function checkMetadataIsReadable(): void {
  class Probe {
    route(this: void): void {}
  }
  const { prototype } = Probe;
  const pipe = { transform: (value: unknown) => value };
  const descriptor = Object.getOwnPropertyDescriptor(prototype, 'route')!;
  const decorators = [Body('key', pipe), Query(), Param(), Headers(), createParamDecorator(() => undefined)()];
  decorators.forEach((decorate, index) => decorate(prototype, 'route', index));
  for (const decorate of [Post('path'), UsePipes(pipe)]) decorate(prototype, 'route', descriptor);

  const parameters = parametersOf(Probe, 'route', 'http');
  const custom = argumentsOf(Probe, 'route').filter(([id, { factory }]) => factory && kindNumberOf(id) === undefined);
  const isReadable =
    parameters.map(({ index, kind }) => `${index} ${kind}`).join() === '0 body,1 query,2 param,3 headers' &&
    parameters[0].key === 'key' &&
    parameters[0].pipes[0] === pipe &&
    custom.length === 1 &&
    metadataOf('path', prototype.route) === 'path' &&
    enhancersOn('__pipes__', prototype.route)[0] === pipe;
  if (!isReadable) {
    const advice = unsupportedPeer('nest', '@nestjs/common', undefined, '10, 11 or 12');
    throw new DefinitionError(`FieldwiseModule cannot read the metadata of Nest's parameter decorators. ${advice}`);
  }
  // Version 7 removed this method.
  if ('_isScalar' in new Observable()) throw new DefinitionError(unsupportedPeer('nest', 'rxjs', undefined, '7'));
}
