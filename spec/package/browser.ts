import { Expose, Transform } from 'class-transformer';
import { CharField, DateTimeField, serialize, validate, validateSync } from 'fieldwise';

class Visit {
  @Expose({ name: 'user_name' }) @Transform(({ value }) => value?.toUpperCase()) @CharField() name!: string;
  @DateTimeField({ timeZone: 'Europe/Berlin' }) at!: Date;
}

const form = new FormData();
form.append('user_name', 'ann');
form.append('at', '2024-07-01T12:00');

void validate(Visit, form).then(({ data }) => {
  const { issues } = validateSync(Visit, { at: '2024-03-31T02:30' });
  document.body.textContent = `${JSON.stringify(serialize(Visit, data))} ${issues.map(({ code }) => code)}`;
});
