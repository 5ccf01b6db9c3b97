// What the routes that are written by hand share: their bodies, checked by Nest's ValidationPipe, and their answers.
import { BadRequestException, Body, NotFoundException, ValidationPipe, type Type } from '@nestjs/common';
import { IsInt, IsNotEmpty, IsOptional, IsString, MaxLength } from 'class-validator';

export class NewBook {
  @IsString() @IsNotEmpty() @MaxLength(20) isbn!: string;
  @IsString() @IsNotEmpty() @MaxLength(200) title!: string;
  @IsInt() pages!: number;
  @IsInt() author!: number;
}

export class BookChange {
  @IsOptional() @IsString() @IsNotEmpty() @MaxLength(200) title?: string;
  @IsOptional() @IsInt() pages?: number;
}

/** The pipe is on the parameter, so that it costs the view set nothing. */
export function CheckedBody(expectedType: Type): ParameterDecorator {
  return Body(new ValidationPipe({ transform: true, whitelist: true, expectedType }));
}

export function found<Row>(row: Row | null | undefined): Row {
  if (!row) throw new NotFoundException();
  return row;
}

export function refuse(field: string): never {
  throw new BadRequestException(`Check the ${field}.`);
}

export function writtenBook(
  { id, isbn, title, pages }: Omit<NewBook, 'author'> & { id: number },
  author: number,
): object {
  return { id, isbn, title, pages, author };
}
