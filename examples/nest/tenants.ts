import { UnauthorizedException } from '@nestjs/common';
import type { Info, Settings } from 'fieldwise';
import type { HttpRequest } from 'fieldwise/nest';
import { Comment, Label, Project, Task } from './entities';

interface Caller {
  tenant: string;
}

export const TENANTS = ['acme', 'globex'];

/** A real application takes the tenant from a session or a token that its guard has verified. */
export function callerOf({ headers }: HttpRequest): Caller {
  const tenant = TENANTS.find((name) => name === headers['x-tenant']);
  if (!tenant) throw new UnauthorizedException(`Send the header X-Tenant, with one of: ${TENANTS.join(', ')}.`);
  return { tenant };
}

/** Who sees what is said here alone. It holds for every route, filter, related key and nested write. */
export const scopes: Settings['scopes'] = [
  [Project, ({ context }: Info<Caller>) => ({ tenant: context.tenant })],
  [Label, ({ context }: Info<Caller>) => ({ tenant: context.tenant })],
  [Task, ({ context }: Info<Caller>) => ({ 'project.tenant': context.tenant })],
  [Comment, ({ context }: Info<Caller>) => ({ 'task.project.tenant': context.tenant })],
];
