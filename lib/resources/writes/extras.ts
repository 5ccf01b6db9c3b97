import type { Info } from '../../core/contracts/info';
import { FrameInfo } from '../../core/engine/frame-info';
import type { Frame } from '../../core/engine/frame';
import { originOf } from '../../core/engine/validated-rows';
import { toList } from '../../core/support/objects';
import { noteAsFetched } from '../../data/scopes/seen-rows';
import type { Resource } from '../resource';

export interface Extras {
  /** The server's values for each row. */
  readonly extras: object[];
  /** Whether `extra` has looked at a stored row or at the data. Its values then hold only while those rows do. */
  readonly readsRows: boolean;
}

/** Asks `extra` for each row. For a list of new rows it is asked just once, unless it reads `info.merged`. */
export async function extrasFor(resource: Resource, data: object): Promise<Extras> {
  const { hooks, scope, route } = resource;
  const frames = toList(data).map((row) => originOf(row));
  if (!hooks.hasExtra) return { extras: frames.map(() => scope.values), readsRows: false };

  const read = new Set<keyof Info>();
  const ask = async (frame: Frame | undefined, isRow: boolean): Promise<object> => {
    const row = frame && isRow ? { index: frame.key as number, input: frame.input } : undefined;
    const base = resource.info(frame?.instance, row);
    const info: Info = {
      ...base,
      get instance() {
        if (base.instance) read.add('instance');
        return base.instance;
      },
      get merged() {
        read.add('merged');
        return frame ? new FrameInfo(frame, undefined).merged : base.merged;
      },
    };
    return { ...(await hooks.extra(info)), ...scope.values };
  };
  const askAll = async (): Promise<object[]> => {
    if (!route.isBulk) {
      const shared = await ask(frames.at(0), false);
      if (!Array.isArray(data) || !read.has('merged')) return frames.map(() => shared);
    }
    const extras: object[] = [];
    for (const frame of frames) extras.push(await ask(frame, true));
    return extras;
  };

  const instances = frames.flatMap((frame) => frame?.instance ?? []);
  for (const instance of instances) noteAsFetched(instance);
  const extras = await (instances.length > 0 ? resource.withShown(instances, askAll) : askAll());
  return { extras, readsRows: read.size > 0 };
}
