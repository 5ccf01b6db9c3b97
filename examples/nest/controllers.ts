import { Body, Controller, Post, UseInterceptors } from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { cursorPagination, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { CommentDto, LabelDto, ProjectDto, Report, TaskDto } from './dtos';

@Controller('projects')
export class Projects extends ModelViewSet({ dto: ProjectDto, searchFields: ['name', 'tasks.title'] }) {}

@Controller('tasks')
export class Tasks extends ModelViewSet({
  dto: TaskDto,
  filterFields: {
    status: ['exact', 'in'],
    dueOn: ['gte', 'lte', 'isnull'],
    project: ['exact'],
    'labels.name': ['exact'],
  },
  searchFields: ['title', '^project.name'],
  orderingFields: ['dueOn', 'createdAt'],
  pagination: cursorPagination({ pageSize: 20 }),
  sparseFields: true,
  bulk: ['create', 'update', 'destroy'],
}) {}

@Controller('tasks/:task/comments')
export class Comments extends ModelViewSet({
  dto: CommentDto,
  parent: { param: 'task', relation: 'task' },
  envelope: { one: 'comment', many: 'comments' },
}) {}

@Controller('labels')
export class Labels extends ModelViewSet({ dto: LabelDto, actions: ['list', 'create'], pagination: false }) {}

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
