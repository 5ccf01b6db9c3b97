import { readIsoDateTime } from '../../core/fields/formats/iso-8601';

const MOMENT = /^(\d{4,6})-(\d\d)-(\d\d) ([\d.:]{8,15})(?:([+-])([\d:]{2,8}))?( BC)?$/;

/**
 * Respells the text of a moment that Drizzle would misread or we could not: a year below 100, which `new Date` moves to
 * our time, and the years and the offsets with seconds that a session's zone makes of early and late ones.
 */
export function respeltMoment(text: string, holdsDate: boolean): Date | string | undefined {
  const isUsual = readIsoDateTime(text) !== undefined && !(holdsDate && text.startsWith('00'));
  const [, year, month, day, time, sign, offset = '', era] = (!isUsual && MOMENT.exec(text)) || [];
  if (year === undefined) return undefined;
  const moment = new Date(`2000-01-01T${time}Z`);
  moment.setUTCFullYear(era ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day));
  const seconds = offset.split(':').reduce((sum, part, index) => sum + Number(part) * 60 ** (2 - index), 0);
  moment.setTime(moment.getTime() + (sign === '-' ? seconds : -seconds) * 1000);
  return holdsDate ? moment : moment.toISOString();
}
