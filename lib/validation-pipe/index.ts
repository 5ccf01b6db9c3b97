export type { ValidationPipeOptions } from '@nestjs/common';
export { ValidationPipe } from './validation-pipe';
