import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { DefinitionError, Validator, type UrlResolver } from '../index';
import { environmentOf } from '../internal';
import { checkModuleOptions } from './checks/options';
import { RouteLinks } from './links/route-links';
import type { FieldwiseOptions } from './options';
import type { RuleResolver } from './rule-resolver';
import { activeRequest, type Runtime } from './state';

/** The Validator that the module's options describe. */
export class ModuleValidator {
  readonly services: Runtime['services'];
  readonly validator: Validator;

  constructor(
    readonly options: FieldwiseOptions,
    readonly rules: RuleResolver,
    modules: ModulesContainer,
    config: ApplicationConfig,
  ) {
    checkModuleOptions(options);
    const {
      context: _context,
      status: _status,
      format: _format,
      strict: _strict,
      baseUrl: _url,
      ...settings
    } = options;
    this.services = {
      resolve: settings.resolve ?? ((rule) => rules.resolve(rule)),
      urls: settings.urls ?? new RouteLinks(modules, config, options),
    };
    this.validator = new Validator({ ...settings, ...this.services });
  }
}

/**
 * Gives a Validator that overrides the module's what its author could not: Nest's injection and the routes' links.
 * Several testing modules may share it, so it asks the running request for them.
 */
export function withServices(validator: Validator): Validator {
  const environment = environmentOf(validator);
  const links = (): UrlResolver => {
    const urls = activeRequest()?.runtime?.services.urls;
    if (!urls) throw new DefinitionError('Outside a request, a link needs a resolver in the urls setting.');
    return urls;
  };
  environment.resolve ??= (rule) => activeRequest()?.runtime?.services.resolve(rule) ?? new rule();
  environment.urls ??= {
    reverse: (...args) => links().reverse(...args),
    resolve: (...args) => links().resolve(...args),
  };
  return validator;
}
