import { CONTENDERS } from './contenders/index';
import { describeMachine } from './environment';
import type { Results } from './results';
import { time } from './support/format';
import { WORKLOADS } from './workloads';

const PANELS = ['signup', 'invalid', 'order', 'payment'];
const BARS = Object.keys(CONTENDERS).filter((id) => id !== 'fieldwise-crowded');
const COLORS: Record<string, string | undefined> = {
  fieldwise: '#1f6feb',
  'fieldwise-plain': '#8ab8f8',
  'fieldwise-plugin': '#8ab8f8',
};
const MARGIN = 24;
const HEADER = 76;
const ROW = 23;
const LABEL = 168;
const LONGEST_BAR = 200;
const PANEL = { width: LABEL + LONGEST_BAR + 76, height: BARS.length * ROW + 52 };

const escape = (content: string): string => content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x}" y="${y}" ${attributes}>${escape(content)}</text>`;

/** Bars show calls a second: on a scale of time, the slowest library would flatten all the others. */
function panel(name: string, times: Record<string, number>, index: number): string[] {
  const ids = BARS.toSorted((a, b) => times[a] - times[b]);
  const bars = ids.flatMap((id, row) => {
    const y = 28 + row * ROW;
    const width = Math.max(1, Math.round((LONGEST_BAR * times[ids[0]]) / times[id]));
    const weight = id === 'fieldwise' ? 'font-weight="600"' : '';
    return [
      text(LABEL - 8, y + 12, CONTENDERS[id].label, `text-anchor="end" ${weight}`),
      `<rect x="${LABEL}" y="${y}" width="${width}" height="16" rx="2" fill="${COLORS[id] ?? '#afb8c1'}"/>`,
      text(LABEL + width + 6, y + 12, time(times[id]), weight),
    ];
  });
  return [
    `<g transform="translate(${MARGIN + (index % 2) * PANEL.width} ${HEADER + (index >> 1) * PANEL.height})">`,
    text(0, 14, WORKLOADS[name].title, 'font-size="14" font-weight="600"'),
    ...bars,
    '</g>',
  ];
}

/** The workloads that every library runs, as SVG. */
export function chart({ times }: Results): string {
  const width = 2 * (MARGIN + PANEL.width);
  const height = HEADER + Math.ceil(PANELS.length / 2) * PANEL.height + MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img"`,
    ' font-family="system-ui, Helvetica, Arial, sans-serif" font-size="12" fill="#1f2328">',
    '<title>Validations a second, by library and workload</title>',
    `<rect width="${width}" height="${height}" rx="6" fill="#ffffff"/>`,
    text(MARGIN, 34, 'Validations a second', 'font-size="18" font-weight="600"'),
    text(
      MARGIN,
      54,
      'Longer is faster. Each panel has its own scale, and labels give the time of one call.',
      'fill="#59636e"',
    ),
    ...PANELS.flatMap((name, index) => panel(name, times[name] as Record<string, number>, index)),
    text(MARGIN, height - 18, describeMachine(), 'fill="#59636e"'),
    '</svg>\n',
  ].join('\n');
}
