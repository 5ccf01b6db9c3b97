import type { Type } from '@nestjs/common';
import { ContextIdFactory, ModuleRef, type ModulesContainer } from '@nestjs/core';
import { metadataOf } from './options';
import { currentRequest } from './state';

type RuleClass = new (...dependencies: never[]) => object;
type Module = ModulesContainer extends Map<string, infer Entry> ? Entry : never;

/** Builds rule classes with Nest's container. A singleton comes synchronously, so that `validateSync` can use it. */
export function ruleResolver(modules: ModulesContainer, rootRef: ModuleRef): (rule: RuleClass) => unknown {
  const providers = new Map<RuleClass, ReturnType<Module['providers']['get']>>();
  const find = (has: (module: Module) => boolean): Module | undefined => [...modules.values()].find(has);

  return (rule) => {
    if (!providers.has(rule)) providers.set(rule, find((module) => module.providers.has(rule))?.providers.get(rule));
    const provider = providers.get(rule);
    if (provider?.isDependencyTreeStatic() && !provider.isTransient) return provider.instance;
    if (!provider && !hasDependencies(rule)) return new rule();

    const state = currentRequest.getStore();
    if (state && !state.contextId) {
      state.contextId = ContextIdFactory.getByRequest(state.request);
      rootRef.registerRequestByContextId(state.request, state.contextId);
    }
    if (provider) return rootRef.resolve(rule, state?.contextId, { strict: false });
    // A rule that is no provider sees what the controller sees.
    const home = state && find((module) => module.controllers.has(state.controller as RuleClass));
    return (home?.getProviderByKey<ModuleRef>(ModuleRef).instance ?? rootRef).create(
      rule as Type<object>,
      state?.contextId,
    );
  };
}

function hasDependencies(rule: RuleClass): boolean {
  return ['design:paramtypes', 'self:paramtypes', 'self:properties_metadata'].some(
    (key) => metadataOf<unknown[]>(key, rule)?.length,
  );
}
