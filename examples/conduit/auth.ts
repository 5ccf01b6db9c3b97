import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { UnauthorizedException, UseGuards, type ExecutionContext } from '@nestjs/common';
import type { HttpRequest } from 'fieldwise/nest';

/** The database lives in memory, so no token has to outlive the process. */
const SECRET = randomBytes(32);
const sign = (text: string): string => `${text}.${createHmac('sha256', SECRET).update(text).digest('base64url')}`;
const encode = (value: object): string => Buffer.from(JSON.stringify(value)).toString('base64url');
const isSame = (left: string, right: string): boolean =>
  Buffer.byteLength(left) === Buffer.byteLength(right) && timingSafeEqual(Buffer.from(left), Buffer.from(right));

export async function hash(password: string, salt = randomBytes(16).toString('hex')): Promise<string> {
  return `${salt}:${((await promisify(scrypt)(password, salt, 32)) as Buffer).toString('hex')}`;
}
export const matches = async (password: string, stored: string): Promise<boolean> =>
  isSame(await hash(password, stored.split(':')[0]), stored);

export const tokenFor = (id: number): string => sign(`${encode({ alg: 'HS256', typ: 'JWT' })}.${encode({ id })}`);

/** The user's id from `Authorization: Token <jwt>`, or `null` for a visitor. */
export function callerOf({ headers }: HttpRequest): number | null {
  const [, token, signed, claims] = /^Token (([\w-]+\.([\w-]+))\.[\w-]+)$/.exec(String(headers.authorization)) ?? [];
  if (!token || !isSame(token, sign(signed))) return null;
  return (JSON.parse(Buffer.from(claims, 'base64url').toString()) as { id: number }).id;
}

export const SignedIn = UseGuards({
  canActivate(execution: ExecutionContext) {
    if (callerOf(execution.switchToHttp().getRequest()) !== null) return true;
    throw new UnauthorizedException({ errors: { token: ['Sign in first.'] } });
  },
});
