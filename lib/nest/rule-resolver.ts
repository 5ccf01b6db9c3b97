import type { Type } from '@nestjs/common';
import { ContextIdFactory, type ContextId, type ModuleRef, type ModulesContainer } from '@nestjs/core';
import { getOrCreate } from '../internal';
import { metadataOf } from './options';
import { providersOf, refOf, type NestModule } from './providers';
import { activeRequest, type RequestState } from './state';
import type { Warnings } from './warnings';

type RuleClass = new (...dependencies: never[]) => object;

/** Builds rule classes with Nest's container, as the module of the current route sees them. */
export class RuleResolver {
  private readonly owners = new Map<NestModule | undefined, Map<RuleClass, NestModule | undefined>>();
  private readonly contextIds = new WeakMap<object, ContextId>();

  constructor(
    private readonly modules: ModulesContainer,
    private readonly rootRef: ModuleRef,
    private readonly warnings: Warnings,
  ) {}

  /** A singleton comes synchronously, so that `validateSync` can use it. */
  resolve(rule: RuleClass): unknown {
    const state = activeRequest();
    const home = state?.plan?.home;
    const owner = this.ownerOf(rule, home);
    const provider = owner?.providers.get(rule);
    if (provider?.isDependencyTreeStatic() && !provider.isTransient) return provider.instance;
    if (!owner && !hasDependencies(rule)) return new rule();

    const contextId = state && this.contextIdOf(state);
    if (owner) return refOf(owner).resolve(rule, contextId, { strict: true });
    return (home ? refOf(home) : this.rootRef).create(rule as Type<object>, contextId);
  }

  /** Says so if nothing tells which module's services a rule would get. */
  ambiguityOf(rule: object, home: NestModule | undefined): string[] {
    const owners = providersOf(rule, home, this.modules);
    // Without dependencies, one module's instance is as good as another's.
    const isPlain = owners.every(({ providers }) => providers.get(rule as RuleClass)!.metatype === rule);
    if (owners.length < 2 || (isPlain && !hasDependencies(rule as RuleClass))) return [];
    const names = owners.map(({ metatype }) => metatype.name);
    const place = home ? `in ${home.metatype.name}, which has none of them` : 'outside any route';
    return [
      `${(rule as RuleClass).name} is provided by ${names.join(' and ')}, and is used ${place}. It gets the services of ${names[0]}. Provide it once, or import the module that is meant and export it there.`,
    ];
  }

  private ownerOf(rule: RuleClass, home: NestModule | undefined): NestModule | undefined {
    const known = getOrCreate(this.owners, home, () => new Map<RuleClass, NestModule | undefined>());
    if (!known.has(rule)) {
      this.warnings.warn(this.ambiguityOf(rule, home));
      known.set(rule, providersOf(rule, home, this.modules)[0]);
    }
    return known.get(rule);
  }

  /** Under which Nest keeps the request's own providers. In GraphQL, they inject the context as `REQUEST`. */
  contextIdOf({ request, operation }: RequestState): ContextId {
    const carrier = operation?.context ?? request;
    return getOrCreate(this.contextIds, carrier, () => {
      const contextId = ContextIdFactory.getByRequest(carrier, operation ? ['req'] : undefined);
      this.rootRef.registerRequestByContextId(carrier, contextId);
      return contextId;
    });
  }
}

function hasDependencies(rule: RuleClass): boolean {
  return ['design:paramtypes', 'self:paramtypes', 'self:properties_metadata'].some(
    (key) => metadataOf<unknown[]>(key, rule)?.length,
  );
}
