import { Body, Controller, Post, UseInterceptors } from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { cursorPagination, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { GroupDto, Report, RoleDto, UserDto } from './dtos';

@Controller('users')
export class Users extends ModelViewSet({
  dto: UserDto,
  pagination: cursorPagination({ pageSize: 20 }),
  orderingFields: ['username', 'joinedAt'],
}) {}

@Controller('groups')
export class Groups extends ModelViewSet({ dto: GroupDto, lookupField: 'slug' }) {}

@Controller('roles')
export class Roles extends ModelViewSet({ dto: RoleDto, actions: ['list', 'create'], bulk: true }) {}

/** A route written by hand, with an upload. */
@Controller('reports')
export class Reports {
  @Post()
  @UseInterceptors(FileInterceptor('screenshot'))
  @SerializeWith(Report)
  create(@Body() report: Report): Report {
    return report;
  }
}
