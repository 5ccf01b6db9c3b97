// What the schemas and client extensions of real applications have.
import { join } from 'node:path';
import { DefinitionError, is, NestedField, ValidationError, Validator } from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { describeDto } from '../../../lib/index';
import { codes, pause, range } from '../../support/helpers';
import { openPrisma, PROVIDERS } from './project';
