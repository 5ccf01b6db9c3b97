import { ajv } from './ajv';
import { classValidator } from './class-validator';
import type { Contender } from './contender';
import { fieldwise } from './fieldwise';
import { fieldwiseCrowded } from './fieldwise-crowded';
import { fieldwisePlain } from './fieldwise-plain';
import { fieldwisePlugin } from './fieldwise-plugin';
import { valibot } from './valibot';
import { vine } from './vine';
import { zod } from './zod';
import { zodCompiled } from './zod-compiled';

export const CONTENDERS: Record<string, Contender> = {
  fieldwise,
  'fieldwise-plain': fieldwisePlain,
  'fieldwise-crowded': fieldwiseCrowded,
  'fieldwise-plugin': fieldwisePlugin,
  'class-validator': classValidator,
  zod,
  'zod-compiled': zodCompiled,
  valibot,
  vine,
  ajv,
};
